/** Sums in blocks, so that no running total grows far beyond its terms. docs/accuracy.md has the measurements. */
import { BLOCKED_IF, isStatic, range, sizeOf, type Shape, type Value } from '../../../../ir/index.js';
import { branch } from '../../../../rewrite/control.js';
import { proven, type Builder } from '../../../../rewrite/index.js';

/** A static length is cut into blocks of one of its divisors, between these. Shorter blocks are slow. */
const MIN_BLOCK = 16;
export const MAX_BLOCK = 128;

/** A number where the shapes tell it, and otherwise an int64 vector of one element. */
export type Size = number | Value;

/** How many elements these neighbouring axes hold. */
export function countOf(b: Builder, x: Value, axes: readonly number[]): Size {
  const dims: Shape = axes.map((axis) => x.shape![axis]);
  if (isStatic(dims)) return sizeOf(dims);
  const all = b.op('Shape', [x]);
  const sizes = axes.length === x.shape!.length ? all : b.op('Gather', [all, axes]);
  return axes.length === 1 ? sizes : proven(b.op('ReduceProd', [sizes]));
}

/** Takes the careful way if `count` is over `limit`. Where only the run can tell, a short one pays for just an If. */
export function ifLong(
  b: Builder,
  count: Size,
  limit: number,
  long: (b: Builder) => Value,
  short: (b: Builder) => Value,
): Value {
  if (typeof count === 'number') return count > limit ? long(b) : short(b);
  const isLong = b.op('Greater', [count, limit]);
  const [result] = branch(
    b,
    isLong,
    (on) => [long(on)],
    (on) => [short(on)],
  );
  result.producer!.name = BLOCKED_IF;
  return result;
}

/** Sizes are positive here, so their arithmetic needs no guard. A static result is a number. */
function arithmetic(b: Builder, name: 'Add' | 'Div' | 'Mod' | 'Mul' | 'Sub', x: Size, y: Size): Size {
  const result = proven(b.op(name, [b.join(x), b.join(y)]));
  return result.constant?.numbers()[0] ?? result;
}

/** The longest block that a length can be cut into with nothing left over, if the length is static and there is one. */
export function exactBlock(count: Size): number | undefined {
  if (typeof count !== 'number') return undefined;
  return range(MAX_BLOCK + 1).findLast((block) => block >= MIN_BLOCK && count % block === 0);
}

/**
 * `x` with the neighbours `axes` regrouped as axes of these sizes, of which there are at least as many. No data
 * moves. The new axes come first, so that a 0 can stand for each other size, which may be dynamic or 0 itself.
 */
export function regroup(b: Builder, x: Value, axes: readonly number[], sizes: readonly Size[]): Value {
  const [first, after] = [axes[0], x.shape!.length - axes[0] - axes.length];
  const added = range(sizes.length - axes.length).map((i) => first + i);
  const parts = [range(first).fill(0), ...sizes, range(after).fill(0)];
  const target = b.join(...parts.filter((part) => !Array.isArray(part) || part.length > 0));
  return proven(b.op('Reshape', [b.unsqueeze(x, added), target]));
}

/** How many blocks hold `count` elements, and how many elements they then lack. */
export function blocksFor(b: Builder, count: Size, block: Size): { blocks: Size; lacking: Size } {
  const lacking = arithmetic(b, 'Mod', arithmetic(b, 'Sub', 0, count), block);
  return { blocks: arithmetic(b, 'Div', arithmetic(b, 'Add', count, lacking), block), lacking };
}

/** `x` with zeros at the end of an axis. This copies it, unless none are lacking. */
export function padded(b: Builder, x: Value, axis: number, lacking: Size): Value {
  return lacking === 0 ? x : b.padEnd(x, axis, b.join(lacking), 0);
}

/**
 * Sums `count` neighbouring axes from `first` on, one at a time, and leaves `kept` of them. The kernel is best along
 * the last axis of all; elsewhere it is best along the first, which leaves it long rows to add.
 */
function sumInTurn(b: Builder, x: Value, first: number, count: number, kept: number): Value {
  const endsArray = first + count === x.shape!.length;
  return range(count - kept).reduce(
    (y, i) => proven(b.op('ReduceSum', [y, [endsArray ? first + count - 1 - i : first]], { keepdims: 0 })),
    x,
  );
}

/** The sum along an axis of any positive length: it is padded to nearly a cube, whose sides are summed in turn. */
function sumAsCube(b: Builder, x: Value, axis: number, count: Size): Value {
  const root =
    typeof count === 'number'
      ? Math.floor(Math.cbrt(count))
      : b.cast(b.op('Pow', [b.cast(count, 'float32'), 1 / 3]), 'int64');
  // Never 0: where the runtime learns that the axis is empty, it still loads this branch, and refuses a divisor of 0.
  const side = arithmetic(b, 'Add', root, 1);
  const { blocks, lacking } = blocksFor(b, count, arithmetic(b, 'Mul', side, side));
  return sumInTurn(b, regroup(b, padded(b, x, axis, lacking), [axis], [blocks, side, side]), axis, 3, 0);
}

/** The sum over neighbouring axes that hold `count` elements, at least one. The axes go. */
export function blockedSum(b: Builder, x: Value, axes: readonly number[], count: Size): Value {
  const [axis] = axes;
  if (axes.length > 1) {
    const spare = axes.slice(0, -1);
    const merged = b.squeeze(regroup(b, x, axes, [...spare.map(() => 1), count]), spare);
    return blockedSum(b, merged, [axis], count);
  }
  if (typeof count === 'number' && count <= MAX_BLOCK) return sumInTurn(b, x, axis, 1, 0);
  const block = exactBlock(count);
  if (typeof count !== 'number' || !block) return sumAsCube(b, x, axis, count);
  const sizes = axis === x.shape!.length - 1 ? [count / block, block] : [block, count / block];
  return blockedSum(b, sumInTurn(b, regroup(b, x, axes, sizes), axis, 2, 1), axes, count / block);
}
