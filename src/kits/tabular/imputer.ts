/** Filling in missing values. */
import { oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, DTypeError } from '../../ir/errors.js';
import { range } from '../arrays.js';
import { nx, type ArrayLike, type NDArray } from '../library.js';
import {
  columnsOf,
  fitted,
  meanOf,
  percentileOf,
  readRows,
  readTable,
  sortedColumns,
  type Transformer,
} from './table.js';

const STRATEGIES = ['mean', 'median', 'most_frequent', 'constant'] as const;

/** The options of `fitImputer`. */
export interface ImputerOptions {
  /** By default `'mean'`. Strings need one of the last two. */
  strategy?: (typeof STRATEGIES)[number];
  /** What marks a value as missing: by default NaN, or among strings the empty one. */
  missingValues?: number | string;
  /** For `'constant'`: by default 0, or `'missing_value'`. */
  fillValue?: number | string;
  /** Whether a column with no values at all is filled as by `'constant'`. By default it is dropped. */
  keepEmptyFeatures?: boolean;
  /** For numbers: whether each column that lacked values in the fit adds a column of 0 and 1 that marks them. */
  addIndicator?: boolean;
}

/** A fitted imputer. */
export interface Imputer extends Transformer {
  /** What each column is filled with; NaN for one that is dropped. */
  readonly statistics: readonly (number | string)[];
}

/** The commonest value; at a tie, the least. */
function modeOf(column: string[] | Float64Array): number | string {
  const { values, counts } = nx.uniqueCounts(column);
  return values.take(counts.argmax()).item() as number | string;
}

/** Replaces missing values with a statistic of their column, as scikit-learn's `SimpleImputer`. */
export function fitImputer(table: ArrayLike, options?: ImputerOptions['strategy'] | ImputerOptions): Imputer {
  const given = readOptions<ImputerOptions>(
    ['strategy', 'missingValues', 'fillValue', 'keepEmptyFeatures', 'addIndicator'],
    options,
  );
  const [data] = readTable(table);
  const isText = data.dtype === 'string';
  const { missingValues = isText ? '' : NaN, fillValue = isText ? 'missing_value' : 0, addIndicator } = given;
  const strategy = oneOf('strategy', given.strategy ?? 'mean', isText ? STRATEGIES.slice(2) : STRATEGIES);
  if (
    [missingValues, fillValue].some((value) => typeof value !== (isText ? 'string' : 'number')) ||
    (isText && addIndicator)
  )
    throw new ArgumentError(
      'missingValues and fillValue must be of the same kind as the table, and addIndicator needs numbers.',
    );
  const missingIn = (x: NDArray): NDArray =>
    Number.isNaN(missingValues) ? nx.isnan(x) : nx.equal(x, missingValues);

  const columns = isText
    ? columnsOf(data).map((column) => (column as string[]).filter((value) => value !== missingValues))
    : sortedColumns(nx.where(missingIn(data), NaN, data.astype('float64')));
  const statistics = columns.map((values) => {
    if (strategy === 'constant') return fillValue;
    if (values.length === 0) return given.keepEmptyFeatures ? fillValue : NaN;
    if (strategy === 'most_frequent') return modeOf(values);
    return strategy === 'mean' ? meanOf(values as Float64Array) : percentileOf(values as Float64Array, 50);
  });
  const kept = range(columns.length).filter((i) => strategy === 'constant' || !Number.isNaN(statistics[i]));
  const marked = range(columns.length).filter((i) => columns[i].length !== data.shape[0]);
  const pick = (x: NDArray, indices: number[]): NDArray =>
    indices.length === columns.length ? x : x.take(indices, -1);

  function transform(rows: ArrayLike): NDArray {
    const [x, result] = readRows(rows, columns.length);
    if ((x.dtype === 'string') !== isText)
      throw new DTypeError(`it was fitted on ${isText ? 'strings' : 'numbers'}, and takes only those.`);
    const missing = missingIn(x);
    const fills = nx.array(
      kept.map((i) => statistics[i]),
      result,
    );
    const filled = nx.where(pick(missing, kept), fills, pick(x, kept).astype(result));
    return addIndicator ? nx.concat([filled, pick(missing, marked)], -1) : filled;
  }
  return fitted<Imputer>('Imputer', { statistics, transform });
}

export { fitImputer as fitSimpleImputer };
