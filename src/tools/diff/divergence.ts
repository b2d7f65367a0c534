/** The first node at which two models compute different values. */
import { describeDivergence, tensorsDiverge } from '../../api/verify/compare.js';
import { inRunOrder, observe, type Inputs } from '../../api/verify/observe.js';
import { InlinedModel, type NodePlace } from '../../api/verify/inlined-model.js';
import type { IrModel, Node, Value } from '../../ir/index.js';
import { withoutZipMaps } from '../../runtime/zip-map.js';
import { storedData } from '../inspect.js';
import { align } from './align.js';
import { inputsForSecond } from './compare.js';
import type { CompareOptions } from './trials.js';

/** Where the values of two models first diverge. A node that only one model has is null in the other. */
export interface Parting {
  readonly a: NodePlace | null;
  readonly b: NodePlace | null;
  /** How the values differ. */
  readonly message: string;
}

/** Runs both models on these inputs, and compares what corresponding nodes give, in the order of the first. */
export async function findDivergence(
  a: IrModel,
  b: IrModel,
  inputs: Inputs,
  options: CompareOptions,
): Promise<Parting | null> {
  const [first, second] = [a, b].map((model) => new InlinedModel(withoutZipMaps(model)));
  const alignment = await align(first.model, second.model);
  const seenInA = await observe(first.model, inputs, options);
  const seenInB = await observe(second.model, inputsForSecond(a, b, inputs), options);

  const divergence = (
    x: Value | undefined,
    y: Value | undefined,
    nodes: (Node | undefined)[],
  ): Parting | undefined => {
    // A constant is reported at the node that reads it.
    const [was, now] = [
      x && !storedData(x) && seenInA.get(x.name!),
      y && !storedData(y) && seenInB.get(y.name!),
    ];
    if (!was || !now || !tensorsDiverge(was, now, options)) return undefined;
    const [inA, inB] = nodes.map((node, side) => (node ? [first, second][side].placeOf(node) : null));
    return { a: inA, b: inB, message: describeDivergence(was, now, ['A', 'B'], options) };
  };
  const loneSource = (value: Value | undefined): Node | undefined =>
    value?.producer && !alignment.partnerOf(value.producer) ? value.producer : undefined;

  const order = inRunOrder(first.model.graph).flatMap((node) => [
    ...node.subgraphs.map((graph) => graph.returns),
    node,
  ]);
  for (const node of order.concat(first.model.graph.returns)) {
    const partner = alignment.partnerOf(node);
    if (!partner) continue;
    // A node with no partner shows its effect in what the next pair reads.
    for (const [x, y] of alignment.inputPairs(node)) {
      const lone = [loneSource(x), loneSource(y)];
      const found = lone.some(Boolean)
        ? divergence(x, y, lone)
        : node.isReturn && divergence(x, y, [x?.producer, y?.producer]);
      if (found) return found;
    }
    for (const [i, output] of node.outputs.entries()) {
      const found = divergence(output, partner.outputs[i], [node, partner]);
      if (found) return found;
    }
  }
  return null;
}
