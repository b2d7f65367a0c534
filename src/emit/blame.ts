import { formatName, OnnxArrayError, OpsetError, type Node } from '../ir/index.js';

/** Turns a failure to lower a node into an `OpsetError` that names the user's call, or else the node. */
export function blame(error: unknown, node: Node): unknown {
  if (!(error instanceof OnnxArrayError)) return error;
  const label = node.name || node.outputs[0]?.name;
  const names = [node.origin?.call, label && `${node.opType} node ${formatName(label)}`].filter(Boolean);
  const own = node.origin && !node.origin.foreign;
  return new OpsetError(`${(own ? names[0] : names.join(', ')) || node.opType}: ${error.message}`, {
    cause: error,
  });
}
