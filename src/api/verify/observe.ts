/** Looks at the values inside a model as onnxruntime computes them. */
import {
  assignNames,
  cloneModel,
  cloneNodes,
  ELEMENTS,
  graphsUnder,
  LimitError,
  RunError,
  Tensor,
  tensorType,
  type Graph,
  type IrModel,
  type Node,
  type OpName,
  type Value,
  type ValueMap,
} from '../../ir/index.js';
import type { RuntimeOptions } from '../../runtime/ort.js';
import { nodesUnder } from '../../trace/index.js';
import { NDArray, tensorOf } from '../array/ndarray.js';
import { Model } from '../model.js';

/** onnxruntime's time to load a model grows faster than its nodes, and more so when each is an output. */
export const MAX_OBSERVED_NODES = 20_000;

/** The tensors that a run is given, by name. */
export type Inputs = ReadonlyMap<string, Tensor>;

/** Names what `readFeeds` gives. */
export function toInputs(model: IrModel, tensors: readonly (Tensor | undefined)[]): Inputs {
  return new Map(model.graph.inputs.flatMap(({ name }, i) => (tensors[i] ? [[name!, tensors[i]]] : [])));
}

/** Tensors by name, as `Model.run` takes them. */
export function toFeeds(...parts: readonly Inputs[]): Record<string, NDArray> {
  return Object.fromEntries(
    parts.flatMap((part) => Array.from(part, ([name, tensor]) => [name, new NDArray(tensor)])),
  );
}

/** Throws a `LimitError` for a model that is too large to look into. */
export function requireObservable({ graph }: IrModel): void {
  const count = graphsUnder(graph).reduce((sum, { nodeCount }) => sum + nodeCount, 0);
  if (count <= MAX_OBSERVED_NODES) return;
  throw new LimitError(
    `the model has ${count} nodes, and at most ${MAX_OBSERVED_NODES} can be followed one by one. Cut out a part first.`,
  );
}

/** Whether onnxruntime can hand the value to JavaScript. One of unknown type is most likely a plain tensor. */
export function isObservable({ name, type, dtype }: Value): boolean {
  if (!name || (type && type.kind !== 'tensor')) return false;
  const { kind, bits } = ELEMENTS[dtype];
  return kind === 'float' ? bits > 8 && dtype !== 'bfloat16' : kind !== 'complex' && bits % 8 === 0;
}

/** Runs a model for these values of its main graph, in place of its outputs. The model is changed. */
export async function runFor(
  model: IrModel,
  values: readonly Value[],
  inputs: Inputs,
  options: RuntimeOptions,
): Promise<Map<string, Tensor>> {
  if (values.length === 0) return new Map();
  for (const node of nodesUnder(model.graph)) for (const value of node.outputs) value.declared = false;
  // A stated shape could only be wrong.
  for (const value of values) value.type = value.dtype === 'undefined' ? undefined : tensorType(value.dtype);
  model.graph.outputs = values;
  return runOnce(model, inputs, options);
}

/** The outputs of one run, by name and in order. No session stays open. */
export async function runOnce(
  model: IrModel,
  inputs: Inputs,
  { runtime, sessionOptions }: RuntimeOptions,
): Promise<Map<string, Tensor>> {
  const runner = new Model(model);
  try {
    const results = await runner.run(toFeeds(inputs), { runtime, sessionOptions });
    return new Map(model.graph.outputs.map(({ name }) => [name!, tensorOf(results[name!])]));
  } finally {
    await runner.release();
  }
}

/** Puts one branch of an If in the node's place. Every value keeps its name. */
function takeBranch(node: Node, branch: Graph): void {
  const { graph } = node;
  const map: ValueMap = new Map();
  for (const value of branch.initializers) {
    value.graph = graph;
    graph.initializers.add(value);
  }
  cloneNodes(branch.nodes, graph, map, node);
  const results = node.outputs.map(({ name, type }, i) => {
    const result = map.get(branch.outputs[i]) ?? branch.outputs[i];
    return Object.assign(
      graph.addNode('', 'Identity' satisfies OpName, [result], undefined, 1, node).outputs[0],
      {
        name,
        type: result.type ?? type,
      },
    );
  });
  graph.replaceNode(node, results);
}

/** Opens each If of the main graph whose condition is known. Returns whether there was one. */
function takeBranches(graph: Graph, seen: ReadonlyMap<string, Tensor>): boolean {
  let opened = false;
  for (const node of graph.nodes) {
    const condition = node.is('If') && (seen.get(node.inputs[0]?.name ?? '') ?? node.inputs[0]?.initializer);
    if (!(condition instanceof Tensor)) continue;
    takeBranch(
      node,
      node.attributes.get(condition.numbers()[0] ? 'then_branch' : 'else_branch')!.value as Graph,
    );
    opened = true;
  }
  return opened;
}

/**
 * The inputs and the outputs of nodes, by name, for a model from `InlinedModel`. A runtime gives only a main graph's
 * values, so each run shows which branches are taken, and these move into the main graph for the next run. The
 * bodies of loops stay closed.
 */
export async function observe(
  inlined: IrModel,
  inputs: Inputs,
  options: RuntimeOptions,
): Promise<Map<string, Tensor>> {
  requireObservable(inlined);
  const model = cloneModel(inlined);
  const { graph } = model;
  const seen = new Map(inputs);
  const look = async (): Promise<void> => {
    assignNames(graph);
    const fresh = graph.nodes.flatMap((node) => node.outputs).filter((value) => !seen.has(value.name!));
    const found = await runFor(model, fresh.filter(isObservable), inputs, options);
    for (const [name, tensor] of found) seen.set(name, tensor);
  };
  await look();
  try {
    while (takeBranches(graph, seen)) await look();
  } catch (error) {
    // With a branch open onnxruntime knows more shapes, and may refuse what it ran before. The branch then stays closed.
    if (!(error instanceof RunError)) throw error;
  }
  return seen;
}

/** The nodes in the order in which they finish: those of a subgraph come before the node that holds it. */
export function inRunOrder(graph: Graph, nodes: Node[] = []): Node[] {
  for (const node of graph) {
    for (const subgraph of node.subgraphs) inRunOrder(subgraph, nodes);
    nodes.push(node);
  }
  return nodes;
}
