import { describeValue } from '../arguments/index.js';
import { ArgumentError, formatShape, ShapeError, type Shape } from '../ir/index.js';
import { checkDType, type DType } from './array/dtypes.js';
import { labelled } from './array/label.js';
import { NDArray } from './array/ndarray.js';
import { viewTensor } from './array/view.js';

/** The dtype and shape of one input. Make one with `spec`. */
export class Spec<D extends DType = DType, S extends Shape = Shape> {
  /** The element type. */
  readonly dtype: D;
  /** The dimensions. */
  readonly shape: S;

  /** @internal */
  constructor(dtype: D, shape: S) {
    this.dtype = dtype;
    this.shape = shape;
  }

  /** `float32[N,4]`. */
  toString(): string {
    return this.dtype + formatShape(this.shape);
  }
}

function makeSpec<D extends DType, const S extends Shape>(dtype: D, shape: S): Spec<D, S> {
  checkDType(dtype);
  if (!Array.isArray(shape)) {
    throw new ArgumentError(
      `the shape must be a list such as ['N', 4], or [] for a scalar, not ${describeValue(shape)}.`,
    );
  }
  for (const dim of shape as readonly unknown[]) {
    if (
      dim === null ||
      (typeof dim === 'string' ? dim !== '' : Number.isSafeInteger(dim) && (dim as number) >= 0)
    )
      continue;
    throw new ShapeError(
      `${describeValue(dim)} is not a dimension. Use a size, a name such as 'N', or null for unknown.`,
    );
  }
  return new Spec(dtype, [...shape] as unknown as S);
}

/**
 * Describes an input. A dimension is a size, a name (inputs that share a name must agree in size), or `null`.
 *
 * @example
 * spec('float32', ['N', 4]); // any number of rows of four
 */
export const spec = labelled('spec', makeSpec);

/** A spec, or a concrete array that stands in for one. */
export type SpecLike = Spec | NDArray;

/** A function's inputs: a list is passed positionally; a record is passed as one object, and names the inputs. */
export type Signature = readonly SpecLike[] | Readonly<Record<string, SpecLike>>;

/** The spec that a leaf of a signature stands for. */
export function toSpec(leaf: unknown): Spec {
  if (leaf instanceof Spec) return leaf as Spec;
  const array = leaf instanceof NDArray ? leaf : viewTensor(leaf);
  if (array) return makeSpec(array.dtype as DType, array.shape);
  throw new ArgumentError(
    `the signature holds ${describeValue(leaf)}. Describe each input as spec('float32', ['N', 4]).`,
  );
}
