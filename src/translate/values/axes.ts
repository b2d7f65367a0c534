/** The axes of lanes: adding them, filling them out, and reading along them. */
import type { Interval } from '../../analysis/interval.js';
import type { DType } from '../../api/array/dtypes.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { add, asInteger, multiply, subtract } from './arithmetic.js';
import { call, context, unexpected } from './context.js';
import { arrayAt, factsAfterMove, iota, isScalar, same, typeFor, unionFacts } from './scalars.js';
import {
  Accumulator,
  Dense,
  Fields,
  Maybe,
  Mixed,
  NumberText,
  Scalar,
  Table,
  Tuple,
  type Bool,
  type Facts,
  type Num,
  type Primitive,
  type Value,
} from './values.js';

/** The range of an array's length. */
export const LENGTHS: Interval = [0, 2 ** 32 - 1];

export const LENGTH_FACTS: Facts = { range: LENGTHS, whole: true, sized: true };

/** A size as `nx` takes it. */
export const sizeArgument = (size: Num): number | NDArray =>
  isScalar(size) ? arrayAt(size, 0, 'int64') : size;

export function sizeAlong(array: NDArray, axis: number): Num {
  const dim = array.shape[axis];
  if (typeof dim === 'number') return dim;
  return context().dims.get(dim ?? '') ?? new Scalar(call('dim', array, axis), 0, LENGTH_FACTS);
}

/** 0, 1, 2 and so on along a lane level. */
export function positions(size: Num, level: number): Scalar {
  const most = isScalar(size) ? LENGTHS[1] : Math.max(size - 1, 0);
  const facts: Facts = { range: [0, most], whole: true, sized: true, positions: size };
  return new Scalar(call('arange', sizeArgument(size)), level + 1, facts);
}

/** The axis of a scalar's array for a lane level; negative if it has none. */
export const axisAt = ({ array, depth }: Scalar, level: number): number => level - depth + array.ndim;

/** Whether a value has an axis for a lane level that does not broadcast. */
export function variesAt(value: Primitive, level: number): value is Scalar {
  if (!isScalar(value) || value.depth <= level) return false;
  return axisAt(value, level) >= 0 && value.array.shape[axisAt(value, level)] !== 1;
}

/** A value with `change` applied to each of the values directly in it. */
export function mapParts(value: Value, change: (part: Value) => Value): Value {
  const entries = <K>(map: ReadonlyMap<K, Value>): Map<K, Value> =>
    new Map(Array.from(map, ([key, item]) => [key, change(item)]));
  if (value instanceof Maybe)
    return new Maybe(change(value.missing) as Bool, change(value.isNull) as Bool, change(value.value));
  if (value instanceof Mixed)
    return new Mixed(change(value.test) as Scalar, change(value.yes), change(value.no), value.error);
  if (value instanceof NumberText) return new NumberText(change(value.number) as Num);
  if (value instanceof Tuple)
    return new Tuple(
      value.items.map((item) => change(item)),
      value.typed,
      value.literal,
    );
  if (value instanceof Fields) return new Fields(entries(value.entries), value.partial);
  if (value instanceof Table) return new Table(entries(value.entries), value.isSet);
  return value instanceof Accumulator ? unexpected(value, 'a value') : value;
}

/** The number of lane levels that a value depends on. */
export function depthOf(value: Value): number {
  if (value instanceof Scalar || value instanceof Dense) return value.depth;
  let depth = 0;
  mapParts(value, (part) => (depth = Math.max(depth, depthOf(part))));
  return depth;
}

/** Changes every scalar that reaches past a lane level. `shift` is the number of levels that the change adds. */
export function remap(value: Value, level: number, shift: number, change: (leaf: Scalar) => Scalar): Value {
  const visit = (part: Value): Value => {
    if (part instanceof Scalar) return part.depth > level ? change(part) : part;
    if (!(part instanceof Dense)) return mapParts(part, visit);
    if (part.depth <= level) return part;
    return new Dense(
      part.depth + shift,
      part.size,
      visit(part.length) as Num,
      visit(part.element),
      part.typed,
    );
  };
  return visit(value);
}

