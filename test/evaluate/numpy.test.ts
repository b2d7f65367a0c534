/** What onnxruntime lacks or gets wrong. The expected values are NumPy's and SciPy's. */
import { describe, expect, it } from 'vitest';
import { compute, draws, expectClose, ints, run, runAll, scalar, tensor, valuesOf } from './harness.js';

const MIN32 = -(2 ** 31);
const MIN64 = -(2n ** 63n);

describe('elementwise operators', () => {
  // prettier-ignore
  it.each([
    ['Add', 'uint8', [[200], [100]], [44]],
    ['Add', 'bool', [[1, 0], [1, 0]], [1, 0]],
    ['Add', 'float16', [[2048, 65504], [1, 16]], [2048, Infinity]],
    ['Sub', 'uint64', [[0n], [1n]], [2n ** 64n - 1n]],
    ['Mul', 'int32', [[2147483647], [2147483647]], [1]],
    ['Mul', 'uint32', [[4294967295], [4294967293]], [3]],
    ['Div', 'int32', [[7, -7, 1, MIN32], [2, 2, 0, -1]], [3, -3, 0, MIN32]],
    ['Div', 'int64', [[-7n, 1n, MIN64], [2n, 0n, -1n]], [-3n, 0n, MIN64]],
    ['Mod', 'int8', [[-7, 7, 5], [3, -3, 0]], [2, -2, 0]],
    ['Mod', 'int64', [[-7n, 7n, 5n], [3n, -3n, 0n]], [2n, -2n, 0n]],
    ['Mod', 'float64', [[-7, 6, -6, -1, 1], [3, -3, 3, Infinity, 0]], [2, -0, 0, Infinity, NaN]],
    ['Mod', 'float64', [[-7, -6], [3, 3]], [-1, -0], { fmod: 1 }],
    ['Pow', 'int64', [[3n, 2n, 2n, -1n, -1n, 0n], [39n, 64n, -1n, -3n, -2n, 0n]], [4052555153018976267n, 0n, 0n, -1n, 1n, 1n]],
    ['Pow', 'float64', [[10], [-400, -29, -5, -0, 308, 309]], [0, 1e-29, 1e-5, 1, 1e308, Infinity]],
    ['Pow', 'int32', [[3], [21]], [1870418611]],
    ['Pow', 'float64', [[1, -1, NaN, -8], [NaN, Infinity, 0, 0.5]], [1, 1, 1, NaN]],
    ['BitShift', 'int32', [[-8, -8, 8, 8], [1, 40, 32, -1]], [-4, -1, 0, 0], { direction: 'RIGHT' }],
    ['BitShift', 'uint32', [[4294967295, 1, 1], [31, 32, 33]], [2147483648, 0, 0], { direction: 'LEFT' }],
    ['BitShift', 'int64', [[1n, 1n, 1n], [63n, 2n ** 62n, -1n]], [MIN64, 0n, 0n], { direction: 'LEFT' }],
    ['BitwiseNot', 'bool', [[0, 1]], [1, 0]],
    ['BitwiseXor', 'uint32', [[4294967295], [1]], [4294967294]],
    ['Max', 'float32', [[NaN, 1], [1, NaN]], [NaN, NaN]],
    ['Max', 'int64', [[2147483649n], [1n]], [2147483649n]],
    ['Clip', 'float32', [[NaN, -3, 3], [-1], [1]], [NaN, -1, 1]],
    ['Neg', 'uint8', [[0, 1]], [0, 255]],
    ['Abs', 'int8', [[-128, -1]], [-128, 1]],
    ['Sign', 'float32', [[-0, NaN, -2]], [0, NaN, -1]],
    ['Round', 'float64', [[-0.5, 0.5, 1.5, 2.5, -2.5, 0.49999999999999994]], [-0, 0, 2, 2, -2, 0]],
    ['Less', 'string', [['\uffff', 'a', '', 'b'], ['😀', 'ab', '', 'a']], [1, 1, 0, 0]],
  ])('%s on %s', (name, dtype, inputs, expected, attributes) => {
    expect(compute(name, inputs.map((values) => tensor(dtype, values)), attributes)).toEqual(expected);
  });

  it('keeps the sign of the zero that Where picks', () => {
    expect(compute('Where', [scalar('bool', 1), scalar('float32', -0), scalar('float32', 1)])).toEqual([-0]);
  });

  it.each([
    ['Erf', 1e-20, 1.1283791670955125e-20],
    ['Erf', 0.5, 0.5204998778130465],
    ['Erf', -1.9, -0.9927904292352575],
    ['Erf', 2, 0.9953222650189527],
    ['Erf', Infinity, 1],
    ['Sigmoid', -40, 4.248354255291589e-18],
    ['Softplus', 800, 800],
  ])('%s of %d has float64 accuracy', (name, x, expected) => {
    expect(Math.abs(compute(name, [scalar('float64', x)])[0] / expected - 1)).toBeLessThan(1e-15);
  });
});

