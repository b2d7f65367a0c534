/** Sorting numbers into bins. */
import { oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, LimitError } from '../../ir/errors.js';
import { isFloat, range, realArray } from '../arrays.js';
import { composite, isWideInteger } from '../internals.js';
import { nx, type ArrayLike, type NDArray } from '../library.js';
import {
  checked,
  oneHotColumns,
  fitted,
  percentileOf,
  readRows,
  repeatColumns,
  readTable,
  sortedColumns,
  type Transformer,
} from './table.js';

/** The options of `fitBins`. */
export interface BinsOptions {
  /** One number, or one for each column; by default 5. */
  nBins?: number | readonly number[];
  /** Bins of equal counts, the default, or of equal widths. */
  strategy?: 'quantile' | 'uniform';
  /** A column of 0 and 1 for each bin, the default, or the bin's number. */
  encode?: 'onehot' | 'ordinal';
}

/** Fitted bins. Their results are float32. */
export interface Bins extends Transformer {
  /** Each column's edges. A bin holds its lower edge, and the outer bins hold all that lies beyond them. */
  readonly binEdges: readonly (readonly number[])[];
}

const MOST_BINS = 1_000_000;
/** Up to this many edges in a column, comparing a value with each of them is as quick as a search. */
const MOST_COMPARED = 256;

/** The least float32 that is not below `value`. A float32 reaches the one exactly when it reaches the other. */
function roundUp(value: number): number {
  const single = Float32Array.of(value);
  if (single[0] < value) new Int32Array(single.buffer)[0] += value > 0 ? 1 : -1;
  return single[0];
}

function edgesOf(sorted: Float64Array, count: number, uniform: boolean): number[] {
  if (count > MOST_BINS) throw new LimitError(`a column may have at most ${MOST_BINS} bins, not ${count}.`);
  const [least, greatest] = [sorted[0], sorted.at(-1)!];
  if (least === greatest) return [-Infinity, Infinity];
  const spaced = (from: number, to: number): number[] =>
    range(count)
      .map((i) => from + i * ((to - from) / count))
      .concat(to);
  if (uniform) return spaced(least, greatest);
  const edges = spaced(0, 100).map((percent) => percentileOf(sorted, percent));
  // Repeated values make bins of no width, which go.
  return edges.filter((edge, i) => i === 0 || edge - edges[i - 1] > 1e-8);
}

/** Sorts each column into bins, as scikit-learn's `KBinsDiscretizer`. NaN is an error, in the fit and afterwards. */
export function fitBins(table: ArrayLike, options?: number | BinsOptions): Bins {
  const { nBins = 5, ...given } = readOptions<BinsOptions>(['nBins', 'strategy', 'encode'], options);
  const uniform = oneOf('strategy', given.strategy ?? 'quantile', ['quantile', 'uniform']) === 'uniform';
  const encode = oneOf('encode', given.encode ?? 'onehot', ['onehot', 'ordinal']);
  const [data] = readTable(table);
  const columns = sortedColumns(data);
  const counts: readonly number[] = Array.isArray(nBins) ? nBins : columns.map(() => nBins);
  if (counts.length !== columns.length)
    throw new ArgumentError(`nBins must be one number, or one for each of the ${columns.length} columns.`);
  const hasNaN = (i: number): Error =>
    new ArgumentError(`column ${i} holds NaN, which has no bin. Impute it first.`);
  const binEdges = columns.map((column, i) => {
    if (column.length !== data.shape[0]) throw hasNaN(i);
    return edgesOf(column, wholeNumber('nBins', counts[i], 2), uniform);
  });
  const inner = binEdges.map((edges) => edges.slice(1, -1));
  // An edge that is a value of the table must still hold that value once it has been rounded to float32.
  const forFloat32 = inner.map((edges, i) => {
    const values = new Set(columns[i]);
    return Array.from(
      Float64Array.from(edges, (edge) => (values.has(edge) ? Math.fround(edge) : edge)).sort(),
    );
  });

  const most = inner.reduce((count, { length }) => Math.max(count, length), 0);

  function transform(rows: ArrayLike): NDArray {
    const [x] = readRows(rows, inner.length);
    const dtype = realArray(x).dtype === 'float64' || isWideInteger(x) ? 'float64' : 'float32';
    const edges =
      dtype === 'float64'
        ? inner
        : (x.dtype === 'float32' ? forFloat32 : inner).map((list) => list.map(roundUp));
    const values = x.astype(dtype);
    const exact = (): NDArray => {
      const codes = edges.map((list, i) => {
        const column = values.take(i, -1);
        const bins = nx.searchsorted(nx.array(list, dtype), column, { side: 'right' });
        return isFloat(x.dtype) ? checked(nx.isnan(column), bins, () => hasNaN(i)) : bins;
      });
      const counts = inner.map(({ length }) => length + 1);
      return encode === 'ordinal' ? nx.stack(codes, -1).astype('float32') : oneHotColumns(codes, counts);
    };
    const native = (): NDArray => {
      if (encode === 'ordinal') {
        const table = edges.map((list) => range(most).map((i) => list[i] ?? Infinity));
        return values.expandDims(-1).ge(nx.array(table, dtype)).astype('float32').sum(-1);
      }
      const [lower, upper] = [
        edges.map((list) => [-Infinity].concat(list)),
        edges.map((list) => list.concat(Infinity)),
      ];
      const repeated = repeatColumns(values, lower);
      return repeated
        .ge(nx.array(lower.flat(), dtype))
        .and(repeated.lt(nx.array(upper.flat(), dtype)))
        .astype('float32');
    };
    const compares = x.isTraced && most > 0 && (encode === 'onehot' || most <= MOST_COMPARED);
    return compares ? composite('corners', { exact, native }) : exact();
  }
  return fitted<Bins>('Bins', { binEdges, transform });
}

export { fitBins as fitKBinsDiscretizer };
