import { formatName, OpsetError, type Node } from '../ir/index.js';

/** A node as messages name it: `Resize node up_3`. */
export function nodeLabel({ opType, name, outputs }: Node): string {
  const label = name || outputs[0]?.name;
  return label ? `${opType} node ${formatName(label)}` : opType;
}

/** Throws a failure to rewrite a node as an `OpsetError` that names where it came from, or else the node. */
export function blame(error: Error, node: Node): never {
  throw new OpsetError(`${node.origin?.call ?? nodeLabel(node)}: ${error.message}`, { cause: error });
}
