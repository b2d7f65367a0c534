/** The native forms, against the same recordings as the exact ones, and against those where there is no recording. */
import { describe, expect, it } from 'vitest';
import { nx, RunError, spec, toOnnx } from '../../src/index.js';
import { expectPortable, recorded, runDynamic } from './fixtures.js';

const { audio, image, nn, tabular } = nx;

/** Fractions from 0 to 1 in no order. */
const noise = (...shape) =>
  nx
    .sin(
      nx
        .arange(shape.reduce((a, b) => a * b))
        .astype('float64')
        .pow(2),
    )
    .mul(1e4)
    .mod(1)
    .astype('float32')
    .reshape(shape);
const picture = (...shape) =>
  noise(...shape)
    .mul(256)
    .astype('uint8');
const likeExact = (fn, inputs, options?) => expectPortable(fn, inputs, fn(...inputs), options);
const ONE_LEVEL = { atol: 1, rtol: 0 };

describe('image', () => {
  it.each(recorded('image'))('%s', async (_, { name, x, args, expected }) => {
    const fn = (a) => (name === 'letterbox' ? image.letterbox(a, ...args).image : image[name](a, ...args));
    const floats = (a) => fn(a).astype('float32');
    const wanted = expected.astype('float32');
    // With dynamic sizes a tie may fall on the other pixel, so only the static model is held to the library.
    if (args[1]?.interpolation === 'nearest')
      return expectPortable(floats, [x], wanted, { atol: 0, rtol: 0, fixed: x.ndim });
    const atol = x.dtype !== 'uint8' ? 1e-5 : /Rgba?$|Bgr/.test(name) && args.length === 0 ? 0 : 1;
    await expectPortable(floats, [x], wanted, { atol, rtol: 0 });
    if (name !== 'resize') return;
    await expectPortable(floats, [x], wanted, { atol, rtol: 0, opset: 17 });
    const tensor = (a) => image.toTensor(fn(a), { scale: 1 });
    await expectPortable(tensor, [x], image.toTensor(expected, { scale: 1 }), { atol, rtol: 0 });
  });

  it.each([
    ['pillow', (i) => Math.floor(((2 * i + 1) * 60) / 64)],
    ['opencv', (i) => Math.floor((i * 60) / 32)],
  ])('picks the nearest of 60 pixels for each of 32, as %s', (preset, pixel) =>
    expectPortable(
      (x) => image.resize(x, [1, 32], { preset, interpolation: 'nearest' }),
      [nx.arange(60).reshape([1, 60])],
      [Array.from({ length: 32 }, (_, i) => pixel(i))],
    ),
  );

  it.each([[[9, 14]], [[15, 8, 3]], [[2, 9, 14, 4]], [[2, 2, 7, 5, 3]]])(
    'chains steps on %j',
    async (shape) => {
      const x = picture(...shape);
      const cropped = (a) => image.centerCrop(image.resize(a, 6, { maxSize: 10 }), [7, 4]);
      await likeExact((a) => cropped(a).astype('float32'), [x], ONE_LEVEL);
      await likeExact((a) => image.toTensor(image.toBgr(cropped(a)), { scale: 1 }), [x], ONE_LEVEL);
      const boxed = (a) => image.letterbox(image.toRgb(a), [6, 11]);
      await likeExact((a) => image.toTensor(boxed(a).image, { scale: 1 }), [x], ONE_LEVEL);
      await likeExact((a) => image.unletterbox([1, 2, 3, 4], boxed(a)), [x]);
      const planar = (a) => image.resize(image.toChw(a), [4, 9], { layout: 'CHW' });
      await likeExact((a) => image.toGray(planar(a.div(255)), { layout: 'CHW' }), [x], { atol: 1e-5 });
      const cubic = (a) => image.resize(a, [4, 3], { preset: 'opencv', interpolation: 'bicubic' });
      await likeExact((a) => cubic(a.div(255)), [x], { atol: 1e-5 });
      const bytes = (a) => image.toChw(cropped(a));
      await likeExact((a) => image.normalize(bytes(a), { layout: 'CHW', scale: 1 }), [x], ONE_LEVEL);
      await likeExact((a) => image.normalize(image.toHwc(bytes(a)), { scale: 1 }), [x], ONE_LEVEL);
      await likeExact((a) => image.normalize(image.toRgb(a), { mean: [0.1, 0.2, 0.3] }), [x]);
    },
  );

  it('is one Resize, with bytes only at the edge, in the lowest opset that has it', () => {
    const compile = (preset) =>
      toOnnx(
        (x) => image.toTensor(image.centerCrop(image.resize(image.toRgb(x), 16, { preset }), 12)),
        [spec('uint8', ['H', 'W', 4])],
        { target: 'portable' },
      );
    expect(['pillow', 'opencv'].map((preset) => compile(preset).opset)).toEqual([18, 17]);
    const nodes = [...compile('pillow').ir.graph];
    expect(nodes.filter((node) => node.is('Resize'))).toHaveLength(1);
    expect(nodes.filter((node) => node.outputs[0].dtype === 'uint8')).toEqual([]);
  });
});

