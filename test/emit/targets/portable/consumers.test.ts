/** The spellings for other consumers. `npm run check-targets` runs those; here onnxruntime checks the results. */
import { expect, it } from 'vitest';
import { checkModel, nx, op, spec, toOnnx } from '../../../../src/index.js';
import { ramp } from '../../../optimize/cases/words.js';
import { expectClose, runOnce } from '../../../support/check.js';

/** The function's portable model, whose result must be the eager one. */
async function compiled(dims, fn, opset) {
  const model = toOnnx(fn, [spec('float32', dims)], { target: 'portable', opset });
  checkModel(model);
  const x = ramp(...dims.map((dim) => ({ N: 5, M: 3 })[dim] ?? dim)).sub(1.5);
  const [[actual], expected] = [await runOnce(model, [x]), fn(x)];
  expectClose(actual, expected, expected.dtype === 'float32' ? { atol: 1e-6, rtol: 1e-5 } : {});
  return model;
}

const rms = (x) => x.div(nx.sqrt(nx.square(x).mean({ axis: 0, keepdims: true }).add(0.1))).mul(ramp(4));

it.each([
  ['two new axes', ['N', 4], (x) => x.expandDims([0, -1]), 'Reshape'],
  ['two new axes beside two dynamic ones', ['N', 'M'], (x) => x.expandDims([-1, 1]), 'Unsqueeze Unsqueeze'],
  ['one new axis of a vector', ['N'], (x) => x.expandDims(1), 'Reshape'],
  ['one new axis of a matrix', ['N', 4], (x) => x.expandDims(1), 'Unsqueeze'],
  ['argmax of an input', ['N', 4], (x) => x.argmax(1), 'ArgMax'],
  ['argmax of a computed matrix', ['N', 4], (x) => nx.exp(x).mul(x).argmax(0), 'Exp Mul ArgMax Squeeze'],
  ['a fixed axis backwards', ['N', 7], (x) => x.slice(':, 5:0:-2'), 'Gather'],
  ['a dynamic axis backwards', ['N', 7], (x) => nx.flip(x, 0), 'Slice'],
  ['a run of sizes', ['N', 'M'], (x) => x.argsort(1), 'Shape TopK'],
  ['the same at opset 13', ['N', 'M'], (x) => x.argsort(1), 'Shape Gather TopK', 13],
  ['a root mean square', ['N', 4], rms, 'Mul ReduceMean Sub Sqrt Div Mul'],
  ['a Sum of one', ['N'], (x) => op.Sum(x), 'Max'],
  ['a moving average', ['N'], (x) => nx.convolve(x, [1, 2, 4], 'valid'), 'Reshape Conv Squeeze'],
  ['a median', ['N', 4], (x) => nx.median(x, 1), 'TopK Slice ReduceMean'],
  ['a polynomial', ['N'], (x) => nx.polyval([3, 2, 5], x), 'Mul Add Mul Add'],
  ['a running product', ['N', 4], (x) => nx.cumprod(x, 1), 'Slice Pad Mul Slice Pad Mul'],
])('spells %s', async (_, dims, fn, operators, opset) => {
  const { nodes } = await compiled(dims, fn, opset);
  expect(nodes.map(({ opType }) => opType).join(' ')).toBe(operators);
});

it.each([
  ['a negative axis', (x) => op.Concat(x, x, { axis: -1 }), /axis=-1/],
  ['a list of all the axes', (x) => x.mean(), /axes/],
  ['a negative index', (x) => x.slice(':, -1'), /= -1/],
  ['uint8 to reduce', (x) => x.gt(ramp(4)).any(1), /uint8/],
  ['uint8 to choose', (x) => nx.where(x.gt(0), x.gt(0.5), x.lt(-0.5)), /uint8/],
  ['uint8 to order', (x) => x.gt(0).argmax(1), /uint8/],
  ['a Scan for a dynamic running product', (x) => nx.cumprod(nx.round(x.mul(3)), 0), /Scan/],
  ['float64 for a dynamic linspace', (x) => nx.linspace(0, 1, x.dim(0)), /float64/],
  ['float64 for a dynamic arange', (x) => nx.arange(0, x.dim(0), 0.5), /float64/],
])('does without %s', async (_, fn, unwanted) => {
  expect(String(await compiled(['N', 4], fn))).not.toMatch(unwanted);
});

it.each(['full', 'same', 'valid'])('slides a fixed kernel along a dynamic signal, mode %s', async (mode) => {
  for (const slide of [nx.convolve, nx.correlate]) {
    for (const length of [1, 2, 3, 4, 5])
      expect(String(await compiled(['N'], (x) => slide(x, ramp(length), mode)))).not.toMatch(/Shape\(/);
  }
});

it('interpolates between constant knots, and holds the ends', async () => {
  const model = await compiled(['N', 4], (x) => nx.interp(x, [-0.5, 0, 0.25, 0.75], [2, 3, -1, 4]));
  expect(String(model)).not.toMatch(/Where/);
});

it('does not share one constant between an index and a list of axes', async () => {
  const { nodes } = await compiled(['N', 4], (x) => x.slice(':, 1').mul(x.slice(':, 2')));
  const second = (opType) => nodes.filter((node) => node.opType === opType).map(({ inputs }) => inputs[1]);
  expect(second('Squeeze')).toHaveLength(1);
  expect(second('Gather')).not.toContain(second('Squeeze')[0]);
});
