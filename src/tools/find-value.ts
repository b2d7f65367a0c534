/** Where a value is made and used. */
import { irOf, type Model } from '../api/model.js';
import { placesIn, type NodePlace } from '../api/verify/inlined-model.js';
import { allGraphs, formatType, type Graph, type Value } from '../ir/index.js';
import { withInferredTypes } from './inspect.js';

/** One value of a model. */
export interface ValueReport {
  readonly name: string;
  /** Its inferred type, such as `float32[N,4]`. */
  readonly type: string;
  /** The path of the graph that defines it. */
  readonly graph: string;
  /** An input with a stored default counts as an input. */
  readonly source: 'input' | 'initializer' | 'node';
  /** The node that makes it. */
  readonly producer: NodePlace | null;
  /** The nodes that read it, in subgraphs too, each with the position of that input. */
  readonly readers: readonly (NodePlace & { readonly input: number })[];
  /** The paths of the graphs that return it. */
  readonly outputOf: readonly string[];
}

/** The values that a graph itself defines. */
export function valuesOf(graph: Graph): Value[] {
  return [...new Set([...graph.inputs, ...graph.initializers])].concat(
    graph.nodes.flatMap((node) => node.outputs),
  );
}

/** Every value of this name, outer graphs first. Two branches or functions may each have one; it may be none. */
export function findValue(model: Model, name: string): ValueReport[] {
  const inferred = withInferredTypes(irOf(model));
  const placeOf = placesIn(inferred);
  const found = allGraphs(inferred).flatMap((graph) =>
    valuesOf(graph).filter((value) => value.name === name),
  );
  return found.map((value): ValueReport => {
    const { producer, uses, graph } = value;
    return {
      name,
      type: formatType(value.type),
      graph: placeOf(graph!.returns).path,
      source: producer ? 'node' : graph!.inputs.includes(value) ? 'input' : 'initializer',
      producer: producer ? placeOf(producer) : null,
      readers: uses.flatMap(({ node, index }) => (node.isReturn ? [] : { ...placeOf(node), input: index })),
      outputOf: uses.flatMap(({ node }) => (node.isReturn ? placeOf(node).path : [])),
    };
  });
}
