/** Seeded inputs for a model's signature. */
import { wholeNumber } from '../../arguments/index.js';
import { seededRandom } from '../../evaluate/index.js';
import {
  allGraphs,
  ArgumentError,
  ELEMENTS,
  formatType,
  requiredInputs,
  sizeOf,
  Tensor,
  type ElementType,
  type IrModel,
  type Scalar,
} from '../../ir/index.js';

export interface Draw {
  readonly seed: number;
  /** The size of the first dynamic dimension. */
  readonly size: number;
  /** Whether numbers may be negative. Positive ones keep `log` and `sqrt` from giving only NaN. */
  readonly signed: boolean;
  /** Give every dynamic dimension the same size. Otherwise they differ, which shows axes that are mixed up. */
  readonly equalSizes?: boolean;
  /** Keep integers to 0 and 1, for a function that uses them as indices. */
  readonly smallIntegers?: boolean;
}

/** The draws to try: at each size, one of positive numbers and one of both signs. */
export function drawsFor(seed = 0, sizes: readonly number[] = [1, 3, 8]): Draw[] {
  if (!Array.isArray(sizes))
    throw new ArgumentError('sizes must be a list of whole numbers, such as [1, 3, 8].');
  let next = wholeNumber('seed', seed) * 1000;
  return sizes.flatMap((size) =>
    [false, true].map((signed) => ({ seed: next++, size: wholeNumber('a size', size, 0), signed })),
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
  if (kind === 'float') return () => (draw.signed ? 6 * random() - 3 : 0.1 + 2 * random());
  if (kind === 'string') {
    const words = wordsOf(model);
    return () => words[below(words.length)];
  }
  if (kind === 'bool' || draw.smallIntegers) return () => below(2);
  if (dtype === 'uint8') return () => below(256);
  return () => (draw.signed && kind === 'int' ? below(19) - 9 : below(10));
}

export function randomInputs(model: IrModel, draw: Draw): Tensor[] {
  const random = seededRandom(draw.seed);
  const sizes = new Map<unknown, number>();
  const sizeFor = (key: unknown): number => {
    if (!sizes.has(key)) sizes.set(key, draw.size + (draw.equalSizes || draw.size <= 1 ? 0 : sizes.size % 4));
    return sizes.get(key)!;
  };
  return requiredInputs(model.graph).map(({ name, dtype, shape, type }) => {
    if (!shape || dtype === 'undefined') {
      throw new ArgumentError(
        `random values cannot be drawn for the input "${name}" (${formatType(type)}). Pass { inputs }.`,
      );
    }
    const dims = shape.map((dim) =>
      typeof dim === 'number' && dim >= 0 ? dim : sizeFor(typeof dim === 'string' ? dim : {}),
    );
    return Tensor.of(dtype, dims, Array.from({ length: sizeOf(dims) }, sampler(dtype, draw, random, model)));
  });
}
