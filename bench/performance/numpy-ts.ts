/** The workloads in numpy-ts, in float32. Constants are made once. */
import * as library from 'numpy-ts';
import { MEAN, STD, type Data, type Rival } from './workloads.js';

type NDArray = ReturnType<typeof library.array>;

// With the default heap, the larger workloads would fall back on its slower JS arrays.
library.configureWasm({ maxMemory: 2 ** 30 });

const temporaries: NDArray[] = [];

function noted(array: NDArray): NDArray {
  temporaries.push(array);
  return array;
}

/** The library's functions, noting each result: it wants its arrays disposed of by hand. */
const np = new Proxy({} as typeof library, {
  get:
    (_, name: 'add') =>
    (...args: Parameters<typeof library.add>) => {
      const result = library[name](...args);
      return typeof result === 'object' ? noted(result) : result;
    },
});

const DTYPES = { Float32Array: 'float32', Uint8Array: 'uint8', BigInt64Array: 'int64' } as const;

const arrayOf = ({ data, shape }: Data): NDArray =>
  library.array(data, DTYPES[data.constructor.name as keyof typeof DTYPES]).reshape(...shape);

/** The inputs become the library's own arrays before the timing. The result is made contiguous, as ours is. */
function workload(fn: (...inputs: NDArray[]) => NDArray): Rival[string] {
  return (...data) => {
    const inputs = data.map(arrayOf);
    return () => {
      for (const array of temporaries.splice(0)) array.dispose();
      return np.ascontiguousarray(fn(...inputs)).data as ArrayLike<number>;
    };
  };
}

const [mean, std] = [MEAN, STD].map((values) => library.array(values, 'float32'));
const n = library.arange(256).astype('float32');
const kn = library.outer(n, n).multiply((-2 * Math.PI) / 256);
const basis = library.stack([library.cos(kn), library.sin(kn)]).astype('float32');

const float = (x: NDArray): NDArray => noted(x.astype('float32'));

/** The workloads. */
export const rival: Rival = {
  standardize: workload((x) => {
    const z = np.log(np.add(x, 1));
    return np.divide(np.subtract(z, np.mean(z, 0)), np.std(z, 0));
  }),
  image: workload((x) =>
    np.transpose(np.divide(np.subtract(np.divide(float(x), 255), mean), std), [2, 0, 1]),
  ),
  'fft-abs': workload((x) => np.transpose(np.sqrt(np.sum(np.square(np.matmul(basis, x.T)), 0)))),
  distances: workload((a, b) =>
    np.sum(np.square(np.subtract(np.expand_dims(a, 1), np.expand_dims(b, 0))), -1),
  ),
  nearest: workload((a, b) => noted(np.argsort(np.negative(np.matmul(a, b.T)), -1).slice(':', ':10'))),
  pool: workload((x, mask) => {
    const w = float(np.expand_dims(mask, 2));
    const p = np.divide(np.sum(np.multiply(x, w), 1), np.sum(w, 1));
    return np.divide(p, np.sqrt(np.sum(np.multiply(p, p), -1, true)));
  }),
  softmax: workload((x) => {
    const e = np.exp(np.subtract(x, np.max(x, -1, true)));
    return np.divide(e, np.sum(e, -1, true));
  }),
  reduce: workload((x) => np.mean(np.mean(x, 3), 1)),
  'log-mel': workload((x, window, filters) => {
    const count = x.size / 160;
    const hops = np.reshape(np.concatenate([x.slice('200:0:-1'), x, x.slice('-2:-122:-1')]), [
      count + 2,
      160,
    ]);
    const frames = np.concatenate(
      [160, 160, 80].map((width, i) => noted(hops.slice(`${i}:${i + count}`, `:${width}`))),
      1,
    );
    const power = float(np.square(np.abs(noted(library.fft.rfft(np.multiply(frames, window))))));
    const levels = np.log10(np.maximum(np.matmul(filters, np.transpose(power)), 1e-10));
    return np.divide(np.add(np.maximum(levels, np.max(levels) - 8), 4), 4);
  }),
  huber: workload((e) => {
    const size = np.abs(e);
    return np.where(np.less(size, 1), np.multiply(np.square(e), 0.5), np.subtract(size, 0.5));
  }),
};
