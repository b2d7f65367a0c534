/** Lookup tables. A key is first turned into its position, so that values of any dtype stay exact. */
import { describeValue, isRecord, readOptions } from '../../../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  IndexError,
  isInteger,
  NO_ATTRIBUTES,
  range,
  ShapeError,
  TensorTable,
  tensorType,
  type IrFunction,
  type Scalar,
  type Tensor,
} from '../../../ir/index.js';
import {
  activeRecorder,
  addFunction,
  importDomain,
  Recorder,
  valueOn,
  withRecorder,
} from '../../../trace/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import { cast, promote, toIndices, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { describe, NDArray, tensorOf } from '../../array/ndarray.js';
import { sizesOf, staticSizeAt } from '../../array/sizes.js';
import { broadcastTo, expandDims } from '../shape/reshape.js';

/** A record, a `Map`, or the keys and the values as a pair of lists or arrays. */
export type LookupTable =
  | Readonly<Record<string, ArrayLike>>
  | ReadonlyMap<string | number | bigint, ArrayLike>
  | readonly [keys: ArrayLike, values: ArrayLike]
  | { readonly keys: ArrayLike; readonly values: ArrayLike };

/** The options of `lookup`. */
export interface LookupOptions {
  /** The value for a key that the table lacks. Without it, such a key is an error. */
  default?: ArrayLike;
  /** The dtype of the values. By default numbers are float32, as everywhere, and bigints are int64. */
  dtype?: DType;
}

/** Keys are attributes, which nodes cannot share. Past this many, the node goes into a function that all uses call. */
const MAX_INLINE_KEYS = 1024;
const DOMAIN = 'onnx-array';

function columnsOf(table: LookupTable, textKeys: boolean): readonly [keys: ArrayLike, values: ArrayLike] {
  if (table instanceof Map) return [Array.from(table.keys()), Array.from(table.values())];
  if (Array.isArray(table) && table.length === 2) return [table[0], table[1]];
  if (!isRecord(table))
    throw new ArgumentError(
      `the table must be a record, a Map or [keys, values], not ${describeValue(table)}.`,
    );
  const [names, values] = [Object.keys(table), Object.values(table) as ArrayLike[]];
  const columns = table as { keys: ArrayLike; values: ArrayLike };
  if (names.length === 2 && typeof columns.keys === 'object' && typeof columns.values === 'object')
    return [columns.keys, columns.values];
  // A record holds its whole-number keys as text.
  return [textKeys ? names : names.map((name) => (/^-?\d+$/.test(name) ? BigInt(name) : name)), values];
}

function readKeys(given: ArrayLike, wanted: NDArray): Tensor {
  const keys = toNDArray(given, Array.isArray(given) ? wanted.dtype : undefined);
  if (wanted.dtype === 'string' ? keys.dtype !== 'string' : !isInteger(keys.dtype))
    throw new DTypeError(`a table with ${keys.dtype} keys cannot look up ${describe(wanted)}.`);
  if (keys.ndim !== 1) throw new ShapeError(`the table's keys must be a list, not ${describe(keys)}.`);
  const tensor = tensorOf(cast(keys, wanted.dtype));
  const seen = new Set<Scalar>();
  for (const key of tensor.data as Iterable<Scalar>) {
    if (seen.has(key)) throw new ArgumentError(`the table has the key ${describeValue(key)} twice.`);
    seen.add(key);
  }
  return tensor;
}

function encode(wanted: NDArray, keys: Tensor): NDArray {
  const attributes = {
    [keys.dtype === 'string' ? 'keys_strings' : 'keys_int64s']: keys.data,
    values_int64s: range(keys.size),
    default_int64: -1,
  };
  return applyMulti('LabelEncoder', [wanted], attributes, 1)[0];
}

/** For each trace: the function that it has made for each list of keys. */
const encoders = new WeakMap<Recorder, TensorTable<IrFunction>>();

