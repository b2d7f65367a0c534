/** Broadcasts along long rows. The runtime pays for each row, so three channels at a time is several times slower. */
import { atRank } from '../../../../analysis/index.js';
import { isStatic, sameShape, sizeOf, type Shape, type Value } from '../../../../ir/index.js';
import { operatorsWith } from '../../../../ops/index.js';
import { endsRegion, Region } from '../../../../rewrite/region.js';
import { nodeRule, type Pass } from '../../../../rewrite/rule.js';

/** Rows up to this length are short. */
const SHORT = 8;

/** Below this many elements the extra nodes cost more than they save. */
const MIN_SIZE = 4096;

/** Broadcasting along short rows costs about as much as moving this many bytes for each element. */
const SHORT_ROW_COST = 16;

/** See `Costs.broadcast`. */
export function broadcastCost(operand: Shape, result: Shape): number {
  const axes = result.map((_, axis) => axis).filter((axis) => result[axis] !== 1);
  const isStretched = (axis: number): boolean => operand[axis] === 1;
  const change = axes.findLastIndex((axis) => isStretched(axis) !== isStretched(axes[axes.length - 1]));
  const row = axes.slice(change + 1).map((axis) => result[axis]);
  return change >= 0 && isStatic(row) && sizeOf(row) <= SHORT ? SHORT_ROW_COST : 0;
}

const isSingle = ({ shape }: Value): boolean => shape!.every((dim) => dim === 1);

export const shortRows: Pass = {
  name: 'short-rows',
  rules: [
    nodeRule('last two axes as one', operatorsWith('elementwise'), (_, b, { outputs: [y] }) => {
      const { shape } = y;
      const length = shape?.[shape.length - 1];
      if (!shape || shape.length < 3 || typeof length !== 'number' || length < 2 || length > SHORT)
        return undefined;
      const [rank, count] = [shape.length, shape[shape.length - 2]];
      const isSmall =
        (isStatic(shape) && sizeOf(shape) < MIN_SIZE) || (typeof count === 'number' && count < SHORT);
      if (isSmall || !endsRegion(y)) return undefined;

      const region = new Region(y, 'all');
      const isRow = (x: Value): boolean =>
        atRank(x.shape!, rank).every((dim, axis) => dim === (axis < rank - 1 ? 1 : length));
      const arrays = region.leaves.filter((leaf) => !isSingle(leaf) && !isRow(leaf));
      // Only one array may have sizes that are not known to be the result's, since they are then its own.
      const agree =
        arrays.length === 1
          ? arrays[0].shape!.length === rank
          : arrays.every((x) => sameShape(x.shape, shape));
      if (
        region.nodes.length === 0 ||
        !region.leaves.some(isRow) ||
        !agree ||
        arrays[0]?.shape!.at(-1) !== length
      )
        return undefined;
      const merged = region.rebuild(b, (leaf) => {
        if (arrays.includes(leaf)) return b.mergeFrom(leaf, rank - 2);
        const flat = leaf.shape!.length === 1 ? leaf : b.op('Reshape', [leaf, [-1]]);
        return isRow(leaf) ? b.op('Tile', [flat, b.sizeAsVector(arrays[0], -2)]) : flat;
      });
      return b.reshape(merged, b.op('Shape', [arrays[0]]));
    }),
  ],
};
