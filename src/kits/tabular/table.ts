/** What the fitted transformers share: reading tables, the statistics of a column, and the fitted object. */
import { ArgumentError, range, ShapeError, type Scalar } from '../../ir/index.js';
import { cast, real, toNDArray, type ArrayLike } from '../../api/array/coerce.js';
import { floatingType, type DType } from '../../api/array/dtypes.js';
import { labelled } from '../../api/array/label.js';
import { describe, tensorOf, type NDArray } from '../../api/array/ndarray.js';
import { reshapeLast } from '../../api/nx/shape/parts.js';

/** A fitted step of preprocessing. */
export interface Transformer {
  /** Applies it to one row, `[columns]`, or to any batch of rows. */
  readonly transform: (x: ArrayLike) => NDArray;
}

/** A table, and the dtype of its numeric results. Plain numbers keep all their digits, but give float32. */
export function readTable(table: ArrayLike): [x: NDArray, result: DType] {
  const x = toNDArray(table);
  return [
    Array.isArray(table) && x.dtype === 'float32' && typeof firstOf(table) === 'number'
      ? toNDArray(table, 'float64')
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
export function columnsOf(x: NDArray): Scalar[][] {
  const { shape, size } = tensorOf(x);
  if (shape.length !== 2 || size === 0)
    throw new ShapeError(
      `fitting needs a table [rows, columns] that is not empty, not ${describe(x)}. Reshape one column to [-1, 1].`,
    );
  const values = tensorOf(x).values();
  return range(shape[1]).map((column) => range(shape[0]).map((row) => values[row * shape[1] + column]));
}

/** The numbers of each column in order, without NaN. */
export function sortedColumns(x: NDArray): Float64Array[] {
  real(x.dtype);
  return columnsOf(cast(x, 'float64')).map((column, i) => {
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

/** Not a plain record, so `jit` takes one as a constant and does not look for arrays in it. */
class Fitted {}

const freeze = (value: unknown): unknown => (Array.isArray(value) ? Object.freeze(value.map(freeze)) : value);

/** A frozen object of these members, whose methods name themselves in errors. */
export function fitted<T extends Transformer>(name: string, members: T): T {
  const entries = Object.entries(members).map(([key, member]) => [
    key,
    typeof member === 'function' ? labelled(`${name}.${key}`, member) : freeze(member),
  ]);
  return Object.freeze(Object.assign(new Fitted(), Object.fromEntries(entries))) as T;
}
