/** An existing model as a step of a traced function. */
import { requireLoadableDepth } from '../codec/index.js';
import { pruneBranches, TARGET_KEY, upgradeModel, withoutSizes } from '../emit/index.js';
import { evaluateGraph } from '../evaluate/index.js';
import {
  assignNames,
  cloneGraph,
  cloneModel,
  cloneNodes,
  copyFacts,
  DTypeError,
  formatType,
  graphsUnder,
  OpsetError,
  rootGraphs,
  Tensor,
  Value,
  type Graph,
  type IrModel,
  type ValueMap,
} from '../ir/index.js';
import { inferGraph, isStandardDomain, mergeTypes, typesDiffer } from '../ops/index.js';
import { withoutZipMaps } from '../runtime/zip-map.js';
import {
  activeRecorder,
  concrete,
  evaluateOnStack,
  inlineCalls,
  valueOn,
  type Recorder,
} from '../trace/index.js';
import { toPairs } from './array/apply.js';
import { labelled } from './array/label.js';
import { NDArray } from './array/ndarray.js';
import { readHandles, type Feeds } from './feeds.js';
import { irOf, Model } from './model.js';

const prepared = new WeakMap<IrModel, IrModel>();

/** The model in newest forms, as one graph: with no functions, two models' definitions cannot clash. */
function prepare(original: IrModel): IrModel {
  let model = prepared.get(original);
  if (model) return model;
  model = cloneModel(withoutZipMaps(original));
  upgradeModel(model);
  inlineCalls(model, { keepTypes: true });
  const odd = model.graph.outputs.find(({ type }) => type && type.kind !== 'tensor');
  if (odd)
    throw new DTypeError(
      `the output "${odd.name}" is ${formatType(odd.type)}, and an array cannot hold that.`,
    );
  prepared.set(original, model);
  return model;
}

function carryOpsets({ opsets }: Recorder, model: IrModel): void {
  const used = new Set(graphsUnder(model.graph).flatMap((graph) => graph.nodes.map((node) => node.domain)));
  for (const [domain, version] of model.opsets) {
    if (isStandardDomain(domain) || !used.has(domain)) continue;
    if ((opsets.get(domain) ?? version) !== version) {
      throw new OpsetError(
        `the model uses version ${version} of the domain "${domain}", but this function already uses ${opsets.get(domain)}.`,
      );
    }
    opsets.set(domain, version);
  }
}

/**
 * A runtime refuses an input whose size is not the declared one, and the model may count on that. Where only a run
 * knows the size, a Split into one part of that size makes the same check.
 */
function pinSizes(recorder: Recorder, x: Value, { shape: declared }: Value): Value {
  if (!declared) return x;
  if (!x.shape) {
    const sizes = recorder.op('Reshape', [recorder.op('Shape', [x]), Tensor.ints([declared.length])]);
    x = recorder.op('Reshape', [x, sizes]);
  }
  return declared.reduce<Value>((y, size, axis) => {
    const unchecked = typeof size === 'number' && y.shape?.[axis] !== size;
    return unchecked ? recorder.op('Split', [y, [size]], { axis }) : y;
  }, x);
}

/** A copy of the graph whose types follow from these arguments, and so are in the caller's names for sizes. */
function specialize(graph: Graph, args: readonly (Value | undefined)[]): Graph {
  const copy = cloneGraph(graph);
  copy.inputs.forEach((input, i) => {
    const given = args[i] ?? (input.initializer instanceof Tensor ? input.initializer : undefined);
    if (!given) return;
    input.type = given.type;
    input.constant = given.constant;
    input.symbolic = args[i]?.symbolic;
  });
  inferGraph(copy, { keepDeclared: false });
  if (graphsUnder(copy).length > 1) pruneBranches(copy);
  copy.outputs.forEach((output, i) => {
    const declared = withoutSizes(graph.outputs[i].type);
    if (output.producer && !typesDiffer(output.type, declared))
      output.type = mergeTypes(output.type, declared);
  });
  return copy;
}

/** Weights go to the outermost graph, where every call finds them by identity. */
function storedOn(recorder: Recorder, value: Value): Value {
  if (value.initializer instanceof Tensor) return recorder.constant(value.initializer);
  const sparse = copyFacts(value, new Value());
  sparse.graph = recorder.root.graph;
  sparse.graph.initializers.add(sparse);
  return sparse;
}

function record(recorder: Recorder, model: IrModel, given: readonly (Value | undefined)[]): Value[] {
  carryOpsets(recorder, model);
  for (const entry of model.extras?.metadata ?? [])
    if (entry[0] !== TARGET_KEY) recorder.metadata.push(entry);
  const args = given.map((x, i) => x && pinSizes(recorder, x, model.graph.inputs[i]));
  const graph = specialize(model.graph, args);
  const values: ValueMap = new Map();
  for (const value of graph.initializers) values.set(value, storedOn(recorder, value));
  graph.inputs.forEach((input, i) => args[i] && values.set(input, args[i]));
  const { location, scope } = recorder.origin ?? {};
  for (const inner of graphsUnder(graph)) {
    for (const node of inner)
      node.origin = { call: `inline: ${node.origin?.call ?? node.opType}`, location, scope, foreign: true };
  }
  cloneNodes(graph.nodes, recorder.graph, values);
  return graph.outputs.map((output) => values.get(output)!);
}

/**
 * Applies a model to arrays, and gives its outputs as a list. In a traced function, branch or loop, the model's nodes
 * become part of the graph; outside one, the reference kernels compute it at once. `inputs` go in order or by name.
 * An output that ZipMap makes is given as the tensor of probabilities. The model's metadata joins that of the result.
 *
 * @example
 * const net = await Model.load('classifier.onnx');
 * toOnnx((x) => inline(net, [x.div(255)])[0], [spec('uint8', ['N', 4])]);
 */
export const inline: (model: Model, inputs: Feeds) => NDArray[] = labelled(
  'inline',
  (model: Model, inputs: Feeds) => {
    const ir = prepare(irOf(model));
    const handles = readHandles(ir, inputs, (x) => toPairs(x).handle);
    const recorder = activeRecorder();
    const outputs = recorder
      ? record(
          recorder,
          ir,
          handles.map((handle) => handle && valueOn(recorder, handle)),
        )
      : (evaluateGraph(
          ir.graph,
          handles.map((handle) => handle && concrete(handle)),
          { compute: evaluateOnStack },
        ) as Tensor[]);
    return outputs.map((output) => new NDArray(output));
  },
);

/** A copy of the model with each call of a local function replaced by its body, for runtimes that lack functions. */
export const inlineFunctions = labelled('inlineFunctions', (model: Model): Model => {
  const copy = cloneModel(irOf(model));
  if (inlineCalls(copy) > 0) rootGraphs(copy).forEach(assignNames);
  requireLoadableDepth(copy, model.ir);
  return new Model(copy, model.calling);
});
