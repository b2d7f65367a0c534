/** Scalers. They leave NaN out of the fit, and pass it through. A constant column is shifted, but not scaled. */
import { readOptions } from '../../arguments/index.js';
import { ArgumentError } from '../../ir/errors.js';
import { realArray } from '../arrays.js';
import { composite, isWideInteger } from '../internals.js';
import { nx, type ArrayLike, type DType, type NDArray } from '../library.js';
import {
  fitted,
  meanOf,
  percentileOf,
  readRows,
  readTable,
  sortedColumns,
  type Transformer,
} from './table.js';

/** A fitted scaler. It computes `(x - center) / scale`, to which a min-max scaler adds the low end of its range. */
export interface Scaler extends Transformer {
  /** What is taken from each column. */
  readonly center: readonly number[];
  /** What each column is then divided by. */
  readonly scale: readonly number[];
  /** Undoes `transform`. */
  readonly inverseTransform: (x: ArrayLike) => NDArray;
}

type Interval = readonly [low: number, high: number];

/** A fit's numbers in the type of the rows: `x * unit - center - rest` is to be divided by `scale`. */
interface Terms {
  readonly center: NDArray;
  readonly scale: NDArray;
  /** What rounding took from the centre, where that matters. */
  readonly rest?: NDArray;
  /** Powers of two that bring the scale within the range of float32, where it is not. */
  readonly unit?: NDArray;
}

/** Where values lie close together far from 0, as times do, the rounding of the centre is large beside the scale. */
const isFar = (center: readonly number[], scale: readonly number[], times: number): boolean =>
  scale.some((by, i) => Math.abs(center[i]) > times * by);
const isExtreme = (by: number): boolean => by < 1e-30 || by > 1e30;

function float32Terms(center: readonly number[], scale: readonly number[]): Terms {
  const units = scale.map((by) => (isExtreme(by) ? 2 ** (by < 1 ? 100 : -100) : 1));
  const [from, by] = [center, scale].map((values) => values.map((value, i) => value * units[i]));
  const rests = from.map((value) => (Number.isFinite(Math.fround(value)) ? value - Math.fround(value) : 0));
  const singles = (values: number[]): NDArray => nx.array(values, 'float32');
  const far = isFar(center, scale, composite('rounding', { exact: () => 16, native: () => 256 }));
  return {
    center: singles(from),
    scale: singles(by),
    rest: far ? singles(rests) : undefined,
    unit: scale.some(isExtreme) ? singles(units) : undefined,
  };
}

function scaler(name: string, center: number[], scale: number[], low = 0, clip?: Interval): Scaler {
  const needsDigits = isFar(center, scale, 16) || scale.some(isExtreme);
  const step =
    (f: (x: NDArray, terms: Terms) => NDArray) =>
    (rows: ArrayLike): NDArray => {
      const [x, result] = readRows(rows, center.length);
      if (realArray(x).dtype !== 'float64' && !(needsDigits && isWideInteger(x)))
        return f(x.astype('float32'), float32Terms(center, scale)).astype(result);
      const terms = { center: nx.array(center, 'float64'), scale: nx.array(scale, 'float64') };
      return f(x.astype('float64'), terms).astype(result);
    };
  return fitted<Scaler>(name, {
    center,
    scale,
    transform: step((x, { center: from, scale: by, rest, unit }) => {
      const centred = (unit ? x.mul(unit) : x).sub(from);
      const scaled = (rest ? centred.sub(rest) : centred).div(by);
      const shifted = low === 0 ? scaled : scaled.add(low);
      return clip ? shifted.clip(...clip) : shifted;
    }),
    inverseTransform: step((x, { center: from, scale: by, rest, unit }) => {
      const scaled = (low === 0 ? x : x.sub(low)).mul(by);
      const y = (rest ? scaled.add(rest) : scaled).add(from);
      return unit ? y.div(unit) : y;
    }),
  });
}

function readInterval(name: string, given: Interval): Interval {
  if (Array.isArray(given) && given.length === 2 && given.every(Number.isFinite) && given[0] < given[1])
    return [given[0], given[1]];
  throw new ArgumentError(`${name} must be two numbers, [low, high], with the low one first.`);
}

/** A spread that is only rounding error counts as 1. */
const unlessTiny = (spread: number, dtype: DType): number =>
  spread < 10 * nx.finfo(dtype === 'float32' ? dtype : 'float64').eps ? 1 : spread;

/** The options of `fitStandardScaler`. */
export interface StandardScalerOptions {
  /** Whether to take away the mean; by default true. */
  withMean?: boolean;
  /** Whether to divide by the standard deviation; by default true. */
  withStd?: boolean;
}

/** Gives each column a mean of 0 and a standard deviation of 1. */
export function fitStandardScaler(table: ArrayLike, options?: StandardScalerOptions): Scaler {
  const { withMean = true, withStd = true } = readOptions<StandardScalerOptions>(
    ['withMean', 'withStd'],
    options,
  );
  const columns = sortedColumns(readTable(table)[0]);
  const means = columns.map(meanOf);
  const scale = columns.map((column, i) => {
    const deviation = Math.sqrt(meanOf(column.map((value) => (value - means[i]) ** 2)));
    return !withStd || deviation <= column.length * Math.abs(means[i]) * Number.EPSILON ? 1 : deviation;
  });
  return scaler('StandardScaler', withMean ? means : means.map(() => 0), scale);
}

/** The options of `fitMinMaxScaler`. */
export interface MinMaxScalerOptions {
  /** By default `[0, 1]`. */
  featureRange?: Interval;
  /** Whether later values are kept within the range. */
  clip?: boolean;
}

/** Maps each column's least and greatest values to the ends of a range. */
export function fitMinMaxScaler(table: ArrayLike, options?: MinMaxScalerOptions): Scaler {
  const { featureRange = [0, 1], clip } = readOptions<MinMaxScalerOptions>(['featureRange', 'clip'], options);
  const [low, high] = readInterval('featureRange', featureRange);
  const [x] = readTable(table);
  const columns = sortedColumns(x);
  const least = columns.map((column) => column[0] ?? NaN);
  const scale = columns.map((column, i) => unlessTiny(column.at(-1)! - least[i], x.dtype) / (high - low));
  return scaler('MinMaxScaler', least, scale, low, clip ? [low, high] : undefined);
}

/** The options of `fitRobustScaler`. */
export interface RobustScalerOptions {
  /** Whether to take away the median; by default true. */
  withCentering?: boolean;
  /** Whether to divide by the spread; by default true. */
  withScaling?: boolean;
  /** The percentiles whose distance is the spread; by default `[25, 75]`. */
  quantileRange?: Interval;
}

/** Scales each column by its median and interquartile range, which outliers hardly move. */
export function fitRobustScaler(table: ArrayLike, options?: RobustScalerOptions): Scaler {
  const {
    withCentering = true,
    withScaling = true,
    quantileRange = [25, 75],
  } = readOptions<RobustScalerOptions>(['withCentering', 'withScaling', 'quantileRange'], options);
  const [low, high] = readInterval('quantileRange', quantileRange);
  if (low < 0 || high > 100) throw new ArgumentError('quantileRange must lie within 0 and 100.');
  const columns = sortedColumns(readTable(table)[0]);
  const spreads = columns.map((column) => percentileOf(column, high) - percentileOf(column, low));
  return scaler(
    'RobustScaler',
    columns.map((column) => (withCentering ? percentileOf(column, 50) : 0)),
    spreads.map((spread) => (withScaling ? unlessTiny(spread, 'float64') : 1)),
  );
}
