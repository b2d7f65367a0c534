/** Moves transposes to where they cost least: onto narrow elements, past reductions and slices, or into each other. */
import { atRank, fromFront, inverseOf, isAscending, permOf, reductionOf } from '../../analysis/index.js';
import { isFixed, isWideFloat } from '../../analysis/values.js';
import { range, type Dim, type Node, type Shape, type Value } from '../../ir/index.js';
import { attributesOf, operatorsWith } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { Region, widthOf } from '../../rewrite/region.js';
import { nodeRule, type Pass } from '../../rewrite/rule.js';
import { slice, spansOf } from '../spans.js';

const permuted = (shape: Shape, perm: readonly number[]): Dim[] =>
  perm.map((axis) => atRank(shape, perm.length)[axis]);

/** The order in which a leaf is a transpose of something, if it is one of the region's rank. */
function leafPerm({ producer }: Value, rank: number): number[] | undefined {
  const perm = producer?.is('Transpose') && producer.inputs[0]!.shape ? permOf(producer) : undefined;
  return perm?.length === rank ? perm : undefined;
}

/** Gemm transposes its operands for nothing. */
function isMatrixProduct(region: Region, leaf: Value): boolean {
  const { producer } = leaf;
  const isPlain = producer?.is('MatMul') && producer.inputs.every((input) => input!.shape?.length === 2);
  return isPlain === true && region.value.shape!.length === 2 && region.owns(leaf) && isWideFloat(leaf);
}

const bytesMoved = (b: Builder, x: Value): number =>
  Math.max(widthOf(x), b.context.costs?.leastTranspose ?? 0);

/** The cost of transposing an array. Moving only axes of size 1 is free. */
function price(b: Builder, x: Value, perm: readonly number[]): number {
  const shape = atRank(x.shape!, perm.length);
  return isAscending(perm.filter((axis) => shape[axis] !== 1)) ? 0 : bytesMoved(b, x);
}

function leafCost(b: Builder, region: Region, leaf: Value, perm: readonly number[]): number {
  if (isMatrixProduct(region, leaf) || isFixed(leaf)) return 0;
  const own = leafPerm(leaf, perm.length);
  if (!own) return price(b, leaf, perm);
  const source = leaf.producer!.inputs[0]!;
  return (
    price(
      b,
      source,
      perm.map((axis) => own[axis]),
    ) - (region.owns(leaf) ? price(b, source, own) : 0)
  );
}

/** What it adds to the cost of the graph, in bytes moved for each element, to compute the region in another order. */
function cost(b: Builder, region: Region, perm: readonly number[]): number {
  const { costs } = b.context;
  const stretching = ({ inputs, outputs: [y] }: Node, order: readonly number[]): number =>
    inputs.reduce(
      (most, x) =>
        Math.max(most, (x && costs?.broadcast(permuted(x.shape!, order), permuted(y.shape!, order))) ?? 0),
      0,
    );
  const broadcasting = (order: readonly number[]): number =>
    region.nodes.reduce((sum, node) => sum + stretching(node, order), 0);
  const leaves = region.leaves.reduce((sum, leaf) => sum + leafCost(b, region, leaf, perm), 0);
  return leaves + broadcasting(perm) - broadcasting(range(perm.length));
}

function reordered(b: Builder, region: Region, perm: readonly number[]): Value {
  return region.rebuild(b, (leaf) => {
    if (!isMatrixProduct(region, leaf)) return b.permute(b.unsqueezeTo(leaf, perm.length), perm);
    const [x, y] = leaf.producer!.inputs as Value[];
    return b.again(leaf.producer!, [b.permute(y, perm), b.permute(x, perm)]);
  });
}

/** `region.value` as a transpose of something that costs less by more than `margin`. */
function undone(b: Builder, region: Region, margin = 0): { source: Value; perm: number[] } | undefined {
  for (const leaf of region.value.shape ? region.leaves : []) {
    const perm = leafPerm(leaf, region.value.shape!.length);
    if (perm && cost(b, region, inverseOf(perm)) < -margin)
      return { source: reordered(b, region, inverseOf(perm)), perm };
  }
  return undefined;
}

/** The order that is left of `perm` once the result has lost these axes. */
function without(perm: readonly number[], axes: readonly number[]): number[] {
  const kept = perm.filter((_, axis) => !axes.includes(axis));
  return kept.map((axis) => kept.filter((other) => other < axis).length);
}

const followsTranspose = ({ inputs }: Node): boolean => inputs.some((x) => x?.producer?.is('Transpose'));

export const transposes: Pass = {
  name: 'transposes',
  rules: [
    nodeRule('earlier', ['Transpose'], ([x], b, node) => {
      const [region, perm] = [new Region(x), x.shape && permOf(node)];
      if (!perm || (region.nodes.length === 0 && !isMatrixProduct(region, x))) return undefined;
      return cost(b, region, perm) < price(b, x, perm) ? reordered(b, region, perm) : undefined;
    }),

    nodeRule('after elementwise work', operatorsWith('elementwise'), (_, b, node) => {
      const [y] = node.outputs;
      const found = followsTranspose(node) ? undone(b, new Region(y, 'all'), bytesMoved(b, y)) : undefined;
      return found && b.permute(found.source, found.perm);
    }),

    nodeRule('after a reduction', operatorsWith('separable'), ([x], b, node) => {
      const reduction = reductionOf(node);
      const found = reduction && undone(b, new Region(x));
      if (!found) return undefined;
      const [{ source, perm }, { axes, keepdims }] = [found, reduction];
      const reduced = b.op(node.opType, [source, axes.map((axis) => perm[axis]).sort((i, j) => i - j)], {
        keepdims,
      });
      return b.permute(reduced, keepdims ? perm : without(perm, axes));
    }),

    nodeRule('after a slice', ['Slice'], ([x], b, node) => {
      const spans = spansOf(node);
      const found = spans && undone(b, new Region(x));
      if (!found) return undefined;
      const { source, perm } = found;
      return b.permute(
        slice(
          b,
          source,
          Array.from(spans, ([axis, span]) => [perm[axis], span] as const),
        ),
        perm,
      );
    }),

    nodeRule('after an index', ['Gather'], ([x, index], b, node) => {
      const found = index.shape?.length === 0 ? undone(b, new Region(x)) : undefined;
      if (!found) return undefined;
      const { source, perm } = found;
      const axis = fromFront(attributesOf(node).int('axis'), perm.length);
      return b.permute(b.op('Gather', [source, index], { axis: perm[axis] }), without(perm, [axis]));
    }),
  ],
};
