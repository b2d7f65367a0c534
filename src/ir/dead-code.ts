import type { Graph } from './graph.js';
import type { Value } from './value.js';

const unused = (value: Value): boolean => value.useCount === 0;

/** Removes the nodes and constants that no output needs, in subgraphs too. Returns how many nodes went. */
export function removeDeadCode(graph: Graph): number {
  let removed = 0;
  for (let node = graph.previous(graph.returns); node; node = graph.previous(node)) {
    if (node.outputs.every(unused)) {
      graph.removeNode(node);
      removed++;
    } else if (graph.mayNest) {
      for (const subgraph of node.subgraphs) removed += removeDeadCode(subgraph);
    }
  }
  const inputs = new Set(graph.inputs);
  for (const value of graph.initializers) {
    if (unused(value) && !inputs.has(value)) graph.initializers.delete(value);
  }
  return removed;
}
