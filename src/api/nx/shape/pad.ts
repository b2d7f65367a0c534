/** Margins around an array. */
import { isTypedArray, oneOf, readOptions } from '../../../arguments/index.js';
import { ArgumentError, isInteger, range, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, NDArray } from '../../array/ndarray.js';
import { atLeast, minus, sizesOf, sizeVector, toSize, type Size, type SizeLike } from '../../array/sizes.js';
import { zeros } from '../creation/filled.js';
import { linspace } from '../creation/spaced.js';
import { max, mean, min } from '../reduce/index.js';
import { median } from '../statistics/quantile.js';
import { concat } from './join.js';
import { padByCopying, padOddly } from './pad-periodic.js';
import { flip } from './reorder.js';
import { broadcastTo } from './reshape.js';
import { sliceAxis } from './spans.js';
import { unstack } from './split.js';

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
  if (value instanceof NDArray) return value.ndim > 0 ? unstack(value) : undefined;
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
        (width) => typeof width === 'number' && typeof a.shape[axis] === 'number' && width < a.shape[axis],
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
