/** Reductions, running totals and softmax. */
import {
  integerRange,
  isBigInt,
  isFloat,
  range,
  ShapeError,
  type ElementType,
  type Tensor,
} from '../../ir/index.js';
import {
  ADD,
  compare,
  forType,
  MAX,
  MIN,
  MULTIPLY,
  rangeOf,
  roundingOf,
  sumOf,
  whole,
  type Operation,
} from '../arithmetic.js';
import { axisIn, mapLanes, reduce, type Reducer } from '../axes.js';
import { cast } from '../cast.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { numberOf, requireFloat, unsupported, type Item, type Items } from '../storage.js';

/** Reduces `x` over axes, which stay with size 1. */
type Reduction = (x: Tensor, axes: readonly number[]) => Tensor;

function dropAxes(x: Tensor, axes: readonly number[], c: KernelContext): Tensor {
  return c.flag('keepdims') ? x : x.reshaped(x.shape.filter((_, axis) => !axes.includes(axis)));
}

const reduction =
  (f: Reduction): Kernel =>
  ([x, axesInput], c) => {
    const given = axesInput?.numbers().map((axis) => axisIn(axis, x.shape.length)) ?? [];
    const axes = given.length > 0 || c.flag('noop_with_empty_axes') ? given : range(x.shape.length);
    return dropAxes(f(x, axes), axes, c);
  };

const same = <T>(value: T): T => value;

/** One step of a running sum or product, rounded as NumPy rounds it. */
function stepOf(operation: Operation, dtype: ElementType): (a: Item, b: Item) => Item {
  const [f, round] = [forType(operation, dtype), roundingOf(dtype)];
  return isFloat(dtype) ? (a, b) => round(f(a, b) as number) : f;
}

function folding(operation: Operation, dtype: ElementType, ofNothing: Item, term = same<Item>): Reducer {
  const f = stepOf(operation, dtype);
  return (values, start, end) => {
    let result = start < end ? term(values[start]) : ofNothing;
    for (let i = start + 1; i < end; i++) result = f(result, term(values[i]));
    return result;
  };
}

/** The sum of a function of each element. */
const summing =
  (termOf: (dtype: ElementType) => (value: Item) => Item): Reduction =>
  (x, axes) => {
    const term = termOf(x.dtype);
    if (!isFloat(x.dtype)) return reduce(x.dtype, x, axes, folding(ADD, x.dtype, whole(0, x.dtype), term));
    return reduce(x.dtype, x, axes, (values, start, end) =>
      sumOf(start, end, (i) => term(values[i]) as number, rangeOf(x.dtype)),
    );
  };

/** A reduction of real numbers. Integers pass through float64. */
const real =
  (f: (values: Items<number>, start: number, end: number) => number): Reduction =>
  (x, axes) => {
    if (x.dtype === 'string') throw unsupported(x.dtype);
    const input = isFloat(x.dtype) ? x : cast(x, 'float64');
    return cast(reduce<number>(input.dtype, input, axes, f), x.dtype);
  };

/** The greatest or least element. Of no elements, it is the opposite end of the type's range. */
const extreme =
  (operation: Operation, end: 0 | 1): Reduction =>
  (x, axes) => {
    let initial: Item = [-Infinity, Infinity][end];
    if (x.dtype === 'string') initial = '';
    else if (x.dtype === 'bool') initial = end;
    else if (!isFloat(x.dtype)) initial = (isBigInt(x.dtype) ? BigInt : Number)(integerRange(x.dtype)[end]);
    return reduce(x.dtype, x, axes, folding(operation, x.dtype, initial));
  };

/** The sum over axes, which stay with size 1. */
export const sum = summing(() => same);

/** The mean over axes, which stay with size 1. That of integers is exact, then truncated. */
export const mean: Reduction = (x, axes) => {
  if (isFloat(x.dtype))
    return real((values, from, to) => sumOf(from, to, (i) => values[i], rangeOf(x.dtype)) / (to - from))(
      x,
      axes,
    );
  if (x.dtype === 'string' || x.dtype === 'bool') throw unsupported(x.dtype);
  return reduce(x.dtype, x, axes, (values, start, end) => {
    let sum = 0n;
    for (let i = start; i < end; i++) sum += BigInt(values[i]);
    return (isBigInt(x.dtype) ? BigInt : Number)(sum / BigInt(end - start || 1));
  });
};

/** The greatest element, over axes that stay with size 1. */
export const max = extreme(MAX, 0);

