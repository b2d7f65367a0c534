import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { nx, spec, toOnnx } from '../../../src/index.js';
import { readCases } from '../../numpy/cases.js';

function arrayOf({ dtype, shape, data }) {
  if (!dtype.startsWith('complex'))
    return nx.array(dtype.startsWith('float') ? data.map(Number) : data, { dtype, shape });
  const pairs = nx.array(data.map(Number), { shape: [...shape, 2] });
  return nx.complex(pairs.slice('..., 0'), pairs.slice('..., 1'));
}

describe('printing', () => {
  it.each(readCases(new URL('printing.jsonl', import.meta.url)))('is as in NumPy: %$', (recorded) => {
    const x = arrayOf(recorded);
    expect(String(x)).toBe(recorded.str);
    expect(inspect(x).replace(/, (shape|dtype)=.*$/, '')).toBe(`array(${recorded.repr}`);
  });

  it('names the dtype, an empty shape, and a traced array', () => {
    expect(inspect(nx.array([1, 2]))).toBe('array([1., 2.], dtype=float32)');
    expect(inspect(nx.zeros([0, 3], 'int8'))).toBe('array([], shape=[0,3], dtype=int8)');
    toOnnx((x) => (expect(inspect(x)).toBe('traced(float32[N,?])'), x), [spec('float32', ['N', null])]);
  });
});

describe('reading and writing JS values', () => {
  it.each([
    [[1, 2], 'float32', [2]],
    [[[1n], [2n]], 'int64', [2, 1]],
    [[true, false], 'bool', [2]],
    [['a'], 'string', [1]],
    [2.5, 'float32', []],
    [[[], []], 'float32', [2, 0]],
  ])('round-trips %o', (data, dtype, shape) => {
    const x = nx.array(data);
    expect([x.dtype, x.shape, x.toArray()]).toEqual([dtype, shape, data]);
  });

  it('keeps the type of typed rows, and stacks a list of arrays', () => {
    expect(nx.array([Float64Array.of(0.1), Float64Array.of(0.2)]).toArray()).toEqual([[0.1], [0.2]]);
    expect(nx.array([nx.array(1, 'int32'), 2]).data).toEqual(Int32Array.of(1, 2));
  });

  it('copies, but for asarray', () => {
    const data = Buffer.from([1]);
    const [copy, view] = [nx.array(data), nx.asarray(data)];
    data[0] = 2;
    expect([copy.item(), view.item()]).toEqual([1, 2]);
  });

  it('reads a list beside float64 with all its digits', () => {
    expect(nx.zeros([1], 'float64').add([0.1]).item()).toBe(0.1);
  });

  it('keeps its shape when a caller changes the list', () => {
    const x = nx.zeros([2, 3]);
    x.shape.reverse();
    expect(x.shape).toEqual([2, 3]);
  });

  it('loses nothing in JSON', () => {
    expect(JSON.stringify([nx.array([[1.5, NaN]]), nx.array([1n, 2n ** 60n])])).toBe(
      '[[[1.5,"NaN"]],[1,"1152921504606846976"]]',
    );
  });

  it('lets a concrete scalar be used as a number', () => {
    expect([nx.array([1, 2]).sum() + 1, nx.array(2n) * 2]).toEqual([4, 4]);
  });
});
