/** Statistics of one tensor, in a form that survives JSON. */
import { ELEMENTS, range, shortestFloat32, type NumericData, type Tensor } from '../ir/index.js';
import { elementChunks } from './element-chunks.js';

/** A number; text where JSON has none (`'Infinity'`, `'NaN'`, an integer past 2^53); or null if there is no value. */
export type Figure = number | string | null;

/** Complex elements count by their magnitude. Strings have only counts of 0. */
export interface Statistics {
  /** The least element that is not NaN. */
  readonly min: Figure;
  /** The greatest element that is not NaN. */
  readonly max: Figure;
  /** The mean of the finite elements. */
  readonly mean: Figure;
  /** Their standard deviation. */
  readonly std: Figure;
  readonly nans: number;
  readonly infinities: number;
  readonly zeros: number;
}

export function toFigure(value: number | bigint): Figure {
  const fits = typeof value === 'bigint' ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
  return fits ? Number(value) + 0 : String(value);
}

/** A figure for a table. Whole numbers keep all their digits. */
export function formatFigure(figure: Figure): string {
  if (typeof figure !== 'number') return figure ?? '-';
  return String(Number.isSafeInteger(figure) ? figure : Number(figure.toPrecision(5)));
}

function magnitudes(parts: NumericData): Float64Array {
  return Float64Array.from(range(parts.length / 2), (i) =>
    Math.hypot(parts[2 * i] as number, parts[2 * i + 1] as number),
  );
}

/** The statistics of a tensor of any type, in one pass and constant memory. */
export function statisticsOf(tensor: Tensor): Statistics {
  const { kind, bits } = ELEMENTS[tensor.dtype];
  let min: number | bigint = Infinity;
  let max: number | bigint = -Infinity;
  let [nans, infinities, zeros, count, mean, squares] = [0, 0, 0, 0, 0, 0];
  for (const chunk of bits === 0 || tensor.isMissing ? [] : elementChunks(tensor)) {
    const items = kind === 'complex' ? magnitudes(chunk) : chunk;
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      if (item < min) min = item;
      if (item > max) max = item;
      const value = Number(item);
      if (value === 0) zeros++;
      if (Number.isNaN(value)) nans++;
      else if (!Number.isFinite(value)) infinities++;
      else {
        // Welford's update, which does not cancel where the mean is far from zero.
        const step = value - mean;
        mean += step / ++count;
        squares += step * (value - mean);
      }
    }
  }
  const bound = (value: number | bigint): Figure => {
    if (count + infinities === 0) return null;
    return toFigure(tensor.dtype === 'float32' ? shortestFloat32(value as number) : value);
  };
  return {
    min: bound(min),
    max: bound(max),
    mean: count > 0 ? toFigure(mean) : null,
    std: count > 0 ? toFigure(Math.sqrt(squares / count)) : null,
    nans,
    infinities,
    zeros,
  };
}
