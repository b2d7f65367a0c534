/** What an entry of the suite states, and the seeded data that entries are written with. */
import { nx, type NDArray, type Var } from 'onnx-array';

/** Each named size: what the static signature fixes it to, and another that the dynamic model must also take. */
export const SIZES = {
  N: [2, 3],
  rows: [16, 7],
  height: [48, 60],
  width: [64, 44],
  samples: [1600, 2100],
  tokens: [12, 9],
  boxes: [60, 35],
} as const;

export type Size = number | keyof typeof SIZES;

export interface Input {
  dtype: 'float32' | 'uint8' | 'int64';
  shape: readonly Size[];
  /** The element at a flat index, given a uniform draw from [0, 1). */
  element: (uniform: number, index: number) => number;
}

/** A result is right if it is within `absolute + relative * |expected|`. */
export interface Tolerance {
  absolute: number;
  relative: number;
  reason: string;
}

/** What a portable model may hold only where the function asks for it. */
export const UNPORTABLE = ['If', 'Loop', 'IsNaN', 'float64'] as const;

type Graph = (...inputs: Var[]) => Var | Iterable<Var>;

export interface Entry {
  inputs: Input[];
  /** The function, as a user writes it. Its eager result is the right one. */
  fn: (...inputs: NDArray[]) => NDArray | NDArray[] | Record<string, NDArray>;
  /** The same function written node by node, in as few nodes as is sensible. */
  reference: Graph;
  /** The reference for dynamic shapes, where the static one does not serve. */
  dynamicReference?: Graph;
  /** The reference's opset, where 17 lacks what the function needs. */
  opset?: number;
  /** By default `ROUNDING`. */
  tolerance?: Tolerance;
  asksFor?: (typeof UNPORTABLE)[number][];
}

/** Entries by name. One that is slow to set up is a function, so that it costs nothing unless it is chosen. */
export type Entries = Record<string, Entry | (() => Entry | Promise<Entry>)>;

export const EXACT: Tolerance = { absolute: 0, relative: 0, reason: 'it only moves, picks or counts' };
export const ROUNDING: Tolerance = {
  absolute: 2e-5,
  relative: 1e-4,
  reason: 'float32 arithmetic may be reordered, and a GPU approximates exp and log',
};

export const floats = (shape: Size[], low = -2, high = 2): Input => ({
  dtype: 'float32',
  shape,
  element: (uniform) => low + uniform * (high - low),
});

export const integers = (shape: Size[], count: number, dtype: Input['dtype'] = 'int64'): Input => ({
  dtype,
  shape,
  element: (uniform) => Math.floor(uniform * count),
});

export const bytes = (shape: Size[]): Input => integers(shape, 256, 'uint8');

/** An input's array at one of the two columns of `SIZES`. */
export function sample({ dtype, shape, element }: Input, seed: number, column: 0 | 1 = 0): NDArray {
  const sizes = shape.map((size) => (typeof size === 'number' ? size : SIZES[size][column]));
  // A generator of its own keeps the table the same whatever becomes of nx.random.
  let state = Math.imul(seed + 1, 0x9e3779b9);
  const uniform = (): number => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const length = sizes.reduce((product, size) => product * size, 1);
  const values = Array.from({ length }, (_, index) => element(uniform(), index));
  return nx.array(values, dtype).reshape(sizes);
}

/** Stands for what training would have given. */
export const weights = (shape: number[], seed: number): NDArray =>
  sample(floats(shape, -0.5, 0.5), 100 + seed);

/** The end of a Slice that runs to the end of its axis. */
export const END = 2 ** 31 - 1;
