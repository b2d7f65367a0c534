import { describe, expect, it } from 'vitest';
import { ArgumentError, DTypeError, nx, RunError, spec, toOnnx } from '../../../src/index.js';
import { expectEverywhere, ONE_THREAD, runOnce } from '../../support/check.js';

const EXACT = { rtol: 0, atol: 0 };
const FLOATS = ['float32', 'float64'] as const;
const steps = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** The results eagerly, and in onnxruntime with its optimiser on and off. */
async function everyWay(fn, inputs) {
  const results = [fn(...inputs)];
  for (const graphOptimizationLevel of ['all', 'disabled']) {
    const sessionOptions = { ...ONE_THREAD.sessionOptions, graphOptimizationLevel };
    results.push(...(await runOnce(toOnnx(fn, inputs), inputs, { sessionOptions })));
  }
  return results.map((result) => result.toArray());
}

/** `toEqual` tells -0 from 0. */
async function expectIdentical(fn, inputs, expected) {
  expect(await everyWay(fn, inputs)).toEqual([expected, expected, expected]);
}

const operatorsOf = (fn, dtype = 'float32') =>
  Array.from(String(toOnnx(fn, [spec(dtype, ['N'])])).matchAll(/= ([A-Z]\w+)\(/g), (match) => match[1]);

describe.each(FLOATS)('%s', (dtype) => {
  const array = (values) => nx.array(values, dtype);
  const { eps, max, smallestNormal, smallestSubnormal } = nx.finfo(dtype);

  it.each(['log1p', 'expm1', 'log2', 'log10', 'cbrt'])(
    '%s agrees with Math at every magnitude',
    async (name) => {
      const sizes = steps(-60, 60).map((power) => 1.37 * 4 ** power);
      const x = array([...sizes, ...sizes.map((size) => -size)]);
      const expected = array(x.toArray().map(Math[name]));
      await expectEverywhere(nx[name], [x], expected, { rtol: 4 * eps, atol: 0 });
    },
  );

  it('is exact at powers, cubes and right triangles', async () => {
    const twos = steps(Math.log2(smallestSubnormal), Math.log2(1 / smallestNormal));
    await expectIdentical(nx.log2, [array(twos.map((k) => 2 ** k))], twos);
    await expectIdentical(nx.log10, [array(steps(-30, 30).map((k) => Number(`1e${k}`)))], steps(-30, 30));
    await expectIdentical(nx.cbrt, [array(steps(-255, 255).map((k) => k ** 3))], steps(-255, 255));
    const sides = [array([3, 5, 20, 3 * 2 ** 100]), array([4, 12, 21, 4 * 2 ** 100])];
    await expectIdentical(nx.hypot, sides, [5, 13, 29, 5 * 2 ** 100]);
  });

  it('does not take a subnormal for a power of ten', async () => {
    const expected = [Math.log10(smallestSubnormal * 7)];
    await expectEverywhere(nx.log10, [array([smallestSubnormal * 7])], expected, { rtol: 4 * eps });
  });

  it.each(['log1p', 'expm1', 'cbrt', 'trunc', 'rint'])('%s keeps the sign of zero', async (name) => {
    await expectIdentical(nx[name], [array([0, -0])], [0, -0]);
  });

  it('reads the sign of zero', async () => {
    const [y, x] = [array([0, -0, 0, -0]), array([0, 0, -0, -0])];
    const pi = array(Math.PI).item();
    await expectIdentical(nx.atan2, [y, x], [0, -0, pi, -pi]);
    await expectIdentical(nx.copysign, [y, x], [0, 0, -0, -0]);
    await expectIdentical(nx.signbit, [y], [false, true, false, true]);
    await expectIdentical(nx.remainder, [array([4, -4, 4]), array([2, 2, -2])], [0, 0, -0]);
    await expectIdentical(nx.floorDivide, [array([-0, 0, -1]), array([2, -2, -2])], [-0, -0, 0]);
  });

  it('divides by a constant as by an array', async () => {
    await expectIdentical((x) => nx.floorDivide(x, 0.1), [array([1, -1, -0, Infinity])], [9, -10, -0, NaN]);
    await expectIdentical((x) => nx.remainder(x, 2), [array([-5.5, -4, 3])], [0.5, 0, 1]);
  });

  it('steps to the float whose bits are next', async () => {
    const x = array([smallestSubnormal, smallestNormal, 2 * smallestNormal, 0.1, 1, 2 - eps, 3e20, max]);
    const [Bits, one] = dtype === 'float32' ? [Int32Array, 1] : [BigInt64Array, 1n];
    const moved = (by) => [
      ...new x.data.constructor(new Bits(x.data.buffer).map((bits) => bits + by).buffer),
    ];
    await expectIdentical((a) => nx.nextafter(a, Infinity), [x], moved(one));
    await expectIdentical((a) => nx.nextafter(a.neg(), 0).neg(), [x], moved(-one));
    const ends = [array([0, Infinity, 1, NaN, 0]), array([-1, 0, NaN, 1, -0])];
    await expectIdentical(nx.nextafter, ends, [-smallestSubnormal, max, NaN, NaN, -0]);
    await expectIdentical(nx.spacing, [array([1, -2, 0])], [eps, -2 * eps, smallestSubnormal]);
  });

  it('rounds ldexp once', async () => {
    const power = Math.log2(smallestSubnormal);
    const inputs = [array([2.5 + 2 * eps, 2.5, 1]), nx.array([power, power, power - 1], 'int32')];
    await expectIdentical(nx.ldexp, inputs, [3 * smallestSubnormal, 2 * smallestSubnormal, 0]);
  });

  it('leaves a number that is too large to scale', async () => {
    await expectIdentical(
      (x) => nx.round(x, 3),
      [array([max, -Infinity, 0.0625])],
      [max, -Infinity, array(0.062).item()],
    );
  });
});

it('computes float16 in float32', async () => {
  const half = (values) => nx.array(values, 'float16');
  await expectEverywhere(nx.hypot, [half([30000]), half([40000])], half([50000]), EXACT);
  await expectEverywhere((x) => nx.nextafter(x, 9), [half([1, 0])], half([1 + 2 ** -10, 2 ** -24]), EXACT);
});

it('rounds integers past 2 ** 53 exactly', async () => {
  const x = nx.array([9007199254740995n, -9007199254741005n]);
  await expectEverywhere((a) => nx.round(a, -1), [x], [9007199254741000n, -9007199254741000n]);
  await expectEverywhere((a) => nx.round(a, -30), [x], [0n, 0n]);
});

it('refuses a negative power of an integer, at once or in the run', async () => {
  const [base, exponent] = [nx.array([2, 3], 'int32'), nx.array([2, -1], 'int32')];
  expect(() => nx.pow(base, exponent)).toThrow(/negative power/);
  expect(() => toOnnx((x) => nx.pow(x, -1), [base])).toThrow(ArgumentError);
  await expect(runOnce(toOnnx(nx.pow, [base, exponent]), [base, exponent])).rejects.toThrow(RunError);
});

it('records no node that a constant or a type makes needless', () => {
  expect(operatorsOf((x) => nx.log(x.add(1)))).toEqual(['Add', 'Log']);
  expect(operatorsOf((x) => nx.pow(x, 2))).toEqual(['Mul']);
  expect(operatorsOf((x) => nx.copysign(x, -3))).toEqual(['Abs', 'Mul']);
  expect(operatorsOf((x) => nx.ldexp(x, 3))).toEqual(['Mul']);
  expect(operatorsOf((x) => nx.clip(x, 0, 6))).toEqual(['Clip']);
  expect(operatorsOf((x) => nx.floor(x).neg(), 'int32')).toEqual(['Neg']);
});

it('reads plain numbers as integers where only those make sense', () => {
  expect(nx.bitwiseAnd(6, 3).item()).toBe(2n);
  expect(nx.logicalNot(1e-60).item()).toBe(false);
});

it('refuses bad input', () => {
  const x = nx.array([1, 2]);
  expect(() => nx.bitwiseAnd(x, 1)).toThrow(/integers are needed/);
  expect(() => nx.ldexp(x, x)).toThrow(DTypeError);
  expect(() => nx.log1p(['a'])).toThrow(DTypeError);
  expect(() => nx.positive([true])).toThrow(DTypeError);
  expect(() => nx.round(x, 0.5)).toThrow(/decimals must be a whole number/);
  expect(() => nx.clip(x, { low: 1 })).toThrow(/no option "low"/);
  expect(() => nx.select([x], [x])).toThrow(/condition 0 is float32\[2\]/);
  expect(() => nx.select([x.gt(1)], [])).toThrow(ArgumentError);
});
