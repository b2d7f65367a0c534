/** Arithmetic on sizes that may be named or unknown. A name stands for a whole number from 0 to `MAX_NAMED_SIZE`. */
import { sameDim, type Dim, type Shape } from '../../ir/index.js';

/** Exporters write this for "to the end", and pass shapes through int32, so no named size is taken to exceed it. */
export const MAX_NAMED_SIZE = 2 ** 31 - 1;

/** A shape of which only the rank is known. */
export function unknownDims(rank: number): Dim[] {
  return new Array<Dim>(rank).fill(null);
}

/** `compute` of a size that is a number, and otherwise unknown. */
export function mapDim(dim: Dim, compute: (size: number) => number): Dim {
  return typeof dim === 'number' ? compute(dim) : null;
}

/** The sum, as far as it is known. */
export function addDims(a: Dim, b: Dim): Dim {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  return a === 0 ? b : b === 0 ? a : null;
}

/** The difference, as far as it is known. */
export function subtractDims(a: Dim, b: Dim): Dim {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return b === 0 ? a : sameDim(a, b) ? 0 : null;
}

/** The product, as far as it is known. */
export function multiplyDims(a: Dim, b: Dim): Dim {
  if (a === 0 || b === 0) return 0;
  if (typeof a === 'number' && typeof b === 'number') return a * b;
  return a === 1 ? b : b === 1 ? a : null;
}

/** The quotient, truncated toward zero, as far as it is known. */
export function divideDims(a: Dim, b: Dim): Dim {
  if (b === 1) return a;
  return typeof a === 'number' && typeof b === 'number' && b !== 0 ? (a - (a % b)) / b + 0 : null;
}

/** The number of elements of a shape, as far as it is known. */
export function productOf(shape: Shape): Dim {
  return shape.reduce(multiplyDims, 1);
}
