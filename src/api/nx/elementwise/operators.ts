/** Single operators under short names, for writing formulas. Nothing is promoted: a number takes its sibling's type. */
import { Tensor, type OnnxOpName, type Scalar } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { constantOf, NDArray } from '../../array/ndarray.js';

/** An array, or a number that takes the type of the array beside it. */
export type Term = NDArray | number | bigint;

const unary =
  (opType: OnnxOpName) =>
  (x: NDArray): NDArray =>
    apply(opType, [x]);

const binary =
  (opType: OnnxOpName) =>
  (a: Term, b: Term): NDArray =>
    apply(opType, [a, b]);

export const abs = unary('Abs');
export const asinh = unary('Asinh');
export const atan = unary('Atan');
export const ceil = unary('Ceil');
export const cos = unary('Cos');
export const cosh = unary('Cosh');
export const exp = unary('Exp');
export const floor = unary('Floor');
export const isInf = unary('IsInf');
export const isNaN = unary('IsNaN');
export const log = unary('Log');
export const neg = unary('Neg');
export const not = unary('Not');
export const reciprocal = unary('Reciprocal');
export const round = unary('Round');
export const sign = unary('Sign');
export const sin = unary('Sin');
export const sinh = unary('Sinh');
export const sqrt = unary('Sqrt');
export const tan = unary('Tan');
export const tanh = unary('Tanh');

export const add = binary('Add');
export const and = binary('And');
export const div = binary('Div');
export const eq = binary('Equal');
export const gt = binary('Greater');
export const lt = binary('Less');
export const max = binary('Max');
export const min = binary('Min');
export const mod = binary('Mod');
export const mul = binary('Mul');
export const or = binary('Or');
export const sub = binary('Sub');

export const square = (x: NDArray): NDArray => mul(x, x);
export const fmod = (a: Term, b: Term): NDArray => apply('Mod', [a, b], { fmod: 1 });
export const where = (test: NDArray, a: Term, b: Term): NDArray => apply('Where', [test, a, b]);

/** A scalar of the type of the real array `x`. */
export const like = (x: NDArray, value: Scalar): NDArray => new NDArray(Tensor.scalar(x.dtype, value));

/** `base ** exponent`. Pow's operands may differ in type, so a number is given the other's here. */
export function pow(base: NDArray | number, exponent: NDArray | number): NDArray {
  const array = (typeof base === 'number' ? exponent : base) as NDArray;
  return apply(
    'Pow',
    [base, exponent].map((x) => (typeof x === 'number' ? like(array, x) : x)),
  );
}

/** One value in the shape of `x`. */
export const filled = (x: NDArray, value: NDArray): NDArray => apply('Expand', [value, apply('Shape', [x])]);

/** Whether `x` is a constant whose elements all pass the test, which makes a guard needless. */
export function knownTo(x: NDArray, test: (value: number) => boolean): boolean {
  return constantOf(x)?.numbers().every(test) ?? false;
}
