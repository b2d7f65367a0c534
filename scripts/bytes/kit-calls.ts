/** A call of every function of the kits, for inputs of every kind: those that it refuses too. */
import { nx, spec, toOnnx } from '../../src/index.js';
import type { Sample } from './samples.js';

type Call = (f, x: nx.NDArray) => unknown;

const DTYPES = ['float32', 'float64', 'float16', 'uint8', 'int32', 'bool', 'complex64', 'string'] as const;
const TABLE = [
  [1, 2, NaN],
  [2, 5, 1],
  [4, 7, 3],
];
const WHOLE = TABLE.slice(1);

const sound = { sampleRate: 16000, nFft: 16, hopLength: 4, nMels: 4 };
const alone: Call = (f, x) => f(x);
// prettier-ignore
const given = (...args: unknown[]): Call => (f, x) => f(x, ...args);
// prettier-ignore
const fitted = (...args: unknown[]): Call => (f, x) => f(...args).transform(x);
const ones = (x: nx.NDArray, ...shape: number[]): nx.NDArray => nx.ones(shape, x.dtype);

/** The functions whose name matches, the shape of their input, and the ways to call them. */
// prettier-ignore
const CALLS: [names: RegExp, shape: number[], ...calls: Call[]][] = [
  [/^audio.(hzToMel|melToHz)/, [5], alone, given({ htk: true })],
  [/^audio.frames/, [2, 40], given(8, 4), given(7, 3)],
  [/^audio.padOrTrim/, [2, 40], given(50), given(-1), (f, x) => f(x, x.dim(0))],
  [/^audio.(stft|spectrogram)/, [2, 40], given(16), given({ nFft: 15, winLength: 9, padMode: 'reflect' })],
  [/^audio.spectrogram/, [40], given({ nFft: 16, power: 1 }), given({ nFft: 16, power: 4 }), given(4099)],
  [/^audio.istft/, [2, 9, 5], alone, given({ nFft: 16, length: 20 })],
  [/^audio.(melSpectrogram|logMel|mfcc)/, [2, 40], given(sound)],
  [/^audio.mfcc/, [4000], given({ sampleRate: 22050 })],
  [/^audio.powerToDb/, [2, 4, 5], alone, given({ ref: 'max', topDb: null })],
  [/^audio.whisper/, [800], alone],
  [/^audio.melFilters/, [], (f, x) => f({ sampleRate: 16000, nFft: 400, dtype: x.dtype })],
  [/^audio.window/, [], (f, x) => f('hann', 8, { dtype: x.dtype })],
  [/^image.(to|bgr|normalize)/, [6, 5, 4], alone],
  [/^image.to(Rgb|Gray)$/, [6, 5, 4], given({ background: 255 })],
  [/^image.(toRgba|toChw)$/, [6, 5], alone],
  [/^image.(normalize|toTensor)/, [6, 5, 3], given({ mean: [1, 2, 3], std: 2 })],
  [/^image.(resize|letterbox|centerCrop)/, [6, 5, 3], given(4), given([8, 3]), (f, x) => f(x, x.dim(1))],
  [/^image.resize/, [2, 6, 5, 3], given(4, 'nearest'), given(4, { interpolation: 'bicubic', maxSize: 5 })],
  [/^image.(resize|letterbox)/, [600, 500, 3], given([300, 700], { preset: 'opencv', interpolation: 'nearest' }), given(256, { preset: 'opencv', interpolation: 'bicubic' })],
  [/^image.unletterbox/, [3, 4], (f, x) => f(x, nx.image.letterbox(nx.zeros([2, 2]), 4))],
  [/^nn.(\w*[eE]lu6?|silu|swish|mish|soft\w+|logSoftmax|hard\w+|sigmoid|tanh|l2\w+|layerNorm|boxArea)$/, [3, 4], alone],
  [/^nn.(linear|boxIou)/, [3, 4], (f, x) => f(x, x)],
  [/^nn.layerNorm/, [3, 4], (f, x) => f(x, { weight: ones(x, 4), bias: [0.1, 0.2, 0.3, 0.4] })],
  [/^nn.maskedMean/, [2, 3, 4], (f, x) => f(x, x.slice('..., 0')), given([[1, 0, 1]])],
  [/^nn.boxConvert/, [3, 4], given('cxcywh', 'xyxy'), given('xyxy', 'xywh')],
  [/^nn.nms/, [3, 4], (f, x) => f(x, x.slice(':, 0')), given([1, 2, 3], { classes: [0, 1, 0], maxDetections: 2 })],
  [/^nn.nms/, [1, 3, 4], given([[1, 2, 3]]), given([[1, 2, 3]], { classes: [[0, 1, 0]] })],
  [/^nn.ctc/, [5, 3], alone, given({ blank: -1, vocabulary: ['a', 'b', ''] }), given({ vocabulary: [1] })],
  [/^nn.ctc/, [2, 5, 3], alone, given({ lengths: [3, 4] }), given({ lengths: nx.array([0.5, 1]) })],
  [/^nn.conv/, [2, 4, 5, 5], (f, x) => f(x, ones(x, 2, 4, 3, 3), [1, 2], { padding: 'same' })],
  [/^nn.\w+Pool/, [2, 4, 5, 5], given(2)],
  [/^tabular.polynomial/, [2, 3], alone, given({ degree: [2, 3], interactionOnly: true })],
  [/^tabular.fit\w+Scaler/, [2, 3], fitted(TABLE), (f, x) => f(TABLE).inverseTransform(x)],
  [/^tabular.fitStandard/, [2, 1], fitted([[1e9], [1e9 + 1]]), fitted([[1e-40], [3e-40]])],
  [/^tabular.fitMinMax/, [2, 3], fitted(TABLE, { featureRange: [-1, 1], clip: true })],
  [/^tabular.fit\w*Imputer/, [2, 3], fitted(TABLE, { addIndicator: true }), fitted([['a', '', 'c']], 'constant')],
  [/^tabular.fit(\w*Bins|\w+Encoder)/, [2, 3], fitted(WHOLE), fitted([['a', 'b', 'c']]), (f, x) => f(x)],
  [/^tabular.fitOneHot/, [2, 3], fitted(WHOLE, { drop: 'first', handleUnknown: 'ignore' })],
  [/^tabular.fitOrdinal/, [2, 3], fitted(WHOLE, { unknownValue: NaN })],
];

