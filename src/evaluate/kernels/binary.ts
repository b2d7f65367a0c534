/** Elementwise operators of several inputs. */
import { ELEMENTS, isBigInt, isFloat, isInteger, type ElementType, type Tensor } from '../../ir/index.js';
import { ADD, compareStrings, floorMod, forType, MAX, MIN, MULTIPLY, type Operation } from '../arithmetic.js';
import { cast } from '../cast.js';
import type { Kernel, Kernels } from '../kernel.js';
import { requireFloat, unsupported, type Item } from '../storage.js';
import { map } from '../walk.js';

/** Combines any number of inputs, from left to right. */
function combine(operation: Operation, inputs: readonly Tensor[]): Tensor {
  const f = forType(operation, inputs[0].dtype);
  return inputs.reduce((a, b) => map(a.dtype, [a, b], f));
}

const binary =
  (operation: Operation): Kernel =>
  (inputs) =>
    combine(operation, inputs);

const comparison =
  (holds: (a: number, b: number) => boolean): Kernel =>
  (inputs) =>
    inputs[0].dtype === 'string'
      ? map('bool', inputs, (a: string, b: string) => Number(holds(compareStrings(a, b), 0)))
      : map('bool', inputs, (a: number, b: number) => (holds(a, b) ? 1 : 0));

const bitwise = (small: (a: number, b: number) => number, big: Operation['big']): Kernel =>
  binary({ int: small, bool: small, big });

/** The sum of several inputs, with floats left in float64 so that they are rounded once. */
function wideSum(inputs: readonly Tensor[]): Tensor {
  const [first, ...rest] = inputs;
  return combine(ADD, [isFloat(first.dtype) ? cast(first, 'float64') : first, ...rest]);
}

// An integer array stores NaN and the infinities as 0, which is the result for a zero divisor.
const DIVIDE: Operation = { float: (a, b) => a / b, int: (a, b) => a / b, big: (a, b) => b && a / b };
const TRUNCATED_MOD: Operation = { float: (a, b) => a % b, int: (a, b) => a % b, big: (a, b) => b && a % b };
const FLOORED_MOD: Operation = { float: floorMod, int: floorMod, big: (a, b) => b && ((a % b) + b) % b };

/** C's `pow`, which unlike JS's gives 1 for `1 ** NaN` and `(-1) ** Infinity`. */
function realPower(base: Item, exponent: Item): number {
  const [x, y] = [Number(base), Number(exponent)];
  // V8's power may be an ulp off, which shows most in powers of ten. Its parser rounds them correctly.
  if (x === 10 && Number.isSafeInteger(y)) return Number(`1e${y}`);
  return x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y;
}

function integerPower(dtype: ElementType): (base: Item, exponent: Item) => Item {
  const multiply = forType(MULTIPLY, dtype);
  const [zero, one] = isBigInt(dtype) ? [0n, 1n] : [0, 1];
  return (base, exponent) => {
    let bits = BigInt(exponent);
    if (bits < 0n && Math.abs(Number(base)) !== 1) return zero;
    let result: Item = one;
    for (bits = bits < 0n ? -bits : bits; bits > 0n; bits >>= 1n, base = multiply(base, base)) {
      if (bits & 1n) result = multiply(result, base);
    }
    return result;
  };
}

function shift(left: boolean, dtype: ElementType): Operation {
  const { bits } = ELEMENTS[dtype];
  const clamp = (count: number | bigint): number => (count < 0 || count > bits ? bits : Number(count));
  // Scaling by a power of two is exact, and unlike JS's shifts it takes a count of 32.
  return left
    ? { int: (a, b) => a * 2 ** clamp(b), big: (a, b) => a << BigInt(clamp(b)) }
    : { int: (a, b) => Math.floor(a / 2 ** clamp(b)), big: (a, b) => a >> BigInt(clamp(b)) };
}

export const binaryKernels: Kernels = {
  Add: binary(ADD),
  Sub: binary({ float: (a, b) => a - b, int: (a, b) => a - b, big: (a, b) => a - b }),
  Mul: binary(MULTIPLY),
  Div: binary(DIVIDE),
  Mod: (inputs, c) => combine(c.flag('fmod') ? TRUNCATED_MOD : FLOORED_MOD, inputs),
  Pow: ([x, y]) => {
    if (x.dtype === 'string' || y.dtype === 'string') throw unsupported('string');
    if (isInteger(x.dtype) && isInteger(y.dtype)) return map(x.dtype, [x, y], integerPower(x.dtype));
    return cast(map(isFloat(x.dtype) ? x.dtype : 'float64', [x, y], realPower), x.dtype);
  },

  Max: binary(MAX),
  Min: binary(MIN),
  Sum: (inputs) => cast(wideSum(inputs), inputs[0].dtype),
  Mean: (inputs) => map(requireFloat(inputs[0].dtype), [wideSum(inputs)], (x: number) => x / inputs.length),
  Clip: ([x, low, high]) => {
    const raised = low ? combine(MAX, [x, low]) : x;
    return (high ? combine(MIN, [raised, high]) : raised).reshaped(x.shape);
  },

  Equal: comparison((a, b) => a === b),
  Greater: comparison((a, b) => a > b),
  GreaterOrEqual: comparison((a, b) => a >= b),
  Less: comparison((a, b) => a < b),
  LessOrEqual: comparison((a, b) => a <= b),
  Where: (inputs) => map(inputs[1].dtype, inputs, (test: number, a: Item, b: Item) => (test ? a : b)),

  And: binary({ bool: (a, b) => a & b }),
  Or: binary({ bool: (a, b) => a | b }),
  Xor: binary({ bool: (a, b) => a ^ b }),
  BitwiseAnd: bitwise(
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  BitwiseOr: bitwise(
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  BitwiseXor: bitwise(
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  BitShift: (inputs, c) =>
    combine(shift(c.oneOf('direction', ['LEFT', 'RIGHT']) === 'LEFT', inputs[0].dtype), inputs),
};
