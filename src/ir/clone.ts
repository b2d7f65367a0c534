/** Deep copies of graphs and models. Tensors and types are immutable, so copies share them. */
import { graphsIn, type Attribute, type Attributes } from './attribute.js';
import { Graph } from './graph.js';
import type { IrFunction, IrModel } from './model.js';
import type { Node } from './node.js';
import { Value } from './value.js';

/** From each original value to its copy. A value that is not in it is read as it is. */
export type ValueMap = Map<Value, Value>;

/** Gives `copy` all that is known of `value`, but not its place in a graph. */
export function copyFacts(value: Value, copy: Value): Value {
  copy.name = value.name;
  copy.type = value.type;
  copy.declared = value.declared;
  copy.initializer = value.initializer;
  copy.constant = value.constant;
  copy.symbolic = value.symbolic;
  copy.extras = value.extras;
  return copy;
}

/** The attributes with each subgraph copied, reading outer values through `map`. */
export function cloneAttributes(attributes: Attributes, map: ValueMap): Attributes {
  if (graphsIn(attributes).length === 0) return attributes;
  const copy = (attribute: Attribute): Attribute => {
    if (attribute.ref !== undefined) return attribute;
    if (attribute.type === 'graph') return { ...attribute, value: cloneGraph(attribute.value, map) };
    if (attribute.type !== 'graphs') return attribute;
    return { ...attribute, value: attribute.value.map((graph) => cloneGraph(graph, map)) };
  };
  return new Map(Array.from(attributes, ([name, attribute]) => [name, copy(attribute)]));
}

/** Copies `nodes` into `target`, at its end or before a node, and records their outputs in `map`. */
export function cloneNodes(nodes: readonly Node[], target: Graph, map: ValueMap, before?: Node): Node[] {
  // Outputs first, so that a file whose nodes are out of order is copied as it is.
  const copies = nodes.map((node) => {
    const copy = target.addNode(node.domain, node.opType, [], undefined, node.outputs.length, before);
    node.outputs.forEach((value, i) => map.set(value, copyFacts(value, copy.outputs[i])));
    copy.name = node.name;
    copy.overload = node.overload;
    copy.origin = node.origin;
    copy.proven = node.proven;
    copy.extras = node.extras;
    return copy;
  });
  nodes.forEach((node, i) => {
    copies[i].setInputs(node.inputs.map((value) => value && (map.get(value) ?? value)));
    copies[i].attributes = cloneAttributes(node.attributes, map);
  });
  return copies;
}

export function cloneGraph(graph: Graph, map: ValueMap = new Map()): Graph {
  const copy = new Graph(graph.name);
  copy.extras = graph.extras;
  for (const value of graph.inputs) map.set(value, copy.addInput(copyFacts(value, new Value())));
  const inputs = new Set(graph.inputs);
  for (const value of graph.initializers) {
    if (!inputs.has(value)) map.set(value, copyFacts(value, new Value()));
    const stored = map.get(value)!;
    stored.graph = copy;
    copy.initializers.add(stored);
  }
  cloneNodes(graph.nodes, copy, map);
  copy.outputs = graph.outputs.map((value) => map.get(value) ?? value);
  return copy;
}

export function cloneFunction(fn: IrFunction): IrFunction {
  return { ...fn, body: cloneGraph(fn.body), attributes: new Map(fn.attributes), opsets: new Map(fn.opsets) };
}

export function cloneModel(model: IrModel): IrModel {
  return {
    ...model,
    opsets: new Map(model.opsets),
    graph: cloneGraph(model.graph),
    functions: model.functions.map(cloneFunction),
  };
}
