/**
 * OpenCV 4 turns a constant into a layer once a node reads it as data. A node that takes the same constant as a
 * parameter, such as the axes of a Squeeze, then gets that layer as a second array, and fails.
 */
import { assignNames, isInteger, type Graph, type Node, type Value } from '../../../ir/index.js';
import { hasTrait } from '../../../ops/index.js';

const readsAsData = ({ node }: { node: Node }): boolean =>
  hasTrait(node, 'elementwise') || node.isOneOf(['Concat', 'Gather', 'GatherElements']);

/** Axes, bounds and pads are no longer than this. */
const MAX_LENGTH = 16;

/** Stores a short list of integers twice where it is both data and a parameter. */
export function separateParameters(graph: Graph): void {
  const isList = ({ constant, dtype }: Value): boolean =>
    isInteger(dtype) && (constant?.size ?? Infinity) <= MAX_LENGTH;
  const count = graph.initializers.size;
  for (const list of [...graph.initializers].filter(isList)) {
    const asParameter = list.uses.filter((use) => use.index > 0 && !use.node.isReturn && !readsAsData(use));
    if (asParameter.length === 0 || !list.uses.some(readsAsData)) continue;
    const copy = graph.addInitializer(list.constant!);
    for (const { node, index } of asParameter) node.setInput(index, copy);
  }
  if (graph.initializers.size > count) assignNames(graph);
}
