/** What the fitted transformers share: reading tables, the statistics and codes of a column, and the fitted object. */
import { ArgumentError, ShapeError } from '../../ir/errors.js';
import { describe, floatingType, range, realArray } from '../arrays.js';
import { labelledKit, unless } from '../internals.js';
import { nx, op, type ArrayLike, type DType, type NDArray } from '../library.js';
import { reshapeLast, sizeArray } from '../sizes.js';

/** A fitted step of preprocessing. */
export interface Transformer {
  /** Applies it to one row, `[columns]`, or to any batch of rows. */
  readonly transform: (x: ArrayLike) => NDArray;
}

/** A table, and the dtype of its numeric results. Plain numbers keep all their digits, but give float32. */
export function readTable(table: ArrayLike): [x: NDArray, result: DType] {
  const x = nx.array(table);
  return [
    Array.isArray(table) && x.dtype === 'float32' && typeof firstOf(table) === 'number'
      ? nx.array(table, 'float64')
      : x,
    floatingType(x.dtype),
  ];
}

function firstOf(list: unknown): unknown {
  while (Array.isArray(list)) [list] = list;
  return list;
}

/** As `readTable`, for rows that must have as many columns as the fit saw. */
export function readRows(rows: ArrayLike, columns: number): [x: NDArray, result: DType] {
  const [x, result] = readTable(rows);
  const width = x.shape.at(-1);
  if (width === undefined || (typeof width === 'number' && width !== columns))
    throw new ShapeError(
      `it was fitted on ${columns} columns, which the last axis of ${describe(x)} must match.`,
    );
  // A dynamic width that is wrong fails this reshape, where it might have been broadcast.
  return [width === columns ? x : reshapeLast(x, 1, [columns]), result];
}

/** The columns of a table to fit on. */
export function columnsOf(x: NDArray): (string | number | bigint)[][] {
  const [values, shape] = [x.data, x.shape as number[]];
  // The data of a complex table has two numbers for each element.
  if (shape.length !== 2 || values.length === 0 || values.length !== x.size)
    throw new ShapeError(
      `fitting needs a table [rows, columns] that is not empty, not ${describe(x)}. Reshape one column to [-1, 1].`,
    );
  return range(shape[1]).map((column) => range(shape[0]).map((row) => values[row * shape[1] + column]));
}

/** The numbers of each column in order, without NaN. */
export function sortedColumns(x: NDArray): Float64Array[] {
  return columnsOf(realArray(x).astype('float64')).map((column, i) => {
    const sorted = Float64Array.from(column as number[])
      .filter((value) => !Number.isNaN(value))
      .sort();
    if (sorted[0] === -Infinity || sorted.at(-1) === Infinity)
      throw new ArgumentError(
        `column ${i} holds an infinity. Replace it with a number, or with NaN if it is missing.`,
      );
    return sorted;
  });
}

/** The mean. A second pass takes out the rounding error of the first. */
export function meanOf(values: Float64Array): number {
  const rough = values.reduce((sum, value) => sum + value, 0) / values.length;
  return rough + values.reduce((sum, value) => sum + (value - rough), 0) / values.length;
}

/** NumPy's percentile of sorted values, step for step, since its last digit decides the bin of a value at an edge. */
export function percentileOf(sorted: Float64Array, percent: number): number {
  const place = (sorted.length - 1) * (percent / 100);
  const [below, above, share] = [sorted[Math.floor(place)], sorted[Math.ceil(place)], place % 1];
  return share < 0.5 ? below + (above - below) * share : above - (above - below) * (1 - share);
}

/** `codes`, unless any of `bad` is true: then `fault` is thrown, or a run fails. */
export function checked(bad: NDArray, codes: NDArray, fault: () => Error): NDArray {
  const zero = unless(bad.any(), 0, fault);
  return zero === 0 ? codes : codes.add(sizeArray(zero));
}

/** Each column's codes as `counts[i]` columns of 0 and 1, side by side. A negative code gives only zeros. */
export function oneHotColumns(codes: readonly NDArray[], counts: readonly number[]): NDArray {
  return nx.concat(
    codes.map((code, i) => nx.oneHot(code, counts[i])),
    -1,
  );
}

/** Each column of `x`, repeated once for each item of its list. */
export function repeatColumns(x: NDArray, lists: readonly (readonly unknown[])[]): NDArray {
  const columns = nx.array(
    lists.flatMap((list, i) => list.map(() => i)),
    'int64',
  );
  return op.Gather(x, columns, { axis: x.ndim - 1 });
}

/** Not a plain record, so `jit` takes one as a constant and does not look for arrays in it. */
class Fitted {}

const freeze = (value: unknown): unknown => (Array.isArray(value) ? Object.freeze(value.map(freeze)) : value);

/** A frozen object of these members, whose methods name themselves in errors. */
export function fitted<T extends Transformer>(name: string, members: T): T {
  const entries = Object.entries(members).map(([key, member]) => [
    key,
    typeof member === 'function' ? labelledKit(`${name}.${key}`, member) : freeze(member),
  ]);
  return Object.freeze(Object.assign(new Fitted(), Object.fromEntries(entries))) as T;
}
