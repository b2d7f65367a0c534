/** The image kit on a 1080p RGB picture, on one thread, beside the plain ways to write the same steps. */
import { nx, op, spec, toOnnx } from '../../src/index.js';
import { formatTime, printTable, race } from '../measure.js';

const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
const ANTIALIAS = { mode: 'linear', antialias: 1, exclude_outside: 1 } as const;

const STEPS: Record<string, (x: nx.NDArray) => nx.NDArray> = {
  'resize to 224, pillow': (x) => nx.image.resize(x, [224, 224]),
  'resize to 224, opencv': (x) => nx.image.resize(x, [224, 224], { preset: 'opencv' }),
  'Resize operator, antialiased': (x) =>
    op.Resize(
      nx.image.toChw(x).expandDims(0),
      undefined,
      undefined,
      nx.array([1, 3, 224, 224], 'int64'),
      ANTIALIAS,
    ),
  normalize: (x) => nx.image.normalize(x, IMAGENET),
  toTensor: (x) => nx.image.toTensor(x, IMAGENET),
  '(x / 255 - mean) / std, unoptimised': (x) => x.div(255).sub(IMAGENET.mean).div(IMAGENET.std),
  toGray: (x) => nx.image.toGray(x),
};

/** Prints the table. */
export default async function benchImage(): Promise<void> {
  const pixels = Uint8Array.from({ length: 1080 * 1920 * 3 }, (_, i) => (i * i) % 251);
  const picture = nx.array(pixels, { shape: [1080, 1920, 3] });
  const models = Object.entries(STEPS).map(([name, fn]) => {
    const optimize = name.endsWith('unoptimised') ? 'none' : undefined;
    return { name, model: toOnnx(fn, [spec('uint8', ['H', 'W', 3])], { optimize }) };
  });
  const options = { sessionOptions: { intraOpNumThreads: 1 } };
  const runs = models.map(({ name, model }) => [name, () => model.run([picture], options)] as const);
  const times = await race(Object.fromEntries(runs), { rounds: 7 });
  printTable([['step', 'time'], ...Object.entries(times).map(([name, ms]) => [name, formatTime(ms)])]);
  for (const { model } of models) await model.release();
}
