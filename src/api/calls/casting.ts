/** NumPy's `dtype` and `casting`, which act on the operands alone and so are the same for every function. */
import { isScalar } from '../../arguments/index.js';
import { DTypeError, isFloat, isInteger } from '../../ir/index.js';
import { cast, resultType, toNDArray, type ArrayLike } from '../array/coerce.js';
import { checkDType, complexType, isComplex, type DType } from '../array/dtypes.js';
import { NDArray } from '../array/ndarray.js';
import { canCast, type Casting } from '../nx/dtypes.js';
import { each } from './positional.js';

/** The options of the elementwise functions, the matrix products and the joins. */
export interface CastingOptions {
  /** The dtype of the result. The operands are converted first, so the work is done in it. */
  dtype?: DType;
  /** Which conversions to `dtype` are allowed. By default `'same_kind'`, which refuses floats as integers. */
  casting?: Casting;
}

/**
 * The functions that take these options, by what is converted: `all` operands; the `first`; each of a `list`; the
 * operand of `abs`, whose result is real; or `none`, where the result has one dtype whatever goes in.
 */
// prettier-ignore
export const CASTS = {
  ...each('all',
    'add', 'subtract', 'multiply', 'divide', 'trueDivide', 'floorDivide', 'remainder', 'mod', 'fmod', 'divmod', 'pow',
    'power', 'floatPower', 'reciprocal', 'positive', 'negative', 'square', 'fabs', 'sign', 'maximum', 'minimum', 'fmax',
    'fmin', 'conj', 'conjugate', 'copysign', 'nextafter', 'spacing', 'heaviside', 'bitwiseAnd', 'bitwiseOr',
    'bitwiseXor', 'bitwiseInvert', 'bitwiseNot', 'invert', 'bitwiseLeftShift', 'bitwiseRightShift', 'leftShift',
    'rightShift', 'gcd', 'lcm', 'exp', 'exp2', 'expm1', 'log', 'log1p', 'log2', 'log10', 'logaddexp', 'logaddexp2',
    'sqrt', 'cbrt', 'erf', 'sigmoid', 'expit', 'logit', 'floor', 'ceil', 'trunc', 'rint', 'modf', 'sin', 'cos', 'tan',
    'asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh', 'arcsin', 'arccos', 'arctan',
    'arctan2', 'arcsinh', 'arccosh', 'arctanh', 'hypot', 'deg2rad', 'rad2deg', 'radians', 'degrees', 'clip', 'matmul',
    'vecdot', 'matvec', 'vecmat'),
  ...each('first', 'ldexp'),
  ...each('list', 'concat', 'concatenate', 'stack', 'vstack', 'hstack'),
  ...each('abs', 'abs', 'absolute'),
  ...each('none',
    'equal', 'notEqual', 'less', 'lessEqual', 'greater', 'greaterEqual', 'logicalAnd', 'logicalOr', 'logicalXor',
    'logicalNot', 'isnan', 'isinf', 'isfinite', 'signbit', 'bitwiseCount'),
};

/** The dtype that JS numbers count as. They are weak: only their kind matters, and whole ones are integers. */
function weakType(x: ArrayLike, dtype: DType): DType | undefined {
  const items = Array.isArray(x) ? (x as unknown[]).flat(64) : [x];
  if (!items.every((item) => typeof item === 'number' || typeof item === 'bigint')) return undefined;
  if (isFloat(dtype) || isComplex(dtype)) return dtype;
  if (!items.every((item) => typeof item === 'bigint' || Number.isInteger(item))) return 'float64';
  return isInteger(dtype) ? dtype : 'int64';
}

function convert(x: ArrayLike, dtype: DType, casting: Casting): NDArray {
  const array = toNDArray(x, isScalar(x) || Array.isArray(x) ? weakType(x, dtype) : undefined);
  if (canCast(array.dtype, dtype, casting)) return cast(array, dtype);
  throw new DTypeError(
    `the rule '${casting}' does not let ${array.dtype} become ${dtype}. Convert with astype, or give casting: 'unsafe'.`,
  );
}

/** Calls `fn` on operands that are converted as the options say. `others` are the function's own options. */
export function callAs(
  rule: (typeof CASTS)[keyof typeof CASTS],
  fn: (...args: unknown[]) => unknown,
  operands: readonly unknown[],
  { dtype: given, casting, ...others }: CastingOptions & Record<string, unknown>,
): unknown {
  const call = (args: readonly unknown[]): unknown =>
    Object.keys(others).length > 0 ? fn(...args, others) : fn(...args);
  if ((given ?? casting ?? undefined) === undefined) return call(operands);
  // With no dtype, the rule applies to the promotion that the function makes by itself.
  const dtypeOf = (result: unknown): DType => ([result].flat()[0] as NDArray).dtype;
  const dtype = checkDType(given ?? dtypeOf(call(operands)));
  const to = (target: DType) => (x: unknown) => convert(x as ArrayLike, target, casting ?? 'same_kind');
  const [first, ...rest] = operands;
  const converted = {
    all: () => operands.map(to(dtype)),
    first: () => [to(dtype)(first), ...rest],
    list: () => [Array.isArray(first) ? first.map(to(dtype)) : first],
    abs: () => {
      const isLength = first instanceof NDArray && isComplex(first.dtype) && isFloat(dtype);
      return [to(isLength ? complexType(dtype) : dtype)(first)];
    },
    none: () => {
      const common = casting ? resultType(operands as ArrayLike[]) : undefined;
      if (common) operands.forEach(to(common));
      return operands;
    },
  }[rule]();
  // The bounds of `clip` are operands too.
  for (const bound of ['min', 'max'])
    if ((others[bound] ?? undefined) !== undefined) others[bound] = to(dtype)(others[bound]);
  const result = call(converted);
  if (dtypeOf(result) === dtype) return result;
  throw new DTypeError(
    `it gives ${dtypeOf(result)}, and cannot give ${dtype}. Convert the result with astype.`,
  );
}
