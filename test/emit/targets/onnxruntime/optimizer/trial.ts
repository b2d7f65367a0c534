/** Takes one generated graph to the runtime by every route, and compares the results with the reference kernels. */
import { toOpsetForms } from '../../../../../src/emit/opsets/down/forms.js';
import { canEvaluate, evaluateGraph } from '../../../../../src/evaluate/index.js';
import {
  convertOpset,
  inline,
  Model,
  NDArray,
  onnxFunction,
  op,
  optimize,
  spec,
  toOnnx,
} from '../../../../../src/index.js';
import {
  allGraphs,
  assignNames,
  bindOutputs,
  cloneModel,
  isFloat,
  newModel,
  OnnxArrayError,
  OpsetError,
  outputPorts,
} from '../../../../../src/ir/index.js';
import { inferGraph, lowestIrVersion, ML_DOMAIN, mlOpsetFor } from '../../../../../src/ops/index.js';
import { Builder } from '../../../../../src/rewrite/index.js';
import { difference, run } from '../harness.js';
import { GENERATORS } from './index.js';
import { sketch } from './sketch.js';

/** The error that counts as rounding, as a share of the greatest result. */
const ROUNDING = { float16: 2e-2, float32: 2e-5, float64: 1e-12 };

function differs(actual, expected, exact, coarsest) {
  if (typeof actual === 'string') return actual;
  for (const [i, want] of expected.entries()) {
    const sizes = isFloat(want.dtype) ? want.numbers().filter(Number.isFinite).map(Math.abs) : [];
    const atol = ROUNDING[coarsest] * Math.max(1, ...sizes);
    const found = difference([actual[i]], [want], {
      signedZero: false,
      ...(exact ? { scale: 0 } : { atol }),
    });
    if (found) return found.replace('output 0', `output ${i}`);
  }
  return undefined;
}

/** The graph as another exporter would write it, with no workaround. */
export function exported({ graph, types, opset }) {
  const model = cloneModel(newModel(graph, new Map(), []));
  model.graph.inputs.forEach((input, i) => (input.type = types[i]));
  inferGraph(model.graph, { keepDeclared: false });
  toOpsetForms(new Builder(model.graph, { opset }));
  bindOutputs(model.graph, outputPorts(model.graph));
  assignNames(model.graph);
  model.opsets = new Map([
    ['', opset],
    [ML_DOMAIN, mlOpsetFor(opset)],
  ]);
  model.irVersion = lowestIrVersion(model);
  model.producerName = 'another exporter';
  return Model.fromBytes(new Model(model).toBytes());
}

/** The graph as calls of `op`. The nodes in `wrapped` are each the body of a local function. */
const replay =
  (graph, wrapped = []) =>
  (...args) => {
    const arrays = new Map(graph.inputs.map((input, i) => [input, args[i]]));
    const arrayOf = (value) => value && (arrays.get(value) ?? new NDArray(value.constant));
    graph.nodes.forEach((node, n) => {
      const attributes = Object.fromEntries(node.attributes);
      const apply = (...inputs) =>
        (op[node.opType] ?? op.ml[node.opType])(...inputs, { ...attributes, outputs: node.outputs.length });
      const [first, ...rest] = node.inputs.map(arrayOf);
      let results;
      if (node.is('If')) results = [arrayOf(node.subgraphs[0].nodes[0].inputs[0])];
      else if (wrapped.includes(node) && rest.every((_, i) => !arrays.has(node.inputs[i + 1])))
        results = onnxFunction(`F${n}`, (x) => apply(x, ...rest))(first);
      else results = apply(first, ...rest);
      node.outputs.forEach((output, i) => arrays.set(output, results[i]));
    });
    return graph.outputs.map(arrayOf);
  };

function unless(kind, make) {
  try {
    return make();
  } catch (error) {
    if (error instanceof kind) return undefined;
    throw error;
  }
}

const countBarriers = ({ ir }) =>
  allGraphs(ir)
    .flatMap((graph) => graph.nodes)
    .filter((node) => node.isOneOf(['Sum', 'Concat', 'Neg'])).length;

