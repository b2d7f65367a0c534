/** Replaces calls of local functions by their bodies. */
import {
  bindOutputs,
  cloneAttributes,
  cloneNodes,
  copyFacts,
  formatName,
  functionKey,
  graphsUnder,
  LimitError,
  ModelError,
  OpsetError,
  outputPorts,
  rootGraphs,
  Value,
  type Graph,
  type IrFunction,
  type IrModel,
  type Node,
  type ValueMap,
} from '../ir/index.js';
import { isStandardDomain, schemaAt } from '../ops/index.js';

/** Each level of calls may double the nodes, so a small file can ask for more than memory holds. */
const MAX_INLINED_NODES = 5_000_000;

/** The options of `inlineCalls`. */
export interface InlineOptions {
  /** Which functions to inline. By default all. */
  readonly only?: (fn: IrFunction) => boolean;
  /** Keep the types of the bodies' values. Those of traced functions hold for every call; a file's may not. */
  readonly keepTypes?: boolean;
}

type Callee = (node: Node) => IrFunction | undefined;

/** Finds the function that a node calls, among these. */
export function calleeAmong(functions: Iterable<IrFunction>): Callee {
  const byKey = new Map(Array.from(functions, (fn) => [functionKey(fn.domain, fn.name, fn.overload), fn]));
  const names = new Set(Array.from(byKey.values(), (fn) => fn.name));
  return ({ domain, opType, overload }) =>
    names.has(opType) ? byKey.get(functionKey(domain, opType, overload)) : undefined;
}

/** The nodes of a graph and its subgraphs. */
export function nodesUnder(root: Graph): Node[] {
  return graphsUnder(root).flatMap((graph) => graph.nodes);
}

/** The functions that `root` calls, directly or through others, in their given order. */
export function functionsUsedBy(root: Graph, functions: readonly IrFunction[]): IrFunction[] {
  if (functions.length === 0) return [];
  const calleeOf = calleeAmong(functions);
  const used = new Set<IrFunction | undefined>(nodesUnder(root).map(calleeOf));
  for (const fn of used) if (fn) for (const node of nodesUnder(fn.body)) used.add(calleeOf(node));
  return functions.filter((fn) => used.has(fn));
}

/** Drops the functions that the main graph never reaches. */
export function removeUnusedFunctions(model: IrModel): void {
  model.functions = functionsUsedBy(model.graph, model.functions);
}

const label = (fn: IrFunction): string => formatName(`${fn.domain}.${fn.name}`);

/** Refuses recursion, and a result that would be too large, before anything is changed. */
function checkExpansion(roots: readonly Graph[], calleeOf: Callee): void {
  const sizes = new Map<Graph, number>();
  const open = new Set<Graph>();
  for (const stack = roots.slice(); stack.length > 0;) {
    const graph = stack[stack.length - 1];
    const callees = sizes.has(graph) ? undefined : nodesUnder(graph).map(calleeOf);
    if (callees && !open.has(graph)) {
      open.add(graph);
      for (const fn of new Set(callees)) {
        if (fn && open.has(fn.body)) throw new ModelError(`the function ${label(fn)} calls itself.`);
        if (fn) stack.push(fn.body);
      }
      continue;
    }
    if (callees)
      sizes.set(
        graph,
        callees.reduce((sum, fn) => sum + 1 + (fn ? sizes.get(fn.body)! : 0), 0),
      );
    open.delete(graph);
    stack.pop();
  }
  if (roots.reduce((sum, root) => sum + sizes.get(root)! - root.nodeCount, 0) > MAX_INLINED_NODES)
    throw new LimitError(`inlining the functions would make more than ${MAX_INLINED_NODES} nodes.`);
}

/** The body's nodes will be read at the caller's opsets, so they must mean the same there. */
export function adoptOpsets(fn: IrFunction, opsets: Map<string, number>): void {
  for (const { domain, opType } of nodesUnder(fn.body)) {
    const [own, outer] = [fn.opsets.get(domain), opsets.get(domain)];
    if (own === undefined || own === outer) continue;
    if (outer === undefined) opsets.set(domain, own);
    else if (isStandardDomain(domain) && schemaAt(domain, opType, own) !== schemaAt(domain, opType, outer)) {
      throw new OpsetError(
        `the function ${label(fn)} uses ${opType} of opset ${own}, which differs from that of its caller's opset ${outer}.`,
      );
    }
  }
}

