import { FormatError } from './errors.js';
import { graphsUnder, type Graph } from './graph.js';
import type { Node } from './node.js';
import type { Value } from './value.js';

const MOST_SHOWN = 6;

/** The values made by nodes of its own graph that a node reads, itself or in its subgraphs. */
function dependencies(node: Node): Value[] {
  const nested = node.subgraphs.flatMap(graphsUnder).flatMap((graph) => graph.nodes.concat(graph.returns));
  return [node]
    .concat(nested)
    .flatMap((reader) => reader.inputs)
    .filter((value): value is Value => value?.producer?.graph === node.graph);
}

function cycleError(values: readonly Value[]): FormatError {
  const steps = values
    .slice(0, MOST_SHOWN)
    .map((value) => `${JSON.stringify(value.name)} (${value.producer!.opType})`);
  if (values.length > MOST_SHOWN) steps.push(`${values.length - MOST_SHOWN} more`);
  return new FormatError(`the graph has a cycle: ${steps.concat(steps[0]).join(' needs ')}.`);
}

/** Throws if a value of the graph depends on itself. */
export function requireNoCycle(graph: Graph): void {
  const done = new Set<Node>();
  for (const start of graph) {
    if (done.has(start)) continue;
    // A depth-first search on its own stack: a path may be as long as the graph.
    const path: { node: Node; via?: Value; left: Value[] }[] = [{ node: start, left: dependencies(start) }];
    const depths = new Map([[start, 0]]);
    while (path.length > 0) {
      const via = path[path.length - 1].left.pop();
      if (!via) {
        done.add(path.pop()!.node);
        continue;
      }
      const node = via.producer!;
      if (done.has(node)) continue;
      const depth = depths.get(node);
      if (depth !== undefined) throw cycleError([via].concat(path.slice(depth + 1).map((step) => step.via!)));
      depths.set(node, path.length);
      path.push({ node, via, left: dependencies(node) });
    }
  }
}
