/** A graph's outputs are promises to its caller. Rewrites may swap the values; these keep the promises. */
import type { Extras } from './extras.js';
import { graphsUnder, type Graph } from './graph.js';
import type { OpName } from './op-name.generated.js';
import type { ValueType } from './type.js';
import type { Value } from './value.js';

/** What a graph declares of one output. */
export interface Port {
  readonly name: string | undefined;
  readonly type: ValueType | undefined;
  readonly extras?: Extras;
}

/** Take this before rewriting a graph, and give it to `bindOutputs` afterwards. */
export function outputPorts(graph: Graph): Port[] {
  return graph.outputs.map(({ name, type, extras }) => ({ name, type, extras }));
}

/**
 * Makes each output a value of its own, made by a node of this graph, and declares it as its port says.
 * An input, a constant, an outer value or a repeat passes through an Identity.
 */
export function bindOutputs(graph: Graph, ports: readonly Port[] = outputPorts(graph)): void {
  const bound = new Set<Value>();
  graph.outputs = graph.outputs.map((value, i) => {
    // An input or an initializer may be listed as an output under its own name.
    const listed =
      !graph.owner && !value.producer && value.name !== undefined && value.name === ports[i].name;
    if (listed) return value;
    const own = value.graph === graph && value.producer !== undefined && !bound.has(value);
    const output = own ? value : graph.addNode('', 'Identity' satisfies OpName, [value]).outputs[0];
    output.name = ports[i].name;
    output.type = ports[i].type ?? value.type;
    output.extras = ports[i].extras;
    bound.add(output);
    return output;
  });
}

/** Runtimes refuse a subgraph that returns an outer value untouched. */
export function bindSubgraphOutputs(root: Graph): void {
  for (const graph of graphsUnder(root)) if (graph !== root) bindOutputs(graph);
}
