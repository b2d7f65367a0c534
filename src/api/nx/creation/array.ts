/** Arrays from JS data, and changes of dtype. */
import { readOptions } from '../../../arguments/index.js';
import { formatShape, isStatic, ShapeError, sizeOf, Tensor } from '../../../ir/index.js';
import { fromParts } from '../../array/apply.js';
import { cast, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { NDArray } from '../../array/ndarray.js';
import { viewTensor } from '../../array/view.js';
import { reshape } from '../shape/reshape.js';

/** How `array` reads its data. */
export interface ArrayOptions {
  /** By default float32 for numbers, int64 for bigints, and a typed array's own type. */
  dtype?: DType;
  /** A shape for the elements, taken in row-major order. */
  shape?: readonly number[];
}

/**
 * An array from nested lists, a scalar, a typed array or an onnxruntime tensor. The data is copied.
 *
 * @example
 * nx.array([[1, 2], [3, 4]]);                      // float32[2,2]
 * nx.array(pixels, { shape: [height, width, 4] }); // uint8, from a Uint8ClampedArray
 */
export function array(data: ArrayLike, options?: DType | ArrayOptions): NDArray {
  const { dtype, shape } = readOptions<ArrayOptions>(['dtype', 'shape'], options);
  const x = toNDArray(data, dtype === undefined ? undefined : checkDType(dtype));
  if (
    Array.isArray(shape) &&
    isStatic(shape) &&
    !shape.includes(-1) &&
    !x.isTraced &&
    sizeOf(shape) !== x.size
  ) {
    throw new ShapeError(
      `${x.size} elements do not fill the shape ${formatShape(shape)}, which has ${sizeOf(shape)}.`,
    );
  }
  return shape ? reshape(x, shape) : x;
}

/** As `array`, but a typed array or tensor is not copied. Do not change it while the array is in use. */
export function asarray(data: ArrayLike, options?: DType | ArrayOptions): NDArray {
  const view = viewTensor(data);
  return array(view ? new NDArray(view) : data, options);
}

/** The elements as another dtype. Floats are truncated toward zero, and integers wrap around. */
export function astype(x: ArrayLike, dtype: DType): NDArray {
  return cast(toNDArray(x), checkDType(dtype));
}

/** An array with the same elements. It shares no memory with a typed array that `asarray` was given. */
export function copy(x: ArrayLike): NDArray {
  const a = toNDArray(x);
  if (a.imagHandle) return fromParts(copy(new NDArray(a.handle)), copy(new NDArray(a.imagHandle)));
  if (!(a.handle instanceof Tensor)) return a;
  return new NDArray(new Tensor(a.handle.dtype, a.handle.shape, a.handle.data.slice()));
}
