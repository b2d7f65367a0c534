/** Encoders of categories, which are strings or whole numbers. */
import { describeValue, oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, DTypeError } from '../../ir/errors.js';
import { isFloat, range, realArray } from '../arrays.js';
import { composite } from '../internals.js';
import { nx, type ArrayLike, type NDArray } from '../library.js';
import {
  checked,
  oneHotColumns,
  columnsOf,
  fitted,
  readRows,
  readTable,
  repeatColumns,
  type Transformer,
} from './table.js';

/** A string, or a whole number: a bigint if the table was int64 or uint64. */
export type Category = string | number | bigint;

/** A fitted encoder. Its results are float32. */
export interface Encoder extends Transformer {
  /** Each column's categories, in the order of their codes. */
  readonly categories: readonly (readonly Category[])[];
}

/** The options of `fitOneHotEncoder`. */
export interface OneHotEncoderOptions {
  /** Each column's categories. By default those in the table, sorted as Python sorts them. */
  categories?: Encoder['categories'];
  /** An unseen value is an error, by default, or gives only zeros. */
  handleUnknown?: 'error' | 'ignore';
  /** Leaves out the first category of every column, or of those that have two. */
  drop?: 'first' | 'if_binary';
}

/** The options of `fitOrdinalEncoder`. */
export interface OrdinalEncoderOptions extends Pick<OneHotEncoderOptions, 'categories'> {
  /** An unseen value is an error, by default, or gives `unknownValue`. */
  handleUnknown?: 'error' | 'use_encoded_value';
  /** The code of an unseen value, such as -1 or NaN. Giving it implies `'use_encoded_value'`. */
  unknownValue?: number;
}

const isCategory = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value);

/** The different values of a column, in Python's order: that of code points, for strings. */
function distinct(column: readonly Category[]): Category[] {
  const values = nx.array(Array.from(new Set(column)), typeof column[0] === 'number' ? 'float64' : undefined);
  return Array.from<Category>(nx.uniqueValues(values).data);
}

/** Whether each number is each category in its column's list, as 0 and 1 in one row. */
function matches(x: NDArray, lists: Encoder['categories']): NDArray {
  if (!isFloat(x.dtype))
    return repeatColumns(x.astype('int64'), lists)
      .eq(
        nx.array(
          lists.flat().map((value) => BigInt.asIntN(64, BigInt(value))),
          'int64',
        ),
      )
      .astype('float32');
  const [dtype, round] =
    x.dtype === 'float64' ? (['float64', Number] as const) : (['float32', Math.fround] as const);
  // A category that the type cannot hold matches nothing.
  const keys = lists
    .flat()
    .map((value) => (BigInt(round(Number(value))) === BigInt(value) ? Number(value) : Infinity));
  return repeatColumns(x.astype(dtype), lists).eq(nx.array(keys, dtype)).astype('float32');
}

/** Up to this many weights, a matrix turns matches into codes. */
const MOST_WEIGHTS = 1 << 16;

/** Encodes rows, either from the codes of each column, where -1 is unseen, or from the numbers themselves. */
type Encode = (
  rows: ArrayLike,
  fromCodes: (codes: NDArray[]) => NDArray,
  fromNumbers?: (x: NDArray) => NDArray,
) => NDArray;

