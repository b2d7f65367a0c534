import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  checkKernels,
  convertOpset,
  formatKernelReport,
  Model,
  nx,
  setInputShapes,
  spec,
  start,
  toOnnx,
} from '../../src/index.js';
import { AWKWARD, awkwardModel, CONTROL, silero } from './models.js';

const PUBLISHED = ['tensorrt', 'coreml', 'webnn', 'qnn', 'nnapi'];
const input = (dtype, shape, opset = 17) => start({ opset }).vin('X', dtype, shape);
const check = (node, target) => checkKernels(node.vout().toOnnx(), { target });
const kernel = (rank) => nx.ones(new Array(rank).fill(1));

describe('checkKernels with a target', () => {
  it.each([...PUBLISHED, 'portable', 'webgpu'])(
    'passes a convolution for %s, and names its source',
    async (target) => {
      const report = await check(input('float32', [1, 1, 4, 4]).Conv(kernel(4)).Relu(), target);
      expect(report).toMatchObject({ ok: true, missing: [], undecided: [], table: { target } });
      expect(formatKernelReport(report).includes('published table')).toBe(PUBLISHED.includes(target));
    },
  );

  it.each([
    ['tensorrt', () => input('float32', [2, 2]).Det(), /no Det/, /cut the model/],
    ['tensorrt', () => input('uint8', [2, 2]).Transpose(), /not uint8/, /astype\('int32'\)/],
    ['tensorrt', () => input('float64', [2]).Exp(), /not float64/, /astype\('float32'\)/],
    [
      'tensorrt',
      () => input('float32', [1, 1, 4]).MaxPool({ kernel_shape: [2] })[0],
      /rank 4 or 5/,
      /Reshape/,
    ],
    ['tensorrt', () => input('float32', [5000]).TopK([3840])[0], /below 3840/, /fewer/],
    ['coreml', () => input('float32', [1, 1, 2, 2, 2]).Conv(kernel(5)), /rank 3 or 4/, /Reshape/],
    ['webnn', () => input('float32', [4], 19).Pad([1, 1], { mode: 'wrap' }), /mode to be/, /Change mode/],
    ['webnn', () => input('float64', [4]).Neg(), /no float64/, /float32/],
    ['qnn', () => input('float32', [4]).Gather([-1]), /indices of 0 or more/, /--target portable/],
    ['nnapi', () => input('float32', [4]).Pad([-1, 0]), /pads of 0 or more/, /slice/],
    ['webgpu', () => input('int64', [4]).Add(1), /not int64/, /./],
    ['webgpu', () => input('float32', [4]).NonZero(), /no NonZero/, /nx\.where/],
    ['portable', () => input('float32', [4]).IsNaN(), /no IsNaN/, /Replace NaN/],
  ])('finds what %s lacks (%#)', async (target, build, reason, remedy) => {
    expect(await check(build(), target)).toMatchObject({
      ok: false,
      missing: [{ reason: expect.stringMatching(reason), remedy: expect.stringMatching(remedy) }],
    });
  });

  it('allows TensorRT uint8 at the edges only', async () => {
    const round = () => input('uint8', [2]).Cast({ to: 'float32' }).Sqrt().Cast({ to: 'uint8' });
    expect((await check(round(), 'tensorrt')).ok).toBe(true);
    const { missing } = await check(round().Cast({ to: 'float32' }), 'tensorrt');
    expect(missing.map(({ path }) => path)).toEqual(['graph/Cast#2', 'graph/Cast#3']);
  });

  it('takes weights that follow from constants as constant, and no others', async () => {
    const [x, y] = [input('float32', [1, 1, 1, 1]), input('float32', [1, 1, 1, 1])];
    expect((await check(x.Conv(x.cst(kernel(4)).Cos()), 'nnapi')).ok).toBe(true);
    expect((await check(y.Conv(y), 'nnapi')).missing[0].reason).toMatch(/constant weights/);
  });

  it('refuses an opset or a dynamic shape as a whole', async () => {
    const report = await check(input('float32', [1], 25).Neg(), 'tensorrt');
    expect(formatKernelReport(report)).toMatch(/opset, 25, is above 24.*--opset 21/);
    const model = input('float32', ['N']).Neg().vout().toOnnx();
    expect((await checkKernels(model, { target: 'qnn' })).refusal).toMatch(/dynamic shape.*setInputShapes/);
    expect((await checkKernels(setInputShapes(model, { X: [3] }), { target: 'qnn' })).ok).toBe(true);
  });

  it('leaves a node undecided where the rank is unknown', async () => {
    const report = await check(start().vin('X', 'float32').GlobalMaxPool(), 'coreml');
    expect(report).toMatchObject({ missing: [], undecided: [{ opType: 'GlobalMaxPool' }] });
  });

  it('does not judge WebGPU at an opset that was not probed', async () => {
    const model = input('float32', [1]).Neg().vout().toOnnx();
    const old = Model.fromProto({ ...model.toProto(), opsetImport: [{ domain: '', version: 9 }] });
    const report = await checkKernels(old, { target: 'webgpu' });
    expect(report).toMatchObject({ missing: [], undecided: [{ opType: 'Neg' }] });
  });

  it('passes over a normalization that is folded into a convolution', async () => {
    const normalize = (x) => [x.BatchNormalization([1], [0], [0], [1])].flat()[0];
    const image = () => input('float32', [1, 1, 2, 2]);
    expect((await check(normalize(image().Conv(kernel(4))), 'coreml')).ok).toBe(true);
    expect((await check(normalize(image()), 'coreml')).ok).toBe(false);
  });

  it('looks into subgraphs', async () => {
    const { missing } = await checkKernels(silero(), { target: 'nnapi' });
    expect(missing.some(({ path, opType }) => opType === 'LSTM' && path.includes('_branch/'))).toBe(true);
  });

  it.each(AWKWARD)('prints the name %j safely', async (text) => {
    const report = await checkKernels(awkwardModel(text), { target: 'coreml' });
    expect(report.ok).toBe(false);
    expect(formatKernelReport(report)).not.toMatch(CONTROL);
  });

  it('refuses a target that it does not know', async () => {
    await expect(check(input('float32', [1]).Neg(), 'toString')).rejects.toThrow(ArgumentError);
  });
});

