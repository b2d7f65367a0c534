import { expect, it } from 'vitest';
import { apply } from '../../../src/api/array/apply.js';
import { DTypeError, jit, nx, ShapeError, spec, toOnnx, verify } from '../../../src/index.js';
import { expectClose, expectEverywhere, ONE_THREAD, runOnce } from '../../support/check.js';

const PAIRS = [
  [1, 2],
  [3, -4],
];
const SQUARES = [
  [-3, 4],
  [-7, -24],
];

it('goes to pairs and back', () => {
  const z = nx.viewAsComplex(PAIRS);
  expect([z.dtype, z.shape, z.toArray()]).toEqual(['complex64', [2], PAIRS]);
  expect(nx.viewAsComplex(nx.array(z.data, { shape: [2, 2] })).toArray()).toEqual(PAIRS);
  expect(nx.viewAsComplex(nx.array(PAIRS, 'float64')).dtype).toBe('complex128');
  expect(nx.viewAsReal([5]).toArray()).toEqual([[5, 0]]);
  expect(() => nx.viewAsComplex([1, 2, 3])).toThrow(ShapeError);
});

it('broadcasts the parts, dynamic sizes of 1 included', async () => {
  const join = (re, im) => nx.viewAsReal(nx.complex(re, im));
  await expectEverywhere(
    join,
    [[1], [2, 3]],
    [
      [1, 2],
      [1, 3],
    ],
  );
  await expectEverywhere(
    (im) => join(0, im),
    [[2, 3]],
    [
      [0, 2],
      [0, 3],
    ],
  );
});

it("crosses a model's edge as a last axis of 2", async () => {
  const model = toOnnx(nx.square, [spec('complex64', ['N'])]);
  for (const port of [...model.inputs, ...model.outputs]) {
    expect([port.dtype, port.shape]).toEqual(['float32', ['N', 2]]);
  }
  for (const feed of [nx.viewAsComplex(PAIRS), PAIRS]) {
    expect((await runOnce(model, [feed]))[0].toArray()).toEqual(SQUARES);
  }
});

it('stays complex through jit and verify', async () => {
  const z = nx.viewAsComplex(nx.array(PAIRS, 'float64'));
  const square = await jit((w) => w.pow(2), ONE_THREAD)(z);
  expect([square.dtype, square.toArray()]).toEqual(['complex128', SQUARES]);
  const model = toOnnx((w) => nx.sqrt(w), [spec('complex64', ['N'])]);
  expect((await verify((w) => nx.sqrt(w), model)).mismatches).toBe(0);
  await expect(verify((w) => nx.conj(nx.sqrt(w)), model)).rejects.toThrow();
});

it('keeps the digits of tiny arguments', () => {
  const z = nx.complex(nx.array(1e-20, 'float64'), -3e-20);
  for (const f of [nx.log1p, nx.expm1, nx.asin, nx.atanh, nx.tan]) expectClose(f(z), z, { atol: 0 });
});

it('divides without squaring the divisor, and by zero as NumPy does', () => {
  expectClose(nx.complex(3e30, 4e30).div(nx.complex(0, 1e30)), [4, -3]);
  expect(nx.complex(1, 1).div(nx.complex(Infinity, 0)).item()).toEqual([0, 0]);
  expect(nx.complex(1, -1).div(nx.complex(-0, -0)).item()).toEqual([Infinity, -Infinity]);
});

it('is refused where it has no meaning', () => {
  const z = nx.viewAsComplex(PAIRS);
  for (const name of ['floor', 'cbrt', 'erf', 'signbit', 'fabs', 'deg2rad', 'bitwiseInvert']) {
    expect(() => nx[name](z), name).toThrow(DTypeError);
  }
  for (const name of ['less', 'maximum', 'hypot', 'remainder', 'clip', 'complex']) {
    expect(() => nx[name](z, 1), name).toThrow(DTypeError);
  }
  const indices = nx.array([0n, 1n]);
  expect(() => apply('ScatterElements', [z, indices, z], { reduction: 'mul' })).toThrow(DTypeError);
});
