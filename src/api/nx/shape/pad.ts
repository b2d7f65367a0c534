/** Margins around an array. */
import { isTypedArray, oneOf, readOptions } from '../../../arguments/index.js';
import { ArgumentError, isInteger, range, requireAtMost, ShapeError } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { cast, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, NDArray } from '../../array/ndarray.js';
import {
  atLeast,
  larger,
  minus,
  plus,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  staticSizeAt,
  times,
  toSize,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { zeros } from '../creation/arrays.js';
import { linspace } from '../creation/ranges.js';
import { add, floorDivide, multiply, remainder, subtract } from '../elementwise/arithmetic.js';
import { equal, greater, greaterEqual, less, where } from '../elementwise/comparison.js';
import { logicalAnd } from '../elementwise/logic.js';
import { max, mean, min } from '../reduce/basic.js';
import { median } from '../statistics/quantile.js';
import { concat, unstack } from './join.js';
import { flip } from './rearrange.js';
import { broadcastTo, expandDims } from './reshape.js';
import { sliceAxis } from './spans.js';

/** One value for every side, `[before, after]` for every axis, or such a pair for each axis. */
export type PerSide<T> = T | NDArray | readonly (T | readonly T[])[];

const MODES = [
  'constant',
  'edge',
  'reflect',
  'symmetric',
  'wrap',
  'linear_ramp',
  'maximum',
  'minimum',
  'mean',
  'median',
  'empty',
] as const;

/** What fills the margins. */
export type PadMode = (typeof MODES)[number];

/** The options of `pad`. */
export interface PadOptions {
  /** By default `'constant'`. */
  mode?: PadMode;
  /** For `'constant'`; by default 0. */
  constantValues?: PerSide<ArrayLike>;
  /** For `'linear_ramp'`: the outermost values, by default 0. */
  endValues?: PerSide<ArrayLike>;
  /** For `'reflect'` and `'symmetric'`: `'odd'` mirrors values in the edge's value too. */
  reflectType?: 'even' | 'odd';
  /** For the statistics: how many elements at each edge they cover, by default all. */
  statLength?: PerSide<SizeLike>;
}

const STATISTICS = { maximum: max, minimum: min, mean, median };

const SETTINGS: Partial<Record<PadMode, Exclude<keyof PadOptions, 'mode'>>> = {
  constant: 'constantValues',
  linear_ramp: 'endValues',
  reflect: 'reflectType',
  symmetric: 'reflectType',
};

type Pair<T> = readonly [before: T, after: T];

function itemsOf(value: unknown): unknown[] | undefined {
  if (value instanceof NDArray) {
    if (value.ndim === 0) return undefined;
    requireAtMost('axes', staticSizeAt(value, 0), 'the setting');
    return unstack(value);
  }
  return Array.isArray(value) || isTypedArray(value) ? Array.from(value as unknown[]) : undefined;
}

/** Broadcasts a setting to a pair for each axis. */
function perSide<T>(name: string, given: PerSide<T>, rank: number): Pair<T>[] {
  const items = itemsOf(given) ?? [given];
  const rows = items.some((item) => itemsOf(item)) ? items.map((item) => itemsOf(item) ?? []) : [items];
  const isPair = (row: unknown[]): boolean =>
    (row.length === 1 || row.length === 2) && !row.some((item) => itemsOf(item));
  if ((rows.length !== 1 && rows.length !== rank) || !rows.every(isPair))
    throw new ShapeError(
      `${name} must be one value, a pair [before, after], or a pair for each of the ${rank} axes.`,
    );
  return range(rank)
    .map((axis) => rows[axis % rows.length])
    .map((row) => [row[0], row.at(-1)] as Pair<T>);
}

function padNode(x: NDArray, widths: readonly Pair<Size>[], mode: string, value?: NDArray): NDArray {
  const pads = sizeVector([0, 1].flatMap((side) => widths.map((pair) => pair[side])));
  return apply('Pad', [x, pads, value], mode === 'constant' ? undefined : { mode });
}

/** The margin on one side, before it is broadcast to its width. */
function margin(
  x: NDArray,
  axis: number,
  side: number,
  width: Size,
  mode: PadMode,
  setting: unknown,
): NDArray {
  if (mode === 'constant') return toNDArray(setting as ArrayLike, x.dtype);
  if (mode === 'linear_ramp') {
    const edge = apply('Gather', [x, side === 0 ? 0 : -1], { axis });
    const ramp = linspace(setting as ArrayLike, edge, width, { endpoint: false, dtype: x.dtype, axis });
    return side === 0 ? ramp : flip(ramp, axis);
  }
  const length =
    setting === undefined
      ? undefined
      : atLeast(toSize(setting as SizeLike), 1, () => new ArgumentError('statLength must be at least 1.'));
  const part =
    length === undefined
      ? x
      : side === 0
        ? sliceAxis(x, axis, 0, length)
        : sliceAxis(x, axis, minus(0, length));
  const rounds = isInteger(x.dtype) && mode !== 'maximum' && mode !== 'minimum';
  const statistic = STATISTICS[mode as keyof typeof STATISTICS](rounds ? cast(part, 'float64') : part, {
    axis,
    keepdims: true,
  });
  return cast(rounds ? apply('Round', [statistic]) : statistic, x.dtype);
}

/** The option that belongs to a mode. Any other would be ignored, so it is refused. */
function settingFor(mode: PadMode, settings: Omit<PadOptions, 'mode'>): [name: string, value: unknown] {
  const name = mode in STATISTICS ? 'statLength' : SETTINGS[mode];
  const stray = Object.entries(settings).find(([key, value]) => key !== name && value !== undefined);
  if (stray) throw new ArgumentError(`${stray[0]} does not go with the mode '${mode}'.`);
  return [name ?? '', name && settings[name]];
}

/**
 * The array with margins on each axis. Widths may be traced, and wider than the axis.
 *
 * @example
 * nx.pad(x, 1);                                     // a border of zeros
 * nx.pad(x, [[0, 0], [2, 2]], { mode: 'reflect' }); // two mirrored columns on each side
 *
 * @remarks The mode cannot be a function. `'empty'` pads with zeros.
 */
export function pad(
  x: ArrayLike,
  padWidth: PerSide<SizeLike>,
  modeOrOptions?: PadMode | PadOptions,
  options?: PadOptions,
): NDArray {
  const a = toNDArray(x);
  const { mode: named = 'constant', ...settings } = readOptions<PadOptions>(
    ['mode', 'constantValues', 'endValues', 'reflectType', 'statLength'],
    modeOrOptions,
    options,
  );
  const [name, setting] = settingFor(oneOf('mode', named, MODES), settings);
  const mode = named === 'empty' ? 'constant' : named;
  const readWidth = (width: SizeLike): Size =>
    atLeast(toSize(width), 0, () => new ShapeError('a pad width must not be negative. To crop, use slice.'));
  const widths = perSide('the pad width', padWidth, a.ndim).map(([before, after]): Pair<Size> => [
    readWidth(before),
    readWidth(after),
  ]);
  const axes = range(a.ndim).filter((axis) => widths[axis].some((width) => width !== 0));
  if (axes.length === 0) return a;
  const empty = axes.find(
    (axis) => a.shape[axis] === 0 && widths[axis].some((width) => typeof width === 'number' && width > 0),
  );
  if (mode !== 'constant' && empty !== undefined)
    throw new ShapeError(`axis ${empty} of ${describe(a)} is empty, so only the mode 'constant' can pad it.`);

  if (name === 'reflectType' && oneOf(name, setting ?? 'even', ['even', 'odd']) === 'odd')
    return axes.reduce((padded, axis) => padOddly(padded, axis, widths[axis], mode), a);
  if (a.dtype !== 'string') {
    if (mode === 'constant' && !itemsOf(setting))
      return padNode(
        a,
        widths,
        mode,
        setting === undefined ? undefined : toNDArray(setting as ArrayLike, a.dtype),
      );
    const narrow = (axis: number): boolean =>
      widths[axis].every(
        (width) =>
          typeof width === 'number' &&
          (typeof a.shape[axis] === 'number' ? width < a.shape[axis] : concedes('checks')),
      );
    if ((mode === 'edge' || mode === 'reflect') && axes.every(narrow)) return padNode(a, widths, mode);
  }
  if (['edge', 'reflect', 'symmetric', 'wrap'].includes(mode))
    return axes.reduce((padded, axis) => padByCopying(padded, axis, widths[axis], mode), a);

  const sides = perSide(name, setting ?? (name === 'statLength' ? undefined : zeros([], a.dtype)), a.ndim);
  // Each axis pads the margins of those before it too, which fills the corners as NumPy does.
  return axes.reduce((padded, axis) => {
    const [before, after] = widths[axis].map((width, side) =>
      width === 0
        ? []
        : [
            broadcastTo(
              margin(padded, axis, side, width, mode, sides[axis][side]),
              sizesOf(padded).with(axis, width),
            ),
          ],
    );
    return concat([...before, padded, ...after], axis);
  }, a);
}

type Widths = readonly [before: Size, after: Size];

/** The positions of the padded axis, counted from its first original element. */
function paddedPositions(size: Size, [before, after]: Widths): NDArray {
  return apply('Range', [sizeArray(minus(0, before)), sizeArray(plus(size, after)), sizeArray(1)]);
}

/** Modes that copy elements, as one Gather. Unlike Pad, it takes margins wider than the axis at every opset. */
function padByCopying(x: NDArray, axis: number, widths: Widths, mode: string): NDArray {
  const size = sizeAt(x, axis);
  const at = paddedPositions(size, widths);
  const period = mode === 'wrap' ? size : minus(times(size, 2), mode === 'reflect' ? 2 : 0);
  const least = (a: NDArray, b: Size): NDArray => apply('Min', [a, sizeArray(b)]);
  let index =
    mode === 'edge'
      ? least(apply('Max', [at, 0]), minus(size, 1))
      : apply('Mod', [at, sizeArray(larger(period, 1))]);
  // The second half of a period runs back.
  if (mode === 'reflect' || mode === 'symmetric')
    index = least(index, apply('Sub', [sizeArray(minus(period, mode === 'reflect' ? 0 : 1)), index]));
  return apply('Gather', [x, index], { axis });
}

/** Mirrors in the end points, so that a ramp goes on. Every second image is upside down, and each stands higher. */
function padOddly(x: NDArray, axis: number, widths: Widths, mode: string): NDArray {
  const size = sizeAt(x, axis);
  const copies = padByCopying(x, axis, widths, mode);
  const at = expandDims(paddedPositions(size, widths), range(x.ndim - axis).slice(1));
  const image = floorDivide(at, sizeArray(larger(minus(size, mode === 'reflect' ? 1 : 0), 1)));
  const [first, last] = [0, -1].map((end) => apply('Gather', [x, [end]], { axis }));
  const [inverted, after] = [remainder(image, 2), greater(image, 0)];
  const rises = where(after, subtract(image, inverted), add(image, inverted));
  const end = where(after, last, first);
  const mirrored = where(inverted, subtract(add(end, end), copies), copies);
  // With no rise, an infinite far end must not turn the margin into NaN.
  const raised = where(
    equal(rises, 0),
    mirrored,
    add(mirrored, multiply(cast(rises, x.dtype), subtract(last, first))),
  );
  return where(logicalAnd(greaterEqual(at, 0), less(at, sizeArray(size))), copies, raised);
}
