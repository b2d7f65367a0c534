/** Calls of every function of `nx`, from which its lowest opset is measured. */
import { readdirSync } from 'node:fs';
import { nx, spec, type Spec } from '../../src/index.js';
import { evaluate, readCases } from '../../test/numpy/cases.js';

export interface Sample {
  signature: Spec[];
  call: (...inputs: nx.NDArray[]) => unknown;
}

type Call = (f: (...args: unknown[]) => unknown, x: nx.NDArray, name: string) => unknown;

const vector = spec('float32', ['N']);
const matrix = spec('float32', ['N', 4]);
const batch = spec('float32', ['B', 4, 'H', 'W']);
const picture = spec('uint8', ['H', 'W', 3]);
const words = spec('string', ['N']);

/** Tried on each function that has neither a recorded case nor a sample below. */
const GUESSED_INPUTS = [
  vector,
  matrix,
  spec('float32', ['N', 4, 4]),
  spec('int32', ['N']),
  spec('complex64', ['N', 4]),
  words,
  picture,
];
const GUESSED_CALLS: Call[] = [
  (f, x) => f(x),
  (f, x) => f(x, x),
  (f, x) => f([x, x]),
  (f, x) => f(x, 2),
  (f, x) => f(x, 0.5),
  (f, x) => f(x, 'a'),
  (f, x) => f(x.dim(0)),
  (f, x) => f(x, { sampleRate: 16000 }),
];

/** A fitted transformer is measured by what it does in a graph. */
const fitted =
  (data: unknown): Call =>
  (f, x) =>
    (f(data) as { transform(x: nx.NDArray): unknown }).transform(x);

/** A batch of pictures, with as many spatial axes as the digit in the function's name. */
function withAxes(name: string, x: nx.NDArray): nx.NDArray {
  return name.endsWith('1d') ? x.slice('..., 0') : name.endsWith('3d') ? x.expandDims(-1).repeat(2, -1) : x;
}

const WRITTEN: [names: RegExp, input: Spec, call: Call][] = [
  [
    /^cond$/,
    vector,
    (f, x) =>
      f(
        x.sum().gt(0),
        () => x,
        () => x.neg(),
      ),
  ],
  [
    /^whileLoop$/,
    vector,
    (f, x) =>
      f(
        (y: nx.NDArray) => y.sum().lt(9),
        (y: nx.NDArray) => y.add(1),
        x,
      ),
  ],
  [/^foriLoop$/, vector, (f, x) => f(0, 9, (_: unknown, y: nx.NDArray) => y.add(1), x)],
  [/^scan$/, vector, (f, x) => f((sum: nx.NDArray, y: nx.NDArray) => [sum.add(y), sum], x.sum(), x)],
  [/^(update|with)$/, matrix, (f, x) => f(x, ['1:'], 0)],
  [/^(scatterAdd|putAlongAxis)$/, vector, (f, x) => f(x, [0, 0], 1, 0)],
  [/^(geomspace|logspace)$/, vector, (f, x) => f(1, x.sum(), 5)],
  [/^viewAsComplex$/, spec('float32', ['N', 2]), (f, x) => f(x)],
  [/^audio\.frames$/, vector, (f, x) => f(x, 4, 2)],
  [/^lookup$/, words, (f, x) => f(x, { a: 1 }, { default: 0 })],
  [/^image\.resize$/, picture, (f, x) => f(x, 8, 'bicubic')],
  [/^image\.(resize|letterbox)$/, picture, (f, x) => f(x, [8, 8])],
  [/^image\.unletterbox$/, matrix, (f, x) => f(x, nx.image.letterbox(nx.zeros([2, 2]), [4, 4]))],
  [/^tabular\.fit(\w+Scaler|Imputer|Bins)$/, matrix, fitted(nx.arange(32).reshape([8, 4]).astype('float32'))],
  [/^tabular\.fit\w+Encoder$/, spec('string', ['N', 1]), fitted([['a'], ['b']])],
  [/^nn\.conv/, batch, (f, x, name) => f(withAxes(name, x), withAxes(name, nx.ones([2, 4, 3, 3])))],
  [/^nn\.(max|avg)Pool/, batch, (f, x, name) => f(withAxes(name, x), 2)],
  [/^nn\.boxConvert$/, matrix, (f, x) => f(x, 'xywh', 'xyxy')],
  [/^nn\.(nms|maskedMean)$/, matrix, (f, x) => f(x, x.sum(1))],
  [/^audio\.melFilters$/, vector, (f) => f({ sampleRate: 16000, nFft: 400 })],
  [/^audio\.window$/, vector, (f) => f('hann', 16)],
  [/^audio\.istft$/, vector, (f, x) => f(nx.audio.stft(x, 16))],
];

function recorded(): Map<string, Sample[]> {
  const samples = new Map<string, Sample[]>();
  for (const file of readdirSync('test/numpy').filter((name) => name.endsWith('.jsonl'))) {
    for (const { expr, inputs } of readCases(`test/numpy/${file}`)) {
      // A nested call would charge the inner function's needs to the outer one.
      if (JSON.stringify(expr.args).includes('"call"') || !expr.call) continue;
      // A transform along no axis is no transform.
      if (expr.options?.axes?.length === 0) continue;
      const signature = inputs.map(({ dtype, dims }) => spec(dtype, dims));
      if (!samples.has(expr.call)) samples.set(expr.call, []);
      samples.get(expr.call)!.push({ signature, call: (...arrays) => evaluate(expr, arrays) });
    }
  }
  return samples;
}

const RECORDED = recorded();

/** Sample calls of the function that goes by these names. A guessed one may not suit it, and a recorded one does not go through `fn`. */
export function samplesOf(
  names: readonly string[],
  fn: (...args: unknown[]) => unknown,
  withRecorded = true,
): Sample[] {
  const sample = (input: Spec, call: Call): Sample => ({
    signature: [input],
    call: (x) => call(fn, x, names[0]),
  });
  const written = WRITTEN.filter(([pattern]) => pattern.test(names[0])).map(([, input, call]) =>
    sample(input, call),
  );
  const known = [...written, ...names.flatMap((name) => (withRecorded && RECORDED.get(name)) || [])];
  return known.length > 0
    ? known
    : GUESSED_INPUTS.flatMap((input) => GUESSED_CALLS.map((call) => sample(input, call)));
}
