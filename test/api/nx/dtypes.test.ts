import { expect, it } from 'vitest';
import { ArgumentError, DTypeError, nx, spec, toOnnx } from '../../../src/index.js';

/** `np.can_cast` to each of these dtypes in turn, under the rules `safe` and `same_kind`. */
const CASTS = {
  bool: ['xxxxxxxxxxxxxx', 'xxxxxxxxxxxxxx'],
  int8: ['.xxxx....xxxxx', '.xxxx....xxxxx'],
  int16: ['..xxx.....xxxx', '.xxxx....xxxxx'],
  int32: ['...xx......x.x', '.xxxx....xxxxx'],
  int64: ['....x......x.x', '.xxxx....xxxxx'],
  uint8: ['..xxxxxxxxxxxx', '.xxxxxxxxxxxxx'],
  uint16: ['...xx.xxx.xxxx', '.xxxxxxxxxxxxx'],
  uint32: ['....x..xx..x.x', '.xxxxxxxxxxxxx'],
  uint64: ['........x..x.x', '.xxxxxxxxxxxxx'],
  float16: ['.........xxxxx', '.........xxxxx'],
  float32: ['..........xxxx', '.........xxxxx'],
  float64: ['...........x.x', '.........xxxxx'],
  complex64: ['............xx', '............xx'],
  complex128: ['.............x', '............xx'],
};

it.each(Object.keys(CASTS))('allows the casts from %s that NumPy does', (from) => {
  const row = (rule) =>
    Object.keys(CASTS)
      .map((to) => (nx.canCast(from, to, rule) ? 'x' : '.'))
      .join('');
  expect([row(undefined), row('same_kind')]).toEqual(CASTS[from]);
  expect(nx[from]).toBe(from);
});

it.each([
  ['float16', 0.0009765625, 65504.0, 6.103515625e-5, 5.960464477539063e-8, 3],
  ['float32', 1.1920928955078125e-7, 3.4028234663852886e38, 1.1754943508222875e-38, 1.401298464324817e-45, 6],
  ['float64', 2.220446049250313e-16, 1.7976931348623157e308, 2.2250738585072014e-308, 5e-324, 15],
  [
    'complex64',
    1.1920928955078125e-7,
    3.4028234663852886e38,
    1.1754943508222875e-38,
    1.401298464324817e-45,
    6,
  ],
])("has NumPy's limits for %s", (dtype, eps, max, smallestNormal, smallestSubnormal, precision) => {
  expect(nx.finfo(dtype)).toMatchObject({
    eps,
    max,
    min: -max,
    smallestNormal,
    smallestSubnormal,
    precision,
  });
});

it('gives integer limits in the form of the elements', () => {
  expect(nx.iinfo(new Int8Array(1))).toEqual({ dtype: 'int8', bits: 8, min: -128, max: 127 });
  expect(nx.iinfo('uint64')).toMatchObject({ min: 0n, max: 18446744073709551615n });
});

it('tells kinds', () => {
  expect(nx.isdtype('uint8', 'integral')).toBe(true);
  expect(nx.isdtype('uint8', ['signed integer', 'bool'])).toBe(false);
  expect(nx.isdtype('complex64', ['real floating', 'complex64'])).toBe(true);
  expect(nx.isdtype('bool', 'numeric')).toBe(false);
});

it.each([
  [['uint8', 'int8'], 'int16'],
  [['int64', 'float16'], 'float16'],
  [['float64', 'complex64'], 'complex128'],
  [['uint8', 3], 'uint8'],
  [['uint8', 0.5], 'float32'],
  [['bool', 1], 'int64'],
  [['uint64', 'int8', 'float32'], 'float32'],
  [[2, 3n], 'int64'],
  [[2, true], 'float32'],
])('promotes %o to %s in any order', (operands, expected) => {
  expect([nx.resultType(...operands), nx.resultType(...operands.toReversed())]).toEqual([expected, expected]);
});

it('refuses bad input', () => {
  expect(() => nx.promoteTypes('uint64', 'int8')).toThrow(DTypeError);
  expect(() => nx.finfo('int8')).toThrow(/nx.iinfo/);
  expect(() => nx.iinfo('float')).toThrow(/not a dtype/);
  expect(() => nx.isdtype('int8', 'integer')).toThrow(ArgumentError);
  expect(() => nx.resultType()).toThrow(ArgumentError);
  expect(() => nx.add(new Uint8Array(1), 256)).toThrow(/does not fit uint8/);
});

it.each(['N', null])('points from the dynamic size %s to x.dim', (dim) => {
  expect(() => toOnnx((x) => x.div(x.shape[0]), [spec('float32', [dim])])).toThrow(/x\.dim\(i\)/);
});