/** An array with `count` new axes before `axis`. Leading axes are not added, since broadcasting implies them. */
const withGap = (array: NDArray, axis: number, count: number): NDArray =>
  axis > 0 && count > 0 ? call('expandDims', array, iota(count, axis)) : array;

/** The same array, lying along a deeper level. */
export function lift(list: Dense, depth: number): Dense {
  const gap = depth - list.depth;
  if (gap === 0) return list;
  const element = remap(list.element, list.depth, gap, (leaf) => {
    const array = withGap(leaf.array, axisAt(leaf, list.depth), gap);
    return new Scalar(array, leaf.depth + gap, {
      ...factsAfterMove(leaf.facts),
      positions: leaf.facts.positions,
    });
  });
  return new Dense(depth, list.size, list.length, element, list.typed);
}

/** The array of a value at `depth`, with real axes of the given sizes at some levels. */
export function broadcastLevels(
  value: Primitive,
  depth: number,
  sizes: ReadonlyMap<number, Num>,
  dtype?: DType,
): NDArray {
  let array = arrayAt(value, depth, dtype);
  const rank = Math.max(array.ndim, depth - Math.min(depth, ...sizes.keys()));
  const lacks = (level: number): boolean => {
    if (!sizes.has(level) || sizes.get(level) === 1) return false;
    const axis = level - depth + array.ndim;
    return axis < 0 || array.shape[axis] === 1 || context().lanes[level]?.broadcastsAtRunTime === true;
  };
  const levels = iota(rank, depth - rank);
  const short = levels.some(lacks);
  if (rank > array.ndim && !(short && array.ndim === 0))
    array = call('expandDims', array, iota(rank - array.ndim));
  if (!short) return array;
  const own = (axis: number): Num => (array.ndim === 0 ? 1 : sizeAlong(array, axis));
  const shape = levels.map((level, axis) => sizeArgument(lacks(level) ? sizes.get(level)! : own(axis)));
  return call('broadcastTo', array, shape);
}

/** The array of a value with a real axis for each of the lane levels, whose sizes are given. */
export const broadcastAll = (value: Primitive, sizes: readonly Num[], dtype?: DType): NDArray =>
  broadcastLevels(value, sizes.length, new Map(sizes.entries()), dtype);

/** The levels at which any of the values has an axis, and their sizes. The first `lanes` levels are the context's. */
export function sharedSizes(values: readonly Primitive[], depth: number, lanes: number): Map<number, Num> {
  const sizes = new Map<number, Num>();
  for (let level = 0; level < depth; level++) {
    const varying = values.find((value) => variesAt(value, level));
    const lane = level < lanes ? context().lanes[level] : undefined;
    if (varying)
      sizes.set(
        level,
        lane?.broadcastsAtRunTime ? lane.size : sizeAlong(varying.array, axisAt(varying, level)),
      );
    else if (values.some((value) => isScalar(value) && value.depth > 0 && axisAt(value, level) >= 0))
      sizes.set(level, 1);
  }
  return sizes;
}

/** Joins values along a lane level, where they have the given sizes. */
export function joinAlong(values: readonly Primitive[], sizes: readonly Num[], level: number): Scalar {
  const facts = unionFacts(values);
  const dtype = typeFor(values, facts);
  if (!values.some(isScalar) && sizes.every((size) => size === 1))
    return new Scalar(call('array', values, dtype), level + 1, facts);
  const depth = values.reduce<number>((most, value) => Math.max(most, depthOf(value)), level + 1);
  const shared = sharedSizes(values, depth, level);
  const arrays = values.map((value, i) =>
    broadcastLevels(value, depth, new Map(shared).set(level, sizes[i]), dtype),
  );
  return new Scalar(call('concat', arrays, level - depth), depth, facts);
}

