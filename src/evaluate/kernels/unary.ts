/** Elementwise operators of one input. */
import { isFloat } from '../../ir/index.js';
import { forType, roundEven, type Operation } from '../arithmetic.js';
import type { Kernel, Kernels } from '../kernel.js';
import { erf } from '../special.js';
import { requireFloat, unsupported } from '../storage.js';
import { map } from '../walk.js';

/** Computes in float64 and rounds once to the input's type. */
const real =
  (f: (x: number) => number): Kernel =>
  ([x]) =>
    map(requireFloat(x.dtype), [x], f);

const unary =
  (operation: Operation): Kernel =>
  ([x]) =>
    map(x.dtype, [x], forType(operation, x.dtype));

const rounding =
  (f: (x: number) => number): Kernel =>
  ([x]) => {
    if (x.dtype === 'string') throw unsupported(x.dtype);
    return isFloat(x.dtype) ? map(x.dtype, [x], f) : x;
  };

export const unaryKernels: Kernels = {
  Acos: real(Math.acos),
  Acosh: real(Math.acosh),
  Asin: real(Math.asin),
  Asinh: real(Math.asinh),
  Atan: real(Math.atan),
  Atanh: real(Math.atanh),
  Cos: real(Math.cos),
  Cosh: real(Math.cosh),
  Erf: real(erf),
  Exp: real(Math.exp),
  Log: real(Math.log),
  Reciprocal: real((x) => 1 / x),
  Sin: real(Math.sin),
  Sinh: real(Math.sinh),
  Sqrt: real(Math.sqrt),
  Tan: real(Math.tan),
  Tanh: real(Math.tanh),

  Ceil: rounding(Math.ceil),
  Floor: rounding(Math.floor),
  Round: rounding(roundEven),

  Abs: unary({ float: Math.abs, int: Math.abs, big: (x) => (x < 0n ? -x : x), bool: (x) => x }),
  Neg: unary({ float: (x) => -x, int: (x) => -x, big: (x) => -x }),
  // The sign of -0 is +0.
  Sign: unary({ float: (x) => Math.sign(x) + 0, int: Math.sign, big: (x) => BigInt(Math.sign(Number(x))) }),
  Not: unary({ bool: (x) => 1 - x }),
  BitwiseNot: unary({ int: (x) => ~x, big: (x) => ~x, bool: (x) => 1 - x }),

  IsNaN: ([x]) => map('bool', [x], (value: number) => Number(Number.isNaN(value))),
  IsInf: ([x], c) => {
    const [positive, negative] = [c.int('detect_positive'), c.int('detect_negative')];
    return map('bool', [x], (value: number) =>
      (positive && value === Infinity) || (negative && value === -Infinity) ? 1 : 0,
    );
  },
};