function fitCodes(
  table: ArrayLike,
  given: Encoder['categories'] | undefined,
  strict: boolean,
): [Encoder['categories'], Encode] {
  const [data] = readTable(table);
  const isText = data.dtype === 'string';
  const columns = columnsOf(data);
  const lists = given ?? columns.map((column) => distinct(column));
  if (
    !Array.isArray(lists) ||
    lists.length !== columns.length ||
    !lists.every((list) => Array.isArray(list) && list.length > 0)
  )
    throw new ArgumentError(`categories must hold a list for each of the ${columns.length} columns.`);
  const categories = lists.map((list: Category[], i) => {
    const odd = list.findIndex((value) => !isCategory(value) || (typeof value === 'string') !== isText);
    if (odd >= 0)
      throw new DTypeError(
        `${describeValue(list[odd])} cannot be a category of column ${i}: a table's categories are all strings or all whole numbers.`,
      );
    return list.slice();
  });

  function codesOf(x: NDArray, i: number): NDArray {
    const values = x.take(i, -1);
    const keys = isText ? values : values.astype('int64');
    const found = nx.lookup(keys, [categories[i], range(categories[i].length)], {
      default: -1,
      dtype: 'int64',
    });
    // A fraction or NaN is no category, whatever integer it was cast to.
    const codes = isFloat(x.dtype) ? nx.where(keys.astype(x.dtype).eq(values), found, -1) : found;
    if (!strict) return codes;
    return checked(codes.lt(0), codes, () => {
      const value = codes.isTraced
        ? 'a value'
        : describeValue(values.data[(codes.data as BigInt64Array).indexOf(-1n)]);
      return new ArgumentError(`${value} is not a category of column ${i}. Set handleUnknown to allow it.`);
    });
  }
  const encode: Encode = (rows, fromCodes, fromNumbers) => {
    const [x] = readRows(rows, categories.length);
    if ((x.dtype === 'string') !== isText)
      throw new DTypeError(`it was fitted on ${isText ? 'strings' : 'numbers'}, and takes only those.`);
    const exact = (): NDArray => fromCodes(categories.map((_, i) => codesOf(x, i)));
    if (!fromNumbers || isText || !x.isTraced) return exact();
    return composite('checks', { exact, native: () => fromNumbers(realArray(x)) });
  };
  // Given lists may repeat a category, or lack one of the table's.
  if (given) encode(data, ([codes]) => codes);
  return [categories, encode];
}

/** Turns each column into one column of 0 and 1 for each of its categories. */
export function fitOneHotEncoder(table: ArrayLike, options?: OneHotEncoderOptions): Encoder {
  const given = readOptions<OneHotEncoderOptions>(['categories', 'handleUnknown', 'drop'], options);
  const strict = oneOf('handleUnknown', given.handleUnknown ?? 'error', ['error', 'ignore']) === 'error';
  const drop = oneOf('drop', given.drop, ['first', 'if_binary', undefined]);
  const [categories, encode] = fitCodes(table, given.categories, strict);
  const dropped = categories.map(({ length }) => drop === 'first' || (drop === 'if_binary' && length === 2));
  const counts = categories.map(({ length }, i) => length - Number(dropped[i]));
  const transform = (rows: ArrayLike): NDArray =>
    encode(
      rows,
      (columns) =>
        oneHotColumns(
          columns.map((codes, i) => (dropped[i] ? codes.sub(1) : codes)),
          counts,
        ),
      (x) =>
        matches(
          x,
          categories.map((list, i) => list.slice(Number(dropped[i]))),
        ),
    );
  return fitted<Encoder>('OneHotEncoder', { categories, transform });
}

/** Turns each value into the position of its category. */
export function fitOrdinalEncoder(table: ArrayLike, options?: OrdinalEncoderOptions): Encoder {
  const { unknownValue, ...given } = readOptions<OrdinalEncoderOptions>(
    ['categories', 'handleUnknown', 'unknownValue'],
    options,
  );
  const strict = unknownValue === undefined;
  const rule = strict ? 'error' : 'use_encoded_value';
  if ((given.handleUnknown ?? rule) !== rule || !(strict || typeof unknownValue === 'number'))
    throw new ArgumentError(
      `handleUnknown must be 'error' with no unknownValue, or 'use_encoded_value' with a number.`,
    );
  const [categories, encode] = fitCodes(table, given.categories, strict);
  if (!strict && categories.some((list) => unknownValue in list))
    throw new ArgumentError(`unknownValue ${unknownValue} is the code of a category. Use -1 or NaN.`);
  // Each match counts one more than its code, so that no match at all comes out as -1.
  function fromNumbers(x: NDArray): NDArray {
    const weights = categories.flatMap((list, i) =>
      list.map((_, code) => categories.map((__, j) => (i === j ? code + 1 : 0))),
    );
    return matches(x, categories).matmul(nx.array(weights, 'float32')).sub(1);
  }
  const isSmall = categories.flat().length * categories.length <= MOST_WEIGHTS;
  function transform(rows: ArrayLike): NDArray {
    const codes = encode(
      rows,
      (columns) => nx.stack(columns, -1).astype('float32'),
      isSmall ? fromNumbers : undefined,
    );
    return strict || unknownValue === -1 ? codes : nx.where(codes.lt(0), unknownValue, codes);
  }
  return fitted<Encoder>('OrdinalEncoder', { categories, transform });
}
