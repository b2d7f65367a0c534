/** What typed arrays do to the numbers that are stored in them. */
import { magnitude, type Interval } from '../../analysis/interval.js';
import type { DType } from '../../api/array/dtypes.js';
import { asInteger, compare, extreme } from './arithmetic.js';
import { wrap } from './bits.js';
import { toNumber } from './coerce.js';
import { context } from './context.js';
import { convert, factsOf, FLOAT32_WHOLE, isScalar, lanewise, pick } from './scalars.js';
import type { Num, Value } from './values.js';

export const TYPED_ARRAYS: ReadonlyMap<string, DType> = new Map([
  ['Float64Array', 'float64'],
  ['Float32Array', 'float32'],
  ['Int32Array', 'int32'],
  ['Int16Array', 'int16'],
  ['Int8Array', 'int8'],
  ['Uint32Array', 'uint32'],
  ['Uint16Array', 'uint16'],
  ['Uint8Array', 'uint8'],
  ['Uint8ClampedArray', 'uint8'],
]);

export function integerRange(dtype: DType): Interval {
  const span = 2 ** Number(/\d+/.exec(dtype)![0]);
  return dtype.startsWith('u') ? [0, span - 1] : [-span / 2, span / 2 - 1];
}

/** `Math.fround`. */
export function roundToFloat32(value: Num): Num {
  if (!isScalar(value)) return Math.fround(value);
  if (value.facts.whole && magnitude(value.facts.range!) <= FLOAT32_WHOLE) return value;
  return convert(convert(value, 'float32'), context().float, { sized: value.facts.sized });
}

function clampToByte(value: Num): Num {
  if (!isScalar(value)) return Uint8ClampedArray.of(value)[0];
  const clamped = pick<Num>(compare('>', value, 0), extreme('min', value, 255), 0);
  return asInteger(
    isScalar(clamped) && !clamped.facts.whole ? lanewise('rint', [clamped]) : clamped,
    [0, 255],
  );
}

/** A value as an array of this class holds it. */
export function stored(value: Value, typed: string | undefined): Value {
  if (!typed) return value;
  const number = toNumber(value);
  if (typed === 'Float64Array') return number;
  if (typed === 'Float32Array') return roundToFloat32(number);
  return typed === 'Uint8ClampedArray'
    ? clampToByte(number)
    : wrap(number, integerRange(TYPED_ARRAYS.get(typed)!));
}

/** Whether adding many terms and then storing gives what storing after each would. */
export function addsInAnyOrder(term: Num, typed: string | undefined): boolean {
  if (!typed || typed === 'Float64Array' || (typed === 'Float32Array' && context().float === 'float32'))
    return true;
  return typed !== 'Uint8ClampedArray' && factsOf(term).whole === true;
}