describe('audio', () => {
  it.each(recorded('audio'))('%s', async (_, { name, x, args, expected }) => {
    const fn = (a) => {
      const result = audio[name](name === 'istft' ? nx.viewAsComplex(a) : a, ...args);
      return name === 'stft' ? nx.viewAsReal(result) : result;
    };
    const atol = nx.abs(expected).max().item() * (name === 'stft' ? 1e-6 : 1e-5);
    // Pad reflects only once, so a dynamic model refuses a clip that is shorter than its margin.
    const isShort = args[0]?.padMode === 'reflect' && x.shape.at(-1) <= args[0].nFft / 2;
    if (isShort) await expect(runDynamic(fn, [x], { target: 'portable' })).rejects.toThrow(RunError);
    await expectPortable(fn, [x], expected, { atol, rtol: 0, fixed: name === 'istft' || isShort ? 3 : 0 });
  });

  it.each([[[50]], [[2, 50]], [[2, 3, 50]]])('takes clips of %j', async (shape) => {
    const x = noise(...shape);
    await likeExact((a) => audio.frames(a, 7, 3), [x]);
    await likeExact((a) => audio.frames(a.mul(99).astype('int32'), 4, 9), [x]);
    await likeExact((a) => nx.concat([audio.padOrTrim(a, 60), audio.padOrTrim(a, 9)], -1), [x]);
    for (const padMode of ['edge', 'symmetric']) {
      const options = { nFft: 15, hopLength: 4, padMode };
      await likeExact((a) => audio.spectrogram(a, { ...options, power: 3 }), [x], { atol: 1e-4 });
      await likeExact((a) => audio.istft(audio.stft(a, options), options), [x], { atol: 1e-5 });
    }
    await likeExact(
      (a, window) => audio.spectrogram(a, { nFft: 8, window: window.reshape([8]) }),
      [x, noise(8)],
      { atol: 1e-5 },
    );
  });
});

describe('nn', () => {
  it.each(recorded('nn'))('%s', (_, { name, x, args, expected }) =>
    expectPortable((a) => nn[name](a, ...args), [x], expected, {
      atol: x.dtype === 'float32' ? 4e-6 : undefined,
    }),
  );

  it.each([[[30]], [[2, 30]]])('handles boxes of %j', async (shape) => {
    const sized = noise(...shape, 4)
      .mul(20)
      .add([-30, -30, 9, 9]);
    const boxes = nn.boxConvert(sized, 'xywh', 'xyxy');
    const [scores, classes] = [
      noise(...shape).sub(0.5),
      noise(...shape)
        .mul(300)
        .astype('int64')
        .mod(3),
    ];
    await likeExact((x) => nn.boxConvert(x, 'xywh', 'cxcywh'), [sized]);
    await likeExact(nn.boxArea, [boxes]);
    await likeExact(nn.boxIou, [boxes, boxes.slice('..., :5, :')]);
    await likeExact((x, s) => nn.nms(x, s, 0.3), [boxes, scores]);
    const options = { iouThreshold: 0.2, scoreThreshold: -0.3, maxDetections: 9, format: 'xywh' };
    await likeExact((x, s, c) => nn.nms(x, s, { ...options, classes: c }), [sized, scores, classes]);
  });

  it('takes a mean of the unmasked tokens', () =>
    likeExact(nn.maskedMean, [
      noise(2, 3, 4),
      nx.array(
        [
          [2, 0, 1],
          [0, 0, 0],
        ],
        'int64',
      ),
    ]));
});

describe('tabular', () => {
  it.each(recorded('tabular'))('%s', (_, { name, table, x, args, expected }) => {
    const transform = table ? tabular[name](table, ...args).transform : (a) => tabular[name](a, ...args);
    const wanted = /Encoder|Bins/.test(name) ? expected.astype('float32') : expected;
    return expectPortable(transform, [x], wanted, {
      atol: /Scaler/.test(name) ? 1e-6 : undefined,
      fixed: table ? 0 : 1,
    });
  });

  it.each(['float32', 'int32'])('encodes and bins %s', async (dtype) => {
    const table = [
      [1, 5],
      [2, 5],
      [4, 2 ** 24 + 1],
    ];
    const x = nx
      .array([
        [4, 5],
        [1.5, 2 ** 24],
        [3, 7],
        [-1, 2 ** 24 + 2],
      ])
      .astype(dtype);
    for (const { transform } of [
      tabular.fitOneHotEncoder(table, { handleUnknown: 'ignore', drop: 'if_binary' }),
      tabular.fitOrdinalEncoder(table, { unknownValue: -7 }),
      tabular.fitBins(table, { nBins: [4, 2], encode: 'ordinal' }),
      tabular.fitBins(table, { nBins: 3, strategy: 'uniform' }),
    ])
      await likeExact(transform, [x]);
  });
});
