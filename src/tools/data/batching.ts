/** Decides whether a model may be run on a table in batches. */
import { ROWS, whyRowsMix } from '../../analysis/index.js';
import {
  assignNames,
  cloneModel,
  OnnxArrayError,
  PRODUCER_NAME,
  removeDeadCode,
  tensorType,
  type Graph,
  type IrModel,
  type TensorType,
} from '../../ir/index.js';
import { inferGraph } from '../../ops/index.js';
import { withoutZipMaps } from '../../runtime/zip-map.js';
import { inlineCalls } from '../../trace/index.js';

/**
 * Our own models look for NaN in a whole input, to choose between a plain node and a careful form that gives the same
 * wherever there is none. Such a choice mixes no rows, so the plain node is judged in its place.
 */
function dropNaNGuards(graph: Graph): void {
  for (const node of graph) {
    const test = node.is('If') ? node.inputs[0]?.producer : undefined;
    const sum = test?.inputs[0]?.producer;
    if (!test || !sum?.is('ReduceL1')) continue;
    const branch = node.attributes.get(test.is('IsNaN') ? 'else_branch' : 'then_branch')?.value as Graph;
    const [plain] = branch.nodes;
    if (
      branch.nodeCount !== 1 ||
      !plain.isOneOf(['ArgMax', 'ArgMin', 'MaxPool', 'TopK']) ||
      plain.inputs[0] !== sum.inputs[0]
    )
      continue;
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
  if (model.producerName === PRODUCER_NAME) dropNaNGuards(model.graph);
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