describe('remedies', () => {
  it.each([
    ['onnxruntime', () => input('float64', [2]).Tan()],
    ['webgpu', () => input('float32', [2], 22).Cos()],
    ['nnapi', () => input('float32', [2], 24).Swish()],
  ])('name a conversion that satisfies %s', async (target, build) => {
    const model = build().vout().toOnnx();
    const [{ remedy }] = (await checkKernels(model, { target })).missing;
    const [, opset, made] = /--opset (\d+)(?: --target (\w+))?/.exec(remedy);
    expect((await checkKernels(convertOpset(model, Number(opset), { target: made }), { target })).ok).toBe(
      true,
    );
  });

  it('name the target that leaves a guard out', async () => {
    const compile = (target) => toOnnx((x) => x.argmax(1), [spec('float32', ['N', 4])], { target });
    const { missing } = await checkKernels(compile('onnxruntime'), { target: 'portable' });
    expect(missing.map(({ opType }) => opType)).toContain('If');
    for (const { remedy } of missing) expect(remedy).toMatch(/^Compile with target: 'portable'/);
    expect((await checkKernels(compile('portable'), { target: 'portable' })).ok).toBe(true);
  });

  it('name fixed sizes for a node that computes on sizes', async () => {
    const x = input('float32', ['N']);
    const { missing } = await check(x.Expand(x.Shape().Mul(1)), 'webgpu');
    expect(missing.map(({ remedy }) => remedy)).toEqual([
      expect.stringMatching(/sizes alone.*setInputShapes/),
    ]);
  });
});
