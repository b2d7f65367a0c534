/** Wrong models, and a judge of them that shares nothing with `verify` but the kernels. */
import { seededRandom } from '../../src/evaluate/index.js';
import { Model, NDArray, nx, spec, toOnnx, VerificationError, verify } from '../../src/index.js';
import { SUBJECTS } from './subjects.js';

const ONE_THREAD = { sessionOptions: { intraOpNumThreads: 1 } };
const ROUNDOFF = { float16: 2 ** -11, float32: 2 ** -24, float64: 2 ** -53 };
const LEAST = { float16: 2 ** -24, float32: 2 ** -126, float64: 2 ** -1022 };
/** A model is wrong beyond rounding if it is this many times further from the truth than the right one. */
const MARGIN = { float16: 32, float32: 256, float64: 16_384 };
const SCALES = { float16: [1, 1e-2, 1], float32: [1, 1e-6, 1e6, 1e-12], float64: [1, 1e-14, 1e9] };
const SMALL_ERRORS = { float16: [0.05, 0.02], float32: [1e-3, 1e-4, 3e-5], float64: [1e-7, 1e-10] };

const mapResult = (result, f) => {
  if (result instanceof NDArray) return f(result);
  if (Array.isArray(result)) return result.map(f);
  return Object.fromEntries(Object.entries(result).map(([key, array]) => [key, f(array)]));
};

/** Mistakes that can be made in any result. */
const GENERAL = {
  zeros: (y) => nx.zerosLike(y),
  'relative error': (y, error) => y.mul(1 + error),
  'last element': (y, error) => y.with(['..., -1'], y.slice('..., -1').mul(1 + 10 * error)),
  'lost precision': (y) => y.astype(y.dtype === 'float64' ? 'float32' : 'float16').astype(y.dtype),
};

/** A seeded list of plants. It goes round the subjects, through the mistakes of each and then the general ones. */
export function plants(count, seed = 0) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  return Array.from({ length: count }, (_, i) => {
    const subject = SUBJECTS[i % SUBJECTS.length];
    const dtype = pick(subject.dtypes ?? ['float32', 'float32', 'float16', 'float64']);
    const [scale, error] = [pick(SCALES[dtype] ?? [1]), pick(SMALL_ERRORS[dtype] ?? [0])];
    const general = Object.entries(GENERAL)
      .filter(([kind]) =>
        dtype in ROUNDOFF ? dtype !== 'float16' || kind !== 'lost precision' : kind === 'zeros',
      )
      .map(([kind, f]) => [kind, (x, y) => mapResult(subject.right(x, y), (array) => f(array, error))]);
    const mistakes = [...Object.entries(subject.wrong), ...general];
    const [kind, wrong] = mistakes[Math.floor(i / SUBJECTS.length) % mistakes.length];
    const scaled = (f) => (x, y) => mapResult(f(x, y), (array) => (scale === 1 ? array : array.mul(scale)));
    const name = `${subject.name}, ${dtype} times ${scale}: ${kind}`;
    return { name, kind, dtype, width: subject.width, right: scaled(subject.right), wrong: scaled(wrong) };
  });
}

const compile = (fn, dtype, width) => {
  const input = spec(dtype, ['N', width]);
  return toOnnx(fn, [input, input], { inputNames: ['x', 'y'] });
};

const numbersOf = (array) => [array.toArray()].flat(Infinity).map(Number);
const distance = (a, b) =>
  Object.is(a, b) || a === b ? 0 : Number.isNaN(a - b) ? Infinity : Math.abs(a - b);

/**
 * Whether the wrong model differs beyond rounding, on inputs of the judge's own. The truth is the function in float64.
 * Rounding is what the right model loses in the same column, or one roundoff of the element if that is more.
 */
async function differsBeyondRounding({ right, dtype, width }, rightModel, wrongModel) {
  let state = 12_345;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  for (const reach of [3, 10]) {
    const draw = () => Array.from({ length: 24 * width }, () => reach * (2 * random() - 1));
    const inputs = [draw(), draw()].map((data) => nx.array(data, { shape: [24, width] }).astype(dtype));
    const exact = right(...inputs.map((x) => (dtype in ROUNDOFF ? x.astype('float64') : x)));
    const truths = exact instanceof NDArray ? [exact] : Object.values(exact);
    const [good, bad] = [await rightModel.run(inputs, ONE_THREAD), await wrongModel.run(inputs, ONE_THREAD)];
    for (const [i, { name }] of rightModel.outputs.entries()) {
      if (String(good[name].shape) !== String(bad[name].shape)) return true;
      const [truth, goods, bads] = [truths[i], good[name], bad[name]].map(numbersOf);
      const count = good[name].ndim > 1 ? good[name].shape.at(-1) : truth.length;
      const lost = new Float64Array(count);
      truth.forEach((value, k) => (lost[k % count] = Math.max(lost[k % count], distance(value, goods[k]))));
      const isBeyond = (value, k) => {
        const roundoff =
          Number.isFinite(value) && dtype in ROUNDOFF ? ROUNDOFF[dtype] * Math.abs(value) + LEAST[dtype] : 0;
        return distance(value, bads[k]) > (MARGIN[dtype] ?? 1) * Math.max(lost[k % count], roundoff);
      };
      if (truth.some(isBeyond)) return true;
    }
  }
  return false;
}

/** The model goes through its bytes, so that `verify` has nothing but the file. */
const passes = (fn, model) =>
  verify(fn, Model.fromBytes(model.toBytes()), ONE_THREAD).then(
    () => true,
    (error) => (error instanceof VerificationError ? false : Promise.reject(error)),
  );

export async function checkPlant(plant) {
  const [right, wrong] = [plant.right, plant.wrong].map((fn) => compile(fn, plant.dtype, plant.width));
  try {
    return {
      isWrong: await differsBeyondRounding(plant, right, wrong),
      wrongPasses: await passes(plant.right, wrong),
      rightPasses: await passes(plant.right, right),
    };
  } finally {
    await Promise.all([right.release(), wrong.release()]);
  }
}
