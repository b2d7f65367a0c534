import { formatName, OnnxArrayError, OpsetError, type Node } from '../ir/index.js';

/** A node as messages name it: `Resize node up_3`. */
export function nodeLabel({ opType, name, outputs }: Node): string {
  const label = name || outputs[0]?.name;
  return label ? `${opType} node ${formatName(label)}` : opType;
}

/** Turns a failure to lower a node into an `OpsetError` that names where it came from, or else the node. */
export function blame(error: unknown, node: Node): unknown {
  if (!(error instanceof OnnxArrayError)) return error;
  return new OpsetError(`${node.origin?.call ?? nodeLabel(node)}: ${error.message}`, { cause: error });
}
