/** What the suite `jit` times. */
import { jit, nx, spec, toOnnx } from 'onnx-array';
import { atan2 } from '../../examples/atan2.js';
import { fourierMagnitude, fourierMagnitudeLoop } from '../../examples/fourier.js';
import { fit, loadIris } from '../../examples/iris.js';
import { formatTime, printTable, race } from '../measure.js';

const noise = (length: number, seed: number): Float32Array =>
  Float32Array.from({ length }, (_, i) => Math.sin((i + seed) * 12.9898) * 2);

interface Contest {
  name: string;
  compiled: () => Promise<nx.NDArray>;
  loop: () => Float32Array;
  /** The largest difference allowed between the two. */
  atol: number;
}

function pipelineLoop(x: Float32Array, parameters: Record<string, nx.NDArray>): Float32Array {
  const [mean, std, weights, bias] = ['mean', 'std', 'weights', 'bias'].map(
    (key) => parameters[key].data as Float32Array,
  );
  const out = new Float32Array((x.length / 4) * 3);
  const labels = new Uint8Array(x.length / 4);
  for (let row = 0; row < labels.length; row++) {
    let a = bias[0];
    let b = bias[1];
    let c = bias[2];
    for (let j = 0; j < 4; j++) {
      const z = (Math.log(x[4 * row + j] + 1) - mean[j]) / std[j];
      a += z * weights[3 * j];
      b += z * weights[3 * j + 1];
      c += z * weights[3 * j + 2];
    }
    const top = Math.max(a, b, c);
    labels[row] = a === top ? 0 : b === top ? 1 : 2;
    a = Math.exp(a - top);
    b = Math.exp(b - top);
    c = Math.exp(c - top);
    out[3 * row] = a / (a + b + c);
    out[3 * row + 1] = b / (a + b + c);
    out[3 * row + 2] = c / (a + b + c);
  }
  return out;
}

function irisContests(): Contest[] {
  const train = loadIris(false);
  const { pipeline, parameters } = fit(train.x, train.labels);
  const run = jit(pipeline);
  return [30, 200_000].map((rows) => {
    const data = noise(rows * 4, 1).map((value) => value + 3);
    const x = nx.asarray(data, { shape: [rows, 4] });
    const compiled = async () => (await run(x)).probabilities;
    return { name: `Iris, ${rows} rows`, compiled, loop: () => pipelineLoop(data, parameters), atol: 1e-4 };
  });
}

function fourierContests(): Contest[] {
  const run = jit(fourierMagnitude);
  return [
    [3, 4],
    [512, 256],
  ].map(([rows, length]) => {
    const data = noise(rows * length, 2);
    const x = nx.asarray(data, { shape: [rows, length] });
    const loop = () => fourierMagnitudeLoop(data, rows, length);
    return { name: `Fourier, ${rows}x${length}`, compiled: () => run(x), loop, atol: length * 1e-4 };
  });
}

function atan2Contests(): Contest[] {
  const run = jit(atan2);
  return [9, 1_000_000].map((length) => {
    const [y, x] = [noise(length, 3), noise(length, 77)];
    const loop = () => {
      const out = new Float32Array(length);
      for (let i = 0; i < length; i++) out[i] = Math.atan2(y[i], x[i]);
      return out;
    };
    return { name: `atan2, ${length} pairs`, compiled: () => run(y, x), loop, atol: 1e-5 };
  });
}

async function againstLoops(): Promise<void> {
  const rows = [['example', 'jit', 'JS loop', 'loop / jit']];
  for (const { name, compiled, loop, atol } of [
    ...irisContests(),
    ...fourierContests(),
    ...atan2Contests(),
  ]) {
    const [got, wanted] = [(await compiled()).data as Float32Array, loop()];
    if (got.length !== wanted.length || !wanted.every((value, i) => Math.abs(value - got[i]) <= atol)) {
      throw new Error(`${name}: jit and the loop disagree.`);
    }
    const times = await race({ compiled, loop });
    rows.push([
      name,
      formatTime(times.compiled),
      formatTime(times.loop),
      (times.loop / times.compiled).toPrecision(3),
    ]);
  }
  printTable(rows);
}

/** A one-node graph is the worst case: the runtime's own work is then as small as it gets. */
async function overhead(): Promise<void> {
  const ort = await import('onnxruntime-node');
  const rows = [['elements', 'bare session.run', 'cached jit call', 'jit / bare (target 1.3)']];
  for (const [length, fn] of [
    [4, nx.negative],
    [4_000_000, (x: nx.NDArray) => x.slice(':1')],
  ] as const) {
    const data = noise(length, 5);
    const session = await ort.InferenceSession.create(toOnnx(fn, [spec('float32', ['N'])]).toBytes());
    const feeds = { x: new ort.Tensor('float32', data, [length]) };
    const run = jit(fn as (x: nx.NDArray) => nx.NDArray);
    const times = await race({ bare: () => session.run(feeds), jit: () => run(data) }, { rounds: 61 });
    rows.push([
      String(length),
      formatTime(times.bare),
      formatTime(times.jit),
      (times.jit / times.bare).toFixed(2),
    ]);
  }
  printTable(rows);
  console.log('\nThe second graph reads one element of 16 MB, so a copy of the input would show.');
}

export default async function (): Promise<void> {
  await againstLoops();
  console.log();
  await overhead();
}
