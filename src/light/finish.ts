/** Turns what a recorder has recorded into a model or a function, leaving the recorder as it is. */
import { requireLoadableDepth } from '../api/model.js';
import {
  ArgumentError,
  assignNames,
  cloneFunction,
  cloneGraph,
  formatName,
  graphsUnder,
  ModelError,
  newModel,
  OpsetError,
  PRODUCER_NAME,
  type Graph,
  type IrFunction,
  type IrModel,
  type Node,
  type Value,
  type ValueMap,
  type ValueType,
} from '../ir/index.js';
import { dropIncompleteTypes, lowestIrVersion } from '../ops/index.js';
import { functionsUsedBy, nodesUnder, renameNestedOverloads, type Recorder } from '../trace/index.js';
import { textOption, toExtras, type ModelOptions } from './options.js';

/** What a model's graph and all its subgraphs share while they are built. */
export interface ModelDraft {
  /** The recorder of the main graph. */
  readonly recorder: Recorder;
  readonly options: ModelOptions;
  /** The opsets that are imported whether nodes need them or not. */
  readonly listed: ReadonlyMap<string, number>;
  /** The functions that are kept whether nodes call them or not. */
  readonly kept: Set<IrFunction>;
  /** The types that the file is to state, where inference may know more. */
  readonly stated: Map<Value, ValueType | undefined>;
  /** The initializers that the user made, as opposed to those that hold literals. */
  readonly constants: Set<Value>;
}

/** `assignNames` would also number the names that two branches share, which ONNX allows. */
function nameTheRest(root: Graph): void {
  const nodes = nodesUnder(root);
  const named = [
    nodes,
    nodes.flatMap((node) => node.outputs),
    graphsUnder(root).flatMap((graph) => [...graph.inputs, ...graph.initializers]),
  ].flatMap((items: readonly (Node | Value)[]) => items.filter((item) => item.name));
  const names = named.map((item) => item.name!);
  assignNames(root);
  named.forEach((item, i) => (item.name = names[i]));
}

/**
 * A copy of the main graph, with the stated types, and a name for every value. The body of a function serves calls
 * of many types, so it keeps only what its subgraphs state.
 */
export function finishGraph({ recorder, stated, constants }: ModelDraft, isFunction = false): Graph {
  if (recorder.graph.outputs.length === 0)
    throw new ModelError('the graph has no outputs. Mark one with vout(), or on a Tape with output().');
  const map: ValueMap = new Map();
  const root = cloneGraph(recorder.graph, map);
  for (const value of recorder.graph.initializers) {
    // A call that failed may have left its literals behind.
    if (!constants.has(value) && map.get(value)!.useCount === 0) root.initializers.delete(map.get(value)!);
  }
  for (const graph of graphsUnder(root)) dropIncompleteTypes(graph.outputs);
  for (const [value, copy] of map) {
    if (isFunction && !copy.initializer) copy.type = copy.constant = copy.symbolic = undefined;
    if (stated.has(value) && !(isFunction && copy.graph === root)) copy.type = stated.get(value);
  }
  nameTheRest(root);
  return root;
}

/** The functions that a graph needs, and those that are kept regardless. */
export function functionsOf({ recorder, kept }: ModelDraft): IrFunction[] {
  const all = [...recorder.functions.values()];
  const roots = [recorder.graph, ...Array.from(kept, (fn) => fn.body)];
  const used = new Set([...kept, ...roots.flatMap((root) => functionsUsedBy(root, all))]);
  return all.filter((fn) => used.has(fn));
}

/** The version of each domain that a node of the graph, or of these functions, belongs to. */
export function usedOpsets(
  { recorder, listed }: ModelDraft,
  functions: readonly IrFunction[],
): Map<string, number> {
  const used = new Map<string, number>();
  const nodes = [recorder.graph, ...functions.map((fn) => fn.body)].flatMap(nodesUnder);
  for (const domain of new Set([...nodes, ...functions].map((item) => item.domain))) {
    const version = recorder.opsets.get(domain) ?? 1;
    if (version > (listed.get(domain) ?? version))
      throw new OpsetError(
        `an operator needs version ${version} of ${domain}, but opsets gives ${listed.get(domain)}.`,
      );
    used.set(domain, version);
  }
  return used;
}

function requireComplete(root: Graph): void {
  for (const node of nodesUnder(root)) {
    for (const [name, { ref }] of node.attributes) {
      if (ref === undefined) continue;
      throw new ArgumentError(
        `"${name}" of ${node.opType} refers to the attribute "${ref}", which only a function has. Use toFunction().`,
      );
    }
  }
  const untyped = [...root.inputs, ...root.outputs].find((value) => !value.type);
  if (untyped) {
    throw new ModelError(
      `the type of ${formatName(untyped.name!)} is not known. State it, as in vout('float32', ['N']).`,
    );
  }
}

/** The model as it stands. It shares nothing that can change with the recorder. */
export function finishModel(draft: ModelDraft): IrModel {
  const { options, listed } = draft;
  const graph = finishGraph(draft);
  if (options.check !== false) requireComplete(graph);
  const functions = functionsOf(draft);
  const opsets = new Map([...listed, ...usedOpsets(draft, functions)]);
  const model = newModel(graph, opsets, functions.map(cloneFunction));
  if (options.check !== false) renameNestedOverloads(model);
  model.irVersion = options.irVersion ?? lowestIrVersion(model);
  model.producerName = textOption('producerName', options.producerName, PRODUCER_NAME);
  model.producerVersion = textOption('producerVersion', options.producerVersion);
  model.extras = toExtras(options);
  if (options.check !== false) requireLoadableDepth(model);
  return model;
}
