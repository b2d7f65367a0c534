/** Decides whether a model may be run on a table in batches. */
import { ROWS, whyRowsMix } from '../../analysis/index.js';
import {
  assignNames,
  BLOCKED_IF,
  cloneModel,
  OnnxArrayError,
  PRODUCER_NAME,
  removeDeadCode,
  tensorType,
  type Graph,
  type IrModel,
  type Node,
  type TensorType,
} from '../../ir/index.js';
import { inferGraph } from '../../ops/index.js';
import { withoutZipMaps } from '../../runtime/zip-map.js';
import { inlineCalls } from '../../trace/index.js';

/** The branch with the plain node, if this is an If that one of our guards made. */
function plainBranch(node: Node): Graph | undefined {
  if (!node.is('If')) return undefined;
  const branchOf = (name: string): Graph => node.attributes.get(name)?.value as Graph;
  if (node.name.includes(BLOCKED_IF)) return branchOf('else_branch');
  const test = node.inputs[0]?.producer;
  const sum = test?.inputs[0]?.producer;
  if (!test || !sum?.is('ReduceL1')) return undefined;
  const branch = branchOf(test.is('IsNaN') ? 'else_branch' : 'then_branch');
  const [plain] = branch.nodes;
  const looksForNaN =
    plain?.isOneOf(['ArgMax', 'ArgMin', 'MaxPool', 'TopK']) && plain.inputs[0] === sum.inputs[0];
  return looksForNaN ? branch : undefined;
}

/**
 * Our own models look for NaN in a whole input, or at a length, to choose between a plain node and a careful form of
 * it. Such a choice mixes no rows, so the plain node is judged in its place.
 */
function dropGuards(graph: Graph): void {
  for (const node of graph) {
    const branch = plainBranch(node);
    if (branch?.nodeCount !== 1) continue;
    const [plain] = branch.nodes;
    const { outputs } = graph.addNode(
      '',
      plain.opType,
      plain.inputs,
      plain.attributes,
      plain.outputs.length,
      node,
    );
    const results = branch.outputs.map((value) => outputs[plain.outputs.indexOf(value)]);
    results.forEach((value, i) => (value.name = node.outputs[i].name));
    graph.replaceNode(node, results);
  }
  removeDeadCode(graph);
}

function inferRows(original: IrModel, types: ReadonlyMap<string, TensorType>): IrModel {
  const model = cloneModel(withoutZipMaps(original));
  if (inlineCalls(model) > 0) assignNames(model.graph);
  if (model.producerName === PRODUCER_NAME) dropGuards(model.graph);
  for (const input of model.graph.inputs) {
    input.type = types.get(input.name!) ?? input.type;
    // A default that is not overridden is the same in every batch.
    if (!types.has(input.name!) && input.initializer && 'dtype' in input.initializer)
      input.constant = input.initializer;
  }
  for (const node of model.graph) {
    for (const output of node.outputs)
      if (output.type?.kind === 'tensor') output.type = tensorType(output.dtype);
  }
  inferGraph(model.graph, { opsets: model.opsets, keepDeclared: false });
  return model;
}

/**
 * Why batches might change the results, or undefined if they cannot. `types` has the type of each input that is fed,
 * with `ROWS` as the first dimension of those that come in batches.
 */
export function batchingHazard(
  original: IrModel,
  types: ReadonlyMap<string, TensorType>,
): string | undefined {
  let model: IrModel;
  try {
    model = inferRows(original, types);
  } catch (error) {
    if (error instanceof OnnxArrayError) return 'its shapes cannot be inferred';
    throw error;
  }
  const batched = model.graph.inputs.filter(({ name }) => types.get(name!)?.shape?.[0] === ROWS);
  return whyRowsMix(model.graph, batched);
}