describe('reductions', () => {
  // prettier-ignore
  it.each([
    ['ReduceSum', 'int64', [2n ** 53n + 1n, 1n], 2n ** 53n + 2n],
    ['ReduceSum', 'int32', [2147483647, 1], MIN32],
    ['ReduceSum', 'float32', [2 ** 24, 1, 1], 2 ** 24 + 2],
    ['ReduceProd', 'uint32', [4294967295, 4294967295, 4294967295], 4294967295],
    ['ReduceProd', 'int64', [], 1n],
    ['ReduceMean', 'float32', [], NaN],
    ['ReduceMean', 'int8', [127, 127, 126], 126],
    ['ReduceMax', 'float32', [1, NaN, 3], NaN],
    ['ReduceMin', 'string', ['b', 'ab', 'c'], 'ab'],
    ['ReduceLogSumExp', 'float64', [-Infinity, -Infinity], -Infinity],
    ['ReduceLogSumExp', 'float64', [1000, 0], 1000],
    ['ArgMax', 'float32', [1, NaN, 3, NaN], 1n],
    ['ArgMin', 'float32', [1, NaN, -3, NaN], 1n],
    ['ArgMax', 'uint64', [2n ** 63n, 2n ** 63n + 1n], 1n],
  ])('%s of %s', (name, dtype, values, expected) => {
    expect(compute(name, [tensor(dtype, values)])).toEqual([expected]);
  });

  it('sums a million float64 values without drift', () => {
    const [sum] = compute('ReduceSum', [tensor('float64', new Float64Array(1e6).fill(0.1))]);
    expect(Math.abs(sum - 1e5)).toBeLessThan(1e-9);
  });

  it('reduces beside an empty axis, and a scalar', () => {
    expect(run('ReduceSum', [tensor('float32', [], [0, 3]), ints([-1])], { keepdims: 0 }).shape).toEqual([0]);
    expect(compute('ReduceSum', [tensor('float32', [], [0, 2]), ints([0])])).toEqual([0, 0]);
    expect(compute('ReduceMax', [scalar('int8', -3)])).toEqual([-3]);
  });
});

describe('order', () => {
  const x = tensor('float32', [3, NaN, 1, 3, NaN]);

  it('sorts NaN as the greatest, and ties by index', () => {
    expect(valuesOf(runAll('TopK', [x, ints([5])], { largest: 0 }, 2)[1])).toEqual([2n, 0n, 3n, 1n, 4n]);
    expect(valuesOf(runAll('TopK', [x, ints([3])], {}, 2)[1])).toEqual([1n, 4n, 0n]);
  });

  it('counts all NaNs as one unique value', () => {
    const [values, , , counts] = runAll('Unique', [x], {}, 4).map(valuesOf);
    expect(values).toEqual([1, 3, NaN]);
    expect(counts).toEqual([1n, 2n, 2n]);
  });
});

describe('padding wider than the axis', () => {
  it.each([
    ['reflect', [2, 1, 2, 3, 2, 1, 2, 3, 2, 1, 2, 3]],
    ['wrap', [2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1]],
    ['edge', [1, 1, 1, 1, 1, 1, 2, 3, 3, 3, 3, 3]],
  ])('%s', (mode, expected) => {
    expect(compute('Pad', [tensor('int8', [1, 2, 3]), ints([5, 4])], { mode })).toEqual(expected);
  });
});

describe('products', () => {
  it('wraps an integer product, and gives zeros for an empty inner axis', () => {
    const big = tensor('int32', [2147483647, 2147483647]);
    expect(compute('MatMul', [big, big])).toEqual([2]);
    expect(compute('MatMul', [tensor('float32', [], [2, 0]), tensor('float32', [], [0, 1])])).toEqual([0, 0]);
  });

  it('stretches an Einsum label of size 1', () => {
    expect(compute('Einsum', [ints([2]), ints([1, 2, 3])], { equation: 'i,i' })).toEqual([12n]);
  });

  it('makes no outer product that a better order avoids', () => {
    const ones = tensor('float64', new Float64Array(200 * 200).fill(1), [200, 200]);
    expect(compute('Einsum', [ones, ones, ones], { equation: 'ij,kl,jk->il' })[0]).toBe(200 * 200);
  });
});

describe('DFT', () => {
  it.each([1, 2, 12, 61, 67, 134, 256])('matches its definition at length %d', (n) => {
    const x = draws(n).floats([1, n, 2], 'float64');
    const values = valuesOf(x);
    const sums = new Float64Array(2 * n);
    for (let k = 0; k < n; k++) {
      for (let j = 0; j < n; j++) {
        const angle = (-2 * Math.PI * ((j * k) % n)) / n;
        sums[2 * k] += values[2 * j] * Math.cos(angle) - values[2 * j + 1] * Math.sin(angle);
        sums[2 * k + 1] += values[2 * j] * Math.sin(angle) + values[2 * j + 1] * Math.cos(angle);
      }
    }
    expectClose(run('DFT', [x]), tensor('float64', sums, x.shape), 1e-13);
  });

  it('inverts itself at a large prime length', () => {
    const x = draws(0).floats([1, 30011, 2], 'float64');
    expectClose(run('DFT', [run('DFT', [x])], { inverse: 1 }), x, 1e-13);
  });

  it('cuts or pads the bins of a real inverse to its length', () => {
    const irfft = (n, ...bins) =>
      compute('DFT', [tensor('float64', bins, [1, bins.length / 2, 2]), scalar('int64', n)], {
        inverse: 1,
        onesided: 1,
      });
    expect(irfft(2, 4, 0, 2, 5, 9, 9)).toEqual([3, 1]);
    expect(irfft(4, 4, 0, 2, 0)).toEqual([2, 1, 0, 1]);
  });
});
