/** Seeded inputs for a model's signature. */
import { wholeNumber } from '../../arguments/index.js';
import { seededRandom } from '../../evaluate/index.js';
import {
  allGraphs,
  ArgumentError,
  ELEMENTS,
  formatShape,
  formatType,
  hasJsForm,
  integerRange,
  LimitError,
  printable,
  requiredInputs,
  sizeOf,
  Tensor,
  type Dim,
  type ElementType,
  type IrModel,
  type Scalar,
} from '../../ir/index.js';

/** The most elements that are drawn for one run, over all inputs. */
const MAX_DRAWN_ELEMENTS = 2 ** 27;

/** Where random numbers lie. Integers are cut to what their type holds, and stay modest, since they may be sizes. */
export interface Range {
  readonly floats: readonly [low: number, high: number];
  readonly integers: readonly [least: number, greatest: number];
}

/** The first two are the usual ones. Positive numbers keep `log` and `sqrt` from giving only NaN. */
export const RANGES: readonly Range[] = [
  { floats: [0.1, 2.1], integers: [0, 9] },
  { floats: [-3, 3], integers: [-9, 9] },
  { floats: [0, 1], integers: [0, 1] },
  { floats: [-0.01, 0.01], integers: [-1, 1] },
  { floats: [-3, -0.1], integers: [-9, 0] },
  { floats: [3, 100], integers: [10, 100] },
  { floats: [-100, -3], integers: [-100, 0] },
  { floats: [100, 10_000], integers: [100, 1000] },
  { floats: [-10_000, 10_000], integers: [-1000, 1000] },
  { floats: [10_000, 1e7], integers: [0, 1000] },
];

/** The size of the floats in a range. */
export const scaleOf = ({ floats: [low, high] }: Range): number => Math.max(-low, high) / 2;

export interface Draw {
  readonly seed: number;
  /** The size of the first dynamic dimension. */
  readonly size: number;
  readonly range: Range;
  /** Give every dynamic dimension the same size. Otherwise they differ, which shows axes that are mixed up. */
  readonly equalSizes?: boolean;
  /** Keep integers to 0 and 1, for a function that uses them as indices. */
  readonly smallIntegers?: boolean;
  /** Sort the vectors, for a function that uses them as tables to search, or as the edges of bins. */
  readonly sorted?: boolean;
  /** For a further draw, whether each output is to be compared. One that has shown enough may overflow in its range. */
  readonly outputs?: readonly boolean[];
}

/** The draws to try: at each size, one of positive numbers and one of both signs. */
export function drawsFor(seed = 0, sizes: readonly number[] = [1, 3, 8]): Draw[] {
  if (!Array.isArray(sizes))
    throw new ArgumentError('sizes must be a list of whole numbers, such as [1, 3, 8].');
  let next = wholeNumber('seed', seed) * 1000;
  return sizes.flatMap((size) =>
    RANGES.slice(0, 2).map((range) => ({ seed: next++, size: wholeNumber('a size', size, 0), range })),
  );
}

/** The strings that the model compares with or looks up, so that random inputs meet them, and two that it does not. */
function wordsOf(model: IrModel): string[] {
  const words = new Set(['', 'été 2']);
  const add = (items: Iterable<unknown>): void => {
    for (const item of items) if (typeof item === 'string') words.add(item);
  };
  for (const graph of allGraphs(model)) {
    for (const { constant } of graph.initializers) if (constant?.dtype === 'string') add(constant.data);
    for (const node of graph) {
      for (const { type, value } of node.attributes.values()) {
        if (type === 'strings' && value) add(value);
        if (value instanceof Tensor && value.dtype === 'string') add(value.data);
      }
    }
  }
  return [...words];
}

function sampler(dtype: ElementType, draw: Draw, random: () => number, model: IrModel): () => Scalar {
  const below = (count: number): number => Math.floor(random() * count);
  const { kind } = ELEMENTS[dtype];
  const [low, high] = draw.range.floats;
  if (kind === 'float') return () => low + (high - low) * random();
  if (kind === 'string') {
    const words = wordsOf(model);
    return () => words[below(words.length)];
  }
  if (kind === 'bool' || draw.smallIntegers) return () => below(2);
  if (dtype === 'uint8') return () => below(256);
  const [min, max] = integerRange(dtype).map(Number);
  const [least, greatest] = draw.range.integers.map((end) => Math.min(Math.max(end, min), max));
  return () => least + below(greatest - least + 1);
}

const isFixed = (dim: Dim): dim is number => typeof dim === 'number' && dim >= 0;

export const hasDynamicSizes = ({ graph }: IrModel): boolean =>
  requiredInputs(graph).some(({ shape }) => !shape?.every(isFixed));

/** Why random inputs cannot be drawn for a model, if they cannot. */
export function whyNotDrawable({ graph }: IrModel): string | undefined {
  const odd = requiredInputs(graph).find(
    ({ dtype, shape }) => !shape || !hasJsForm(dtype) || ELEMENTS[dtype].kind === 'complex',
  );
  return (
    odd && printable(`random values cannot be drawn for the input "${odd.name}" (${formatType(odd.type)}).`)
  );
}

/** The shape that each input has in a draw. */
export function inputShapes(model: IrModel, draw: Draw): number[][] {
  const obstacle = whyNotDrawable(model);
  if (obstacle) throw new ArgumentError(`${obstacle} Pass { inputs }.`);
  const sizes = new Map<unknown, number>();
  const sizeFor = (key: unknown): number => {
    if (!sizes.has(key)) sizes.set(key, draw.size + (draw.equalSizes || draw.size <= 1 ? 0 : sizes.size % 4));
    return sizes.get(key)!;
  };
  return requiredInputs(model.graph).map(({ shape }) =>
    shape!.map((dim) => (isFixed(dim) ? dim : sizeFor(typeof dim === 'string' ? dim : {}))),
  );
}

/** Throws a `LimitError` if any of the draws is too large, so that it comes before the first run. */
export function requireDrawable(model: IrModel, draws: readonly Draw[]): void {
  for (const shapes of draws.map((draw) => inputShapes(model, draw))) {
    if (shapes.reduce((sum, shape) => sum + sizeOf(shape), 0) <= MAX_DRAWN_ELEMENTS) continue;
    throw new LimitError(
      `random inputs of ${shapes.map(formatShape).join(', ')} are too large: the limit is ${MAX_DRAWN_ELEMENTS} ` +
        'elements for one run. Use dynamic dimensions and smaller sizes.',
    );
  }
}

export function randomInputs(model: IrModel, draw: Draw): Tensor[] {
  const random = seededRandom(draw.seed);
  const shapes = inputShapes(model, draw);
  return requiredInputs(model.graph).map(({ dtype }, input) => {
    const next = sampler(dtype, draw, random, model);
    const size = sizeOf(shapes[input]);
    const values = dtype === 'string' ? new Array<Scalar>(size) : new Float64Array(size);
    for (let i = 0; i < size; i++) values[i] = next();
    if (draw.sorted && shapes[input].length === 1) values.sort();
    return Tensor.of(dtype, shapes[input], values);
  });
}
