/** The bit operators of JS, which work on 32-bit integers. Shifts and masks are arithmetic, which every opset has. */
import { atCorners, magnitude, type Interval } from '../../analysis/interval.js';
import { asInteger, isStrayNaN, subtract } from './arithmetic.js';
import { call } from './context.js';
import { convert, derivedFacts, factsOf, FLOAT32_WHOLE, iota, isScalar, lanewise, pick } from './scalars.js';
import { Scalar, type Facts, type Num } from './values.js';

export type BitOperator = '&' | '|' | '^' | '<<' | '>>' | '>>>';

const INT32: Interval = [-(2 ** 31), 2 ** 31 - 1];
const UINT32: Interval = [0, 2 ** 32 - 1];

const CONSTANT: Record<BitOperator, (a: number, b: number) => number> = {
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

const NAMES = {
  '&': 'bitwiseAnd',
  '|': 'bitwiseOr',
  '^': 'bitwiseXor',
  '<<': 'leftShift',
  '>>': 'rightShift',
};

function integerFacts(operands: Num[], range: Interval): Facts {
  const { sized } = derivedFacts(operands);
  return { range, whole: true, sized, exact: !sized && magnitude(range) > FLOAT32_WHOLE };
}

/** Wraps a number into a range whose size is a power of two, as ToInt32 and a store into a typed array do. NaN becomes 0. */
export function wrap(value: Num, range: Interval): Num {
  const span = range[1] - range[0] + 1;
  if (!isScalar(value)) return (((value >>> 0) - range[0]) % span) + range[0];
  let integer = value;
  if (value.facts.whole) {
    const known = value.facts.range!;
    if (known[0] >= range[0] && known[1] <= range[1]) return asInteger(value, range);
  } else if (value.array.dtype.startsWith('float')) {
    // Casting a float that is out of range is undefined.
    const rest = value.facts.range ? value : lanewise('fmod', [value, 2 ** 32]);
    integer = pick<Num>(isStrayNaN(rest), 0, rest) as Scalar;
  }
  const facts = integerFacts([value], range);
  const step = (name: string, x: Scalar, by: number): Scalar =>
    by === 0 ? x : lanewise(name, [x, by], 'int64', facts);
  return step('add', step('remainder', step('subtract', integer, range[0]), span), range[0]);
}

const rangeOf = (value: Num): Interval => factsOf(value).range!;

const integerOp = (name: string, operands: Num[], range: Interval): Scalar =>
  lanewise(name, operands, 'int64', integerFacts(operands, range));

function wrappedProduct(a: Num, b: Num): Num {
  const range = atCorners(rangeOf(a), rangeOf(b), (x, y) => x * y);
  return wrap(integerOp('multiply', [a, b], range), INT32);
}

/** `Math.imul`. */
export const multiply32 = (a: Num, b: Num): Num =>
  isScalar(a) || isScalar(b) ? wrappedProduct(wrap(a, INT32), wrap(b, INT32)) : Math.imul(a, b);

const powersOfTwo = (): number[] => iota(32).map((bit) => 2 ** bit);

/** `Math.clz32`. */
export function leadingZeros(value: Num): Num {
  if (!isScalar(value)) return Math.clz32(value);
  const { array, depth } = convert(wrap(value, UINT32) as Scalar, 'float64');
  const clear = call('less', call('expandDims', array, -1), call('array', powersOfTwo(), 'float64'));
  return new Scalar(call('sum', call('astype', clear, 'float64'), -1), depth, integerFacts([value], [0, 32]));
}

function shift(op: '<<' | '>>' | '>>>', a: Num, b: Num): Num {
  const [value, count] = [wrap(a, op === '>>>' ? UINT32 : INT32), bitwise('&', b, 31)];
  if (count === 0) return value;
  const factor = isScalar(count)
    ? new Scalar(
        call('take', call('array', powersOfTwo(), 'int64'), count.array),
        count.depth,
        integerFacts([count], [1, 2 ** 31]),
      )
    : 2 ** count;
  if (op === '<<') return wrappedProduct(value, factor);
  const [[low, high], [least]] = [rangeOf(value), rangeOf(factor)];
  const range: Interval = [Math.floor(Math.min(low, 0) / least), Math.floor(Math.max(high, 0) / least)];
  return integerOp('floorDivide', [value, factor], range);
}

/** Whether the operands are arrays of `nx` with bits of their own, which keep their dtype. */
const haveOwnBits = (operands: Num[]): boolean =>
  operands.some(isScalar) &&
  operands.every((x) => (isScalar(x) ? x.facts.native && /int/.test(x.array.dtype) : Number.isInteger(x)));

export function bitwise(op: BitOperator, a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return CONSTANT[op](a, b);
  if (op !== '>>>' && haveOwnBits([a, b])) return lanewise(NAMES[op], [a, b]);
  if (op === '<<' || op === '>>' || op === '>>>') return shift(op, a, b);
  const [given, other] = isScalar(a) ? [a, b] : [b, a];
  const y = wrap(other, INT32);
  if (op === '&' && !isScalar(y) && y >= 0 && (y & (y + 1)) === 0) return wrap(given, [0, y]);
  const x = wrap(given, INT32);
  if (y === (op === '&' ? -1 : 0)) return x;
  const tops = [x, y].map(rangeOf).flatMap(([low, high]) => (low >= 0 ? [high] : []));
  let range = INT32;
  if (op === '&' && tops.length > 0) range = [0, Math.min(...tops)];
  else if (tops.length === 2) range = [0, 2 ** (32 - Math.clz32(Math.max(...tops))) - 1];
  return convert(lanewise(NAMES[op], [x, y], 'int32'), 'int64', integerFacts([x, y], range));
}

/** `~a`. */
export const invert = (a: Num): Num =>
  haveOwnBits([a]) ? lanewise('invert', [a]) : subtract(-1, wrap(a, INT32));
