/** The workloads, each written the obvious way. */
import type { nx as Nx } from '../../src/index.js';
import type { Library } from './library.js';

/** An input: its declared shape, and the sizes at which it is run. */
export interface Input {
  readonly dtype: 'float32' | 'uint8' | 'int64';
  readonly dims: readonly (number | string)[];
  readonly shape: readonly number[];
}

/** A function and its inputs. */
export interface Workload {
  readonly name: string;
  readonly inputs: readonly Input[];
  readonly fn: (...inputs: Nx.NDArray[]) => Nx.NDArray;
  /** Constants that the other contenders get after the inputs, and need not compute. */
  readonly tables?: readonly Nx.NDArray[];
  /** Results may differ by this fraction of the largest one; 1e-4 by default. */
  readonly tolerance?: number;
  /** What to compare, where several results are right. */
  readonly compared?: (result: ArrayLike<number>, inputs: readonly Data[]) => ArrayLike<number>;
}

/** The elements of an input or a table. */
export interface Data<T = Float32Array> {
  readonly data: T;
  readonly shape: readonly number[];
}

/** A contender's version of each workload, given its data: the call to time, whose result is checked first. */
export type Rival = Readonly<Record<string, (...data: Data[]) => () => ArrayLike<number>>>;

export const MEAN = [0.485, 0.456, 0.406];
export const STD = [0.229, 0.224, 0.225];

const floats = (dims: Input['dims'], shape: Input['shape']): Input => ({ dtype: 'float32', dims, shape });

/** The eight workloads that ndonnx's graphs exist for. */
export function coreWorkloads({ nx }: Library): Workload[] {
  return [
    {
      name: 'standardize',
      // Most contenders add 100,000 float32 values one after another.
      tolerance: 1e-3,
      inputs: [floats(['N', 32], [100_000, 32])],
      fn(x) {
        const z = nx.log(x.add(1));
        return z.sub(z.mean(0)).div(z.std(0));
      },
    },
    {
      name: 'image',
      inputs: [{ dtype: 'uint8', dims: ['H', 'W', 3], shape: [1080, 1920, 3] }],
      fn: (x) => nx.transpose(x.div(255).sub(MEAN).div(STD), [2, 0, 1]).slice(null),
    },
    {
      name: 'fft-abs',
      inputs: [floats(['N', 256], [512, 256])],
      fn(x) {
        const n = nx.arange(256);
        const kn = n
          .slice(':', null)
          .mul(n)
          .mul((-2 * Math.PI) / 256);
        const t = nx.matmul(nx.stack([nx.cos(kn), nx.sin(kn)]), x.T).pow(2);
        return nx.sqrt(t.slice(0).add(t.slice(1))).T;
      },
    },
    {
      name: 'distances',
      inputs: [floats(['N', 64], [512, 64]), floats(['M', 64], [512, 64])],
      fn: (a, b) => a.slice(':', null).sub(b.slice(null)).pow(2).sum(-1),
    },
    {
      name: 'nearest',
      inputs: [floats(['N', 128], [64, 128]), floats(['M', 128], [20_000, 128])],
      fn: (a, b) => nx.argsort(nx.matmul(a, b.T).neg(), -1).slice(':, :10'),
      // Scores that nearly tie may come in either order.
      compared: (indices, [a, b]) =>
        Array.from(indices, (column, i) => {
          const row = a.data.subarray(Math.floor(i / 10) * 128).subarray(0, 128);
          return row.reduce((sum, value, k) => sum + value * b.data[column * 128 + k], 0);
        }),
    },
    {
      name: 'pool',
      inputs: [
        floats(['B', 'T', 384], [64, 128, 384]),
        { dtype: 'int64', dims: ['B', 'T'], shape: [64, 128] },
      ],
      fn(x, mask) {
        const w = mask.slice(':, :', null);
        const p = x.mul(w).sum(1).div(w.sum(1));
        return p.div(nx.sqrt(p.mul(p).sum({ axis: -1, keepdims: true })));
      },
    },
    {
      name: 'softmax',
      inputs: [floats(['N', 1000], [2048, 1000])],
      fn(x) {
        const e = nx.exp(x.sub(x.max({ axis: -1, keepdims: true })));
        return e.div(e.sum({ axis: -1, keepdims: true }));
      },
    },
    {
      name: 'reduce',
      inputs: [floats(['N', 256, 5, 128], [32, 256, 5, 128])],
      fn: (x) => x.mean([1, 3]),
    },
  ];
}

/** A kit's function and a translated one. */
export function moreWorkloads({ nx, translateSource }: Library): Workload[] {
  const huber = 'export const huber = (e: number) => (Math.abs(e) < 1 ? 0.5 * e * e : Math.abs(e) - 0.5);';
  return [
    {
      name: 'log-mel',
      inputs: [floats(['samples'], [480_000])],
      fn: (x) => nx.audio.whisperLogMel(x),
      tables: [
        nx.audio.window('hann', 400),
        nx.audio.melFilters({ sampleRate: 16_000, nFft: 400, nMels: 80 }),
      ],
    },
    { name: 'huber', inputs: [floats(['N'], [1_000_000])], fn: translateSource(huber) as Workload['fn'] },
  ];
}