/** An array whose axis is cut to the span from `start`, or padded at its end. */
export function resize(list: Dense, size: Num, how: 'pad' | { start: Num }): Dense {
  const level = list.depth;
  const element = remap(list.element, level, 0, (leaf) => {
    if (!variesAt(leaf, level)) return leaf;
    if (how === 'pad')
      return joinAlong([leaf, blankLike(leaf)], [list.size, subtract(size, list.size)], level);
    const span = { start: sizeArgument(how.start), stop: sizeArgument(add(how.start, size)) };
    const before = iota(axisAt(leaf, level)).map(() => ':');
    return new Scalar(call('slice', leaf.array, ...before, span), leaf.depth, factsAfterMove(leaf.facts));
  });
  return new Dense(level, size, how === 'pad' ? list.length : size, element, list.typed);
}

/** A constant of the same type, to stand where there is no value. */
export function blankLike(value: Primitive): Primitive {
  const type = isScalar(value) ? value.array.dtype : typeof value;
  return type === 'string' ? '' : type.startsWith('bool') ? false : 0;
}

/** An array with its axes up to `axis` made one, and the position there of each lane's first item. */
export function flattenLanes(array: NDArray, axis: number, level: number): { flat: NDArray; start: Num } {
  if (axis === 0) return { flat: array, start: 0 };
  const sizes = array.shape.map((_, i) => sizeAlong(array, i));
  const lanes = sizes.slice(0, axis);
  const count = lanes.reduce(multiply);
  const product = (a: Num, b: Num): NDArray => call('multiply', arrayAt(a, 0, 'int64'), sizeArgument(b));
  const total = isScalar(count) || isScalar(sizes[axis]) ? product(count, sizes[axis]) : count * sizes[axis];
  const rows = call('reshape', call('arange', sizeArgument(count)), lanes.map(sizeArgument));
  return {
    flat: call('reshape', array, [total, ...sizes.slice(axis + 1).map(sizeArgument)]),
    start: new Scalar(call('multiply', rows, sizeArgument(sizes[axis])), level, {
      range: [0, 2 ** 48],
      whole: true,
    }),
  };
}

function gatherLeaf(leaf: Scalar, level: number, index: Num, depth: number): NDArray {
  const axis = axisAt(leaf, level);
  if (axis < 0) return leaf.array;
  const at = variesAt(leaf, level) ? index : 0;
  if (!isScalar(at) || at.depth === 0)
    return withGap(call('take', leaf.array, sizeArgument(at), { axis }), axis, depth - level);
  // One flat Gather needs no copy of the array for each lane.
  const { flat, start } = flattenLanes(leaf.array, axis, level);
  return call('take', flat, arrayAt(add(start, asInteger(at, LENGTHS)), depth, 'int64'), { axis: 0 });
}

/** The item at an index, which must be below the array's size in every lane. */
export function gather(list: Dense, index: Num): Value {
  const level = list.depth;
  if (isScalar(index) && index.depth > level && same(index.facts.positions, list.size))
    return lift(list, index.depth - 1).element;
  const depth = Math.max(level, depthOf(index));
  const shift = depth - level - 1;
  return remap(list.element, level, shift, (leaf) => {
    return new Scalar(gatherLeaf(leaf, level, index, depth), leaf.depth + shift, factsAfterMove(leaf.facts));
  });
}

/** An array's axes from `from` on as nested JS arrays. The axes before them are lanes, which end at level `depth`. */
export function nest(array: NDArray, from: number, depth: number, facts: Facts, typed?: string): Value {
  const own = array.ndim - from;
  return iota(own).reduceRight<Value>(
    (element, i) => {
      const size = sizeAlong(array, from + i);
      return new Dense(depth + i, size, size, element, i === own - 1 ? typed : undefined);
    },
    new Scalar(array, depth + own, facts),
  );
}
