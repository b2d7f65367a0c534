/** Times every contender on one workload, after checking that they all compute the same. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import { seededRandom } from '../../src/evaluate/random.js';
import { race, type Contender } from '../measure.js';
import type { Library } from './library.js';
import { loops } from './loops.js';
import type { NumPy } from './numpy.js';
import type { Data, Input, Rival, Workload } from './workloads.js';

/** Who takes part, besides our own graphs. */
export interface Field {
  readonly library: Library;
  readonly oneThread: boolean;
  readonly rounds: number;
  /** The folder of ndonnx's graphs. */
  readonly ndonnx: string | undefined;
  readonly numpy: NumPy | undefined;
  /** The JS alternatives, by name. */
  readonly rivals: Readonly<Record<string, Rival>>;
}

/** Milliseconds by contender. */
export type Times = Readonly<Record<string, number>>;

export const LEVELS = ['none', 'safe', 'fast'] as const;

/** Floats from -0.5 to 1.5, bytes, or a mask that keeps three in four. */
function dataFor({ dtype, shape }: Input, seed: number): Data {
  const random = seededRandom(seed + 1);
  const length = shape.reduce((a, b) => a * b);
  const make = {
    float32: () => new Float32Array(length).map(() => 2 * random() - 0.5),
    uint8: () => new Uint8Array(length).map(() => 256 * random()),
    int64: () => new BigInt64Array(length).map(() => BigInt(random() < 0.75)),
  };
  return { data: make[dtype]() as Float32Array, shape };
}

/** Throws unless the two agree to within a fraction of the largest expected value. */
export function requireSame(
  label: string,
  actual: ArrayLike<number>,
  expected: ArrayLike<number>,
  tolerance = 1e-4,
): void {
  if (actual.length !== expected.length)
    throw new Error(`${label} gives ${actual.length} values, not ${expected.length}.`);
  let largest = 0;
  for (let i = 0; i < expected.length; i++) largest = Math.max(largest, Math.abs(expected[i]));
  for (let i = 0; i < expected.length; i++) {
    if (!(Math.abs(actual[i] - expected[i]) <= tolerance * largest))
      throw new Error(`${label} gives ${actual[i]} at ${i}, not ${expected[i]}.`);
  }
}

/** The median time of each contender. Every graph runs in a bare session, with the runtime's own optimiser on. */
export async function contest(workload: Workload, field: Field): Promise<Times> {
  const { name, fn, inputs, tables = [], tolerance, compared = (result) => result } = workload;
  const { library, oneThread, rounds, ndonnx, numpy, rivals } = field;
  const data = inputs.map(dataFor).concat(tables as unknown as Data[]);
  const expected = compared(loops[name](...data)(), data);
  const contenders: Record<string, Contender> = {};
  function enter(contender: string, result: ArrayLike<number | bigint>, timed: Contender): void {
    const numbers =
      result instanceof BigInt64Array ? Array.from(result, Number) : (result as ArrayLike<number>);
    requireSame(`${name}: ${contender}`, compared(numbers, data), expected, tolerance);
    contenders[contender] = timed;
  }

  const signature = inputs.map(({ dtype, dims }) => library.spec(dtype, dims));
  const graphs = new Map<string, Uint8Array | string>(
    LEVELS.map((optimize) => [optimize, library.toOnnx(fn, signature, { optimize }).toBytes()]),
  );
  const theirs = join(ndonnx ?? '', `${name}.onnx`);
  if (ndonnx && existsSync(theirs)) graphs.set('ndonnx', theirs);
  const sessions: InferenceSession[] = [];
  for (const [contender, source] of graphs) {
    const session = await InferenceSession.create(source as string, { intraOpNumThreads: oneThread ? 1 : 0 });
    sessions.push(session);
    const feeds = Object.fromEntries(
      session.inputNames.map((input, i) => [
        input,
        new Tensor(inputs[i].dtype, data[i].data as never, data[i].shape),
      ]),
    );
    const run = (): Promise<InferenceSession.ReturnType> => session.run(feeds);
    enter(contender, (await run())[session.outputNames[0]].data as Float32Array, run);
  }
  const prepared = await numpy?.prepare(name, data);
  if (prepared) enter('NumPy', prepared.result, prepared.timed);
  for (const [contender, rival] of Object.entries(rivals)) {
    const run = rival[name](...data);
    enter(contender, run(), run);
  }

  const times = await race(contenders, { rounds, batchMs: 30, pauseMs: oneThread ? 5 : 40 });
  for (const session of sessions) await session.release();
  return times;
}