/** Quantisation has no reference kernels. There the runtime with its optimiser off stands in, at an opset that has it all. */
function resultsOf(drawn) {
  const { graph, inputs } = drawn;
  if (graph.nodes.every((node) => canEvaluate(node.domain, node.opType))) return evaluateGraph(graph, inputs);
  return run(exported({ ...drawn, opset: 21 }).ir, inputs, { level: 'disabled' });
}

/** The graph of a generator and a seed, with its right results. Undefined if the choices make no valid graph. */
export async function draw(name, seed) {
  try {
    const drawn = sketch(GENERATORS[name], seed * 101 + Object.keys(GENERATORS).indexOf(name));
    return drawn.graph.outputs.length > 0 ? { ...drawn, expected: await resultsOf(drawn) } : undefined;
  } catch (error) {
    if (error instanceof OnnxArrayError) return undefined;
    throw error;
  }
}

/** How a model's results are wrong at a level of the runtime's optimiser, or undefined. */
async function faultOf(model, { graph, inputs, expected, exact }, level, runtime) {
  const dtypes = graph.nodes.flatMap((node) => node.outputs.concat(node.inputs).map((value) => value?.dtype));
  const coarsest = ['float16', 'float32'].find((dtype) => dtypes.includes(dtype)) ?? 'float64';
  const actual = await run(model.ir, inputs, { level, runtime }).catch((error) => error.message);
  return differs(actual, expected, exact, coarsest);
}

/** The graph as another exporter's model, if the opset has it and the runtime's kernels compute it rightly. */
async function soundExport(drawn, runtime) {
  const model = unless(OpsetError, () => exported(drawn));
  return model && !(await faultOf(model, drawn, 'disabled', runtime)) ? model : undefined;
}

/** How the runtime's optimiser spoils the graph with no workaround, if it does. This may kill the process. */
export async function bareFaults(drawn, { runtime, show } = {}) {
  const model = await soundExport(drawn, runtime);
  if (model) show?.('bare', model);
  const fault = model && (await faultOf(model, drawn, 'all', runtime));
  return fault ? [`bare: ${fault}`] : [];
}

/** How the results are wrong on each of our routes. */
export async function ourFaults(drawn, { runtime, show } = {}) {
  const { graph, types, opset, otherOpset, exact, tracedOnly, expected, chance } = drawn;
  const original = !tracedOnly && (await soundExport(drawn, runtime));
  const specs = types.map(({ dtype, shape }) => spec(dtype, shape));
  const traced = (level, wrapped) => toOnnx(replay(graph, wrapped), specs, { opset, optimize: level });
  const isFinite = expected.every((y) => !isFloat(y.dtype) || y.numbers().every(Number.isFinite));
  const routes = {
    none: () => traced('none'),
    safe: () => traced('safe'),
    fast: () => isFinite && !exact && !tracedOnly && traced('fast'),
    functions: () =>
      !tracedOnly &&
      traced(
        'safe',
        graph.nodes.filter(() => chance(0.4)),
      ),
    inline: () => original && toOnnx((...args) => inline(original, args), specs, { opset: otherOpset }),
    optimize: () => original && optimize(original),
    convertOpset: () => original && convertOpset(original, otherOpset),
  };
  const [faults, tried] = [[], new Set()];
  for (const [route, make] of Object.entries(routes)) {
    const model = unless(OpsetError, make);
    const bytes = model && Buffer.from(model.toBytes()).toString('latin1');
    if (!model || tried.has(bytes)) continue;
    tried.add(bytes);
    show?.(route, model);
    const fault = await faultOf(model, drawn, 'all', runtime);
    if (fault)
      faults.push(
        `${route}${(await faultOf(model, drawn, 'disabled', runtime)) ? ', with the optimiser off too' : ''}: ${fault}`,
      );
    if (route !== 'safe' && route !== 'convertOpset') continue;
    const again = unless(OpsetError, () => convertOpset(Model.fromBytes(model.toBytes()), model.opset));
    if (again && countBarriers(again) > countBarriers(model))
      faults.push(`${route}: converting it again adds barriers`);
  }
  return faults;
}
