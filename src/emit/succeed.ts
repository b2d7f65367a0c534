import { Value, type Node } from '../ir/index.js';
import { mergeTypes, typesDiffer } from '../ops/index.js';

/** Replaces a node by equal values. They inherit its names and doc strings, and what was known of its outputs. */
export function succeed(node: Node, replacement: Value | readonly (Value | undefined)[]): void {
  const values = replacement instanceof Value ? [replacement] : replacement;
  node.outputs.forEach((output, i) => {
    const heir = values[i];
    if (!heir?.producer) return;
    if (!typesDiffer(output.type, heir.type)) heir.type = mergeTypes(output.type, heir.type);
    heir.symbolic ??= output.symbolic;
    if (heir.name !== undefined || !output.name) return;
    heir.name = output.name;
    heir.extras = output.extras;
    if (i > 0 || heir.producer.name) return;
    heir.producer.name = node.name;
    heir.producer.extras = node.extras;
  });
  node.graph.replaceNode(node, values);
}
