import { graphsUnder, type Graph } from './graph.js';
import { TensorTable } from './tensor-table.js';
import type { Value } from './value.js';

/** The stored constants that something reads. A default for an input is no constant. */
export function constantsOf(graph: Graph): Value[] {
  const inputs = new Set(graph.inputs);
  return [...graph.initializers].filter(
    (value) => value.constant && value.useCount > 0 && !inputs.has(value),
  );
}

/** Moves the constants of all subgraphs to the root, and merges those that are equal. Returns how many went. */
export function shareConstants(root: Graph, table = new TensorTable<Value>()): number {
  let merged = 0;
  for (const graph of graphsUnder(root)) {
    for (const value of constantsOf(graph)) {
      const shared = table.intern(value.constant!, () => value);
      if (shared !== value) merged++;
      else if (graph === root) continue;
      graph.initializers.delete(value);
      value.replaceWith(shared);
      shared.graph = root;
      root.initializers.add(shared);
    }
  }
  return merged;
}