/** The `p`-norm over axes, which stay with size 1. */
export function norm(dtype: ElementType, x: Tensor, axes: readonly number[], p: number): Tensor {
  const length: Reducer<number> = (values, start, end) =>
    sumOf(start, end, (i) => Math.abs(values[i]) ** p) ** (1 / p);
  return reduce(requireFloat(dtype), x, axes, length);
}

function greatest(values: Items<number>, start: number, end: number): number {
  let result = -Infinity;
  for (let i = start; i < end; i++) result = Math.max(result, values[i]);
  return result;
}

function logSumExp(values: Items<number>, start: number, end: number): number {
  const top = greatest(values, start, end);
  return Number.isFinite(top) ? top + Math.log(sumOf(start, end, (i) => Math.exp(values[i] - top))) : top;
}

/** The offset of the greatest (sign 1) or least (sign -1) value. NaN beats all, for either sign. */
function bestOffset(values: Items, start: number, end: number, sign: number, last: boolean): number {
  if (start === end) throw new ShapeError('an empty axis has no greatest or least element.');
  const step = last ? -1 : 1;
  let best = last ? end - 1 : start;
  for (let i = best; i >= start && i < end; i += step) {
    if (Number.isNaN(values[i])) return i - start;
    if (sign * compare(values[i], values[best]) > 0) best = i;
  }
  return best - start;
}

const argBest =
  (sign: number): Kernel =>
  ([x], c) => {
    const [axes, last] = [[axisIn(c.int('axis'), x.shape.length)], c.flag('select_last_index')];
    const found = reduce('int64', x, axes, (values, start, end) =>
      BigInt(bestOffset(values, start, end, sign, last)),
    );
    return dropAxes(found, axes, c);
  };

const cumulative =
  (operation: Operation, identity: number): Kernel =>
  ([x, axisInput], c) => {
    const axis = axisIn(numberOf(axisInput), x.shape.length);
    const [f, exclusive, reverse] = [stepOf(operation, x.dtype), c.flag('exclusive'), c.flag('reverse')];
    return mapLanes(x.dtype, x, axis, x.shape[axis], (values, start, end, out) => {
      let total = whole(identity, x.dtype);
      for (let n = 0; n < end - start; n++) {
        const i = reverse ? end - 1 - n : start + n;
        const next = n === 0 ? values[i] : f(total, values[i]);
        out[i] = exclusive ? total : next;
        total = next;
      }
    });
  };

const softmax =
  (logarithm: boolean): Kernel =>
  ([x], c) => {
    const axis = axisIn(c.int('axis'), x.shape.length);
    return mapLanes<number>(requireFloat(x.dtype), x, axis, x.shape[axis], (values, start, end, out) => {
      const top = greatest(values, start, end);
      const sum = sumOf(start, end, (i) => Math.exp(values[i] - top));
      const logSum = Math.log(sum);
      for (let i = start; i < end; i++)
        out[i] = logarithm ? values[i] - top - logSum : Math.exp(values[i] - top) / sum;
    });
  };

export const reduceKernels: Kernels = {
  ReduceSum: reduction(sum),
  ReduceL1: reduction(summing(() => (value) => ((value as number) < 0 ? -value : value))),
  ReduceSumSquare: reduction(
    summing((dtype) => {
      const multiply = forType(MULTIPLY, dtype);
      return (value) => multiply(value, value);
    }),
  ),
  ReduceProd: reduction((x, axes) => reduce(x.dtype, x, axes, folding(MULTIPLY, x.dtype, whole(1, x.dtype)))),
  ReduceMax: reduction(max),
  ReduceMin: reduction(extreme(MIN, 1)),
  ReduceMean: reduction(mean),
  ReduceL2: reduction(
    real((values, start, end) => Math.sqrt(sumOf(start, end, (i) => values[i] * values[i]))),
  ),
  ReduceLogSum: reduction(real((values, start, end) => Math.log(sumOf(start, end, (i) => values[i])))),
  ReduceLogSumExp: reduction(real(logSumExp)),
  ArgMax: argBest(1),
  ArgMin: argBest(-1),
  CumSum: cumulative(ADD, 0),
  CumProd: cumulative(MULTIPLY, 1),
  Softmax: softmax(false),
  LogSoftmax: softmax(true),
  Hardmax: ([x], c) => {
    const axis = axisIn(c.int('axis'), x.shape.length);
    return mapLanes(requireFloat(x.dtype), x, axis, x.shape[axis], (values, start, end, out) => {
      out[start + bestOffset(values, start, end, 1, false)] = 1;
    });
  },
};