/** Gives each reference the caller's attribute or else the default. With neither, the attribute is left out. */
function bindReferences(node: Node, fn: IrFunction, call: Node): void {
  for (const [name, { ref }] of node.attributes) {
    if (ref === undefined) continue;
    const given = call.attributes.get(ref) ?? fn.attributes.get(ref);
    // A graph may be referred to twice, and each node must own its copy.
    node.setAttribute(name, given && cloneAttributes(new Map([[name, given]]), new Map()).get(name));
  }
}

/** Puts the body before the call, and removes the call. Returns the new nodes, those of subgraphs included. */
function expand(call: Node, fn: IrFunction, keepTypes: boolean): Node[] {
  const { graph } = call;
  const { body } = fn;
  if (call.inputs.length > body.inputs.length || call.outputs.length > body.outputs.length)
    throw new ModelError(`a call of ${label(fn)} has more inputs or outputs than the function.`);
  const omitted = new Value();
  const map: ValueMap = new Map(body.inputs.map((input, i) => [input, call.inputs[i] ?? omitted]));
  for (const value of body.initializers) {
    const copy = copyFacts(value, new Value());
    copy.graph = graph;
    copy.name = undefined;
    graph.initializers.add(copy);
    map.set(value, copy);
  }
  const copies = cloneNodes(body.nodes, graph, map, call);
  const withInner = (): Node[] => copies.concat(copies.flatMap((node) => node.subgraphs.flatMap(nodesUnder)));
  for (const node of withInner()) {
    bindReferences(node, fn, call);
    node.origin ??= call.origin;
    if (call.name && node.name) node.name = `${call.name}/${node.name}`;
    // Names go, so that none can displace one of the caller's.
    for (const value of node.subgraphs.flatMap((inner) => [...inner.inputs, ...inner.initializers]))
      value.name = undefined;
    for (const value of node.outputs) {
      if (value.name !== '') value.name = undefined;
      if (keepTypes) continue;
      value.declared = false;
      if (value.useCount === 0 || !value.uses.some((use) => use.node.isReturn)) value.type = undefined;
      value.constant = value.symbolic = undefined;
    }
  }
  const results = call.outputs.map((output, i) => {
    const result = map.get(body.outputs[i]) ?? omitted;
    if (result.producer && result.name === undefined && output.name !== '' && !call.inputs.includes(result)) {
      result.name = output.name;
      result.type = output.type ?? result.type;
      result.declared ||= output.declared;
      result.extras = output.extras;
    }
    return result;
  });
  graph.replaceNode(call, results);
  for (const { node, index } of omitted.uses) {
    if (node.isReturn) throw new ModelError(`a call of ${label(fn)} leaves out an input that it returns.`);
    node.setInput(index, undefined);
  }
  return withInner();
}

/**
 * Inlines local functions in place, at every depth, and drops those that are no longer called. The graph's outputs
 * keep their names and types; new inner values have no names until `assignNames`. Returns how many calls went.
 */
export function inlineCalls(model: IrModel, { only, keepTypes = false }: InlineOptions = {}): number {
  removeUnusedFunctions(model);
  const chosen = new Set(only ? model.functions.filter(only) : model.functions);
  if (chosen.size === 0) return 0;
  const calleeOf = calleeAmong(chosen);
  const callers = [
    { body: model.graph, opsets: model.opsets },
    ...model.functions.filter((fn) => !chosen.has(fn)),
  ];
  checkExpansion(
    callers.map(({ body }) => body),
    calleeOf,
  );
  let count = 0;
  for (const { body, opsets } of callers) {
    const ports = new Map(graphsUnder(body).map((graph) => [graph, outputPorts(graph)]));
    const adopted = new Set<IrFunction>();
    const pending = nodesUnder(body);
    for (const node of pending) {
      const fn = node.removed ? undefined : calleeOf(node);
      if (!fn) continue;
      if (!adopted.has(fn)) adoptOpsets(fn, opsets);
      adopted.add(fn);
      for (const added of expand(node, fn, keepTypes)) if (calleeOf(added)) pending.push(added);
      count++;
    }
    for (const graph of graphsUnder(body)) bindOutputs(graph, ports.get(graph));
  }
  const domains = new Set(model.functions.map((fn) => fn.domain));
  removeUnusedFunctions(model);
  for (const root of rootGraphs(model)) for (const node of nodesUnder(root)) domains.delete(node.domain);
  for (const domain of domains) if (domain !== '') model.opsets.delete(domain);
  return count;
}
