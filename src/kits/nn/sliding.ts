/** Convolution and pooling of `[batch, channels, ...space]`, or of one item with no batch axis. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../ir/errors.js';
import { describe, range, realFloats } from '../arrays.js';
import { op, type ArrayLike, type NDArray } from '../library.js';
import { staticSizeAt } from '../sizes.js';

/** One number for every spatial axis, or one for each. */
export type PerAxis = number | readonly number[];

/** The options of the convolutions. */
export interface ConvOptions {
  /** One value for each filter. */
  bias?: ArrayLike;
  /** By default 1. */
  stride?: PerAxis;
  /** Zeros on both sides, by default none. An axis may have a pair `[before, after]`. `'same'` needs a stride of 1. */
  padding?: number | readonly PerAxis[] | 'same' | 'valid';
  /** The step between the filter's elements; by default 1. */
  dilation?: PerAxis;
  /** Into how many groups the channels and the filters fall; by default 1. */
  groups?: number;
}

/** The options of the pooling functions. */
export interface PoolOptions {
  /** By default the size of the window. */
  stride?: PerAxis;
  /** On both sides; at most half of the window. */
  padding?: PerAxis;
  /** For the maximum: the step between the window's elements. */
  dilation?: PerAxis;
  /** Whether a last window that runs over the end is kept. */
  ceilMode?: boolean;
  /** For the average: whether padding counts as zeros; by default true. */
  countIncludePad?: boolean;
}

/** A convolution. The bias may come before the options, or among them. */
export type Conv = (
  x: ArrayLike,
  weight: ArrayLike,
  biasOrOptions?: ArrayLike | null | ConvOptions,
  options?: ConvOptions,
) => NDArray;

/** A pooling function. Integers are computed as float32. */
export type Pool = (x: ArrayLike, kernelSize: PerAxis, options?: PerAxis | PoolOptions) => NDArray;

function spread<T>(name: string, given: T | readonly T[], count: number): T[] {
  if (!Array.isArray(given)) return range(count).map(() => given as T);
  if (given.length === count) return given;
  throw new ArgumentError(`${name} must be one number or a list of ${count}, not of ${given.length}.`);
}

const perAxis = (name: string, given: PerAxis, count: number, least = 1): number[] =>
  spread(name, given, count).map((value) => wholeNumber(name, value, least));

/** `f` of a batch, or of one item as a batch of one. */
function batched(x: NDArray, rank: number, f: (batch: NDArray) => NDArray): NDArray {
  if (x.ndim === rank + 2) return f(x);
  if (x.ndim === rank + 1) return f(x.expandDims(0)).squeeze(0);
  throw new ShapeError(
    `${describe(x)} needs an axis of channels, then ${rank} of space, and may have one of a batch in front.`,
  );
}

function convolution(rank: number): Conv {
  return (x, weight, biasOrOptions, options) => {
    const given = readOptions<ConvOptions>(
      ['bias', 'stride', 'padding', 'dilation', 'groups'],
      biasOrOptions,
      options,
    );
    const { bias, stride = 1, padding = 0, dilation = 1, groups = 1 } = given;
    const [a, w, b] = realFloats(x, weight, ...(bias === undefined ? [] : [bias]));
    if (w.ndim !== rank + 2)
      throw new ShapeError(
        `the weight ${describe(w)} needs the axes [filters, channels / groups] and ${rank} of space.`,
      );
    const [strides, dilations] = [perAxis('stride', stride, rank), perAxis('dilation', dilation, rank)];
    if (padding === 'same' && strides.some((step) => step > 1))
      throw new ArgumentError(`the padding 'same' needs a stride of 1. Give [before, after] for each axis.`);
    const pairs =
      padding === 'same'
        ? dilations
            .map((step, i) => step * (staticSizeAt(w, i + 2) - 1))
            .map((reach) => [reach >> 1, (reach + 1) >> 1])
        : spread<PerAxis>('padding', padding === 'valid' ? 0 : padding, rank).map((pair) =>
            perAxis('padding', pair, 2, 0),
          );
    const pads = [0, 1].flatMap((side) => pairs.map((pair) => pair[side]));
    const attributes = { strides, dilations, pads, group: wholeNumber('groups', groups, 1) };
    return batched(a, rank, (batch) => op.Conv(batch, w, b, attributes));
  };
}

function pooling(opType: 'MaxPool' | 'AveragePool', rank: number): Pool {
  const isMax = opType === 'MaxPool';
  return (x, kernelSize, options) => {
    const given = readOptions<PoolOptions>(
      ['stride', 'padding', 'ceilMode', isMax ? 'dilation' : 'countIncludePad'],
      options,
    );
    const { stride = kernelSize, padding = 0, dilation = 1, ceilMode, countIncludePad = true } = given;
    const [window, pads] = [
      perAxis('the kernel size', kernelSize, rank),
      perAxis('padding', padding, rank, 0),
    ];
    if (pads.some((pad, i) => 2 * pad > window[i]))
      throw new ArgumentError('padding must be at most half of the kernel size.');
    const attributes = {
      kernel_shape: window,
      strides: perAxis('stride', stride, rank),
      pads: [...pads, ...pads],
      ceil_mode: ceilMode ? 1 : 0,
      ...(isMax
        ? { dilations: perAxis('dilation', dilation, rank) }
        : { count_include_pad: countIncludePad ? 1 : 0 }),
    };
    return batched(realFloats(x)[0], rank, (batch) =>
      isMax ? op.MaxPool(batch, attributes) : op.AveragePool(batch, attributes),
    );
  };
}

/** Cross-correlation along one axis, with a weight of `[filters, channels / groups, width]`. */
export const conv1d: Conv = convolution(1);
/** Cross-correlation along two axes, with a weight of `[filters, channels / groups, height, width]`. */
export const conv2d: Conv = convolution(2);
/** Cross-correlation along three axes, with a weight of `[filters, channels / groups, depth, height, width]`. */
export const conv3d: Conv = convolution(3);
/** The maximum of each window along one axis. */
export const maxPool1d: Pool = pooling('MaxPool', 1);
/** The maximum of each window along two axes. */
export const maxPool2d: Pool = pooling('MaxPool', 2);
/** The maximum of each window along three axes. */
export const maxPool3d: Pool = pooling('MaxPool', 3);
/** The mean of each window along one axis. */
export const avgPool1d: Pool = pooling('AveragePool', 1);
/** The mean of each window along two axes. */
export const avgPool2d: Pool = pooling('AveragePool', 2);
/** The mean of each window along three axes. */
export const avgPool3d: Pool = pooling('AveragePool', 3);