/** Each call, compiled for a target. */
export function* kitCalls(target?: 'portable'): Generator<Sample> {
  const functions = ['audio', 'image', 'nn', 'tabular'].flatMap((kit) =>
    Object.entries(nx[kit]).map(([name, f]) => [`${kit}.${name}`, f] as const),
  );
  for (const [name, f] of functions) {
    const ways = CALLS.filter(([names]) => names.test(name)).flatMap(([, shape, ...calls]) =>
      calls.map((call) => [shape, call] as const),
    );
    if (ways.length === 0) throw new Error(`nx.${name} needs a call in scripts/bytes/kit-calls.ts.`);
    for (const [index, [shape, call]] of ways.entries()) {
      const named = shape.map((size, axis) => (axis < Math.max(shape.length - 1, 1) ? `d${axis}` : size));
      for (const [sizes, dims] of Object.entries({ static: shape, named, unknown: shape.map(() => null) }))
        for (const dtype of DTYPES)
          for (const optimize of dtype === 'float32' ? (['safe', 'none'] as const) : (['safe'] as const))
            yield [
              `kits/calls/${name}-${index}/${dtype}/${sizes}/${optimize}`,
              () => toOnnx((x) => call(f, x) as nx.NDArray, [spec(dtype, dims)], { optimize, target }),
            ];
    }
  }
}