function addEncoder(root: Recorder, keys: Tensor): IrFunction {
  const inner = new Recorder();
  // No shape, so that uses of any rank share it.
  const input = new NDArray(inner.input(tensorType(keys.dtype)));
  withRecorder(inner, () => inner.output(valueOn(inner, encode(input, keys).handle)));
  // A name for each table, since overloads would need a later IR version.
  const name = `Lookup${root.functions.size}`;
  importDomain(root, DOMAIN, name, 1);
  return addFunction(root, {
    domain: DOMAIN,
    name,
    overload: '',
    body: inner.graph,
    attributes: new Map(),
    opsets: new Map(),
  });
}

/** As `encode`, through a local function. */
function encodeShared(recorder: Recorder, wanted: NDArray, keys: Tensor): NDArray {
  const made = encoders.get(recorder.root) ?? new TensorTable<IrFunction>();
  encoders.set(recorder.root, made);
  const { name, overload } = made.intern(keys, () => addEncoder(recorder.root, keys));
  const type = tensorType('int64', wanted.shape);
  const call = recorder.record(DOMAIN, name, [valueOn(recorder, wanted.handle)], NO_ATTRIBUTES, [{ type }]);
  call.overload = overload;
  call.outputs[0].declared = true;
  return new NDArray(call.outputs[0]);
}

/** The position of each key in the table, or -1. */
function positionsIn(keys: Tensor, wanted: NDArray): NDArray {
  const { data, size } = keys;
  const recorder = activeRecorder();
  if (keys.dtype === 'int64' && (data as BigInt64Array).every((key, i) => key === BigInt(i))) {
    const outside = apply('Or', [apply('Less', [wanted, 0]), apply('Greater', [wanted, size - 1])]);
    return apply('Where', [outside, -1, wanted]);
  }
  return recorder && wanted.isTraced && size > MAX_INLINE_KEYS
    ? encodeShared(recorder, wanted, keys)
    : encode(wanted, keys);
}

/**
 * The table's value for each key. Keys are strings or integers. A value may be a row, whose axes follow those of `keys`.
 *
 * @example
 * nx.lookup(words, { ant: 1n, bee: 2n }, { default: 0 });
 * nx.lookup(ids, [[7, 42], ['seven', 'answer']], { default: '?' });
 */
export function lookup(keys: ArrayLike, table: LookupTable, options?: LookupOptions): NDArray {
  const { default: fallback, dtype } = readOptions<LookupOptions>(['default', 'dtype'], options);
  const read = toNDArray(keys);
  const wanted = read.dtype === 'string' ? read : toIndices(keys);
  const [keyList, valueList] = columnsOf(table, read.dtype === 'string');
  const known = readKeys(keyList, wanted);
  if (known.size === 0) throw new ArgumentError('the table is empty.');
  const given = [valueList, ...(fallback === undefined ? [] : [fallback])];
  const [values, otherwise] =
    dtype === undefined ? promote(given) : given.map((x) => toNDArray(x, checkDType(dtype)));
  if (values.ndim === 0 || staticSizeAt(values, 0) !== known.size)
    throw new ShapeError(`the table has ${known.size} keys, but its values are ${describe(values)}.`);

  const at = positionsIn(known, wanted);
  const missing = apply('Less', [at, 0]);
  if (otherwise) {
    const rows = expandDims(
      missing,
      range(values.ndim - 1).map((i) => missing.ndim + i),
    );
    return apply('Where', [
      rows,
      broadcastTo(otherwise, sizesOf(values).slice(1)),
      apply('Gather', [values, at]),
    ]);
  }
  const stray = missing.isTraced ? -1 : (missing.data as Uint8Array).indexOf(1);
  if (stray >= 0)
    throw new IndexError(`the table has no key ${describeValue(wanted.data[stray])}. Give a default.`);
  // A position past the end fails the run.
  return apply('Gather', [values, apply('Where', [missing, known.size, at])]);
}
