/** Bringing arrays to a common rank or shape. */
import { wholeNumber } from '../../../arguments/index.js';
import {
  broadcastShapes as broadcastTwo,
  formatShape,
  range,
  sameShape,
  ShapeError,
  type Shape,
} from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { expandDims } from './reshape.js';

/** A function that gives one array for one, and a list for several. */
export interface AtLeast {
  (x: ArrayLike): NDArray;
  (...arrays: ArrayLike[]): NDArray[];
}

/** `newAxes` lists, for each rank that is too low, where the result has new axes. */
function atLeastRank(newAxes: readonly (readonly number[])[]): AtLeast {
  return ((...arrays: ArrayLike[]) => {
    const results = arrays.map((x) => toNDArray(x)).map((x) => expandDims(x, newAxes[x.ndim] ?? []));
    return results.length === 1 ? results[0] : results;
  }) as AtLeast;
}

/** The array with at least one axis. */
export const atleast1d: AtLeast = atLeastRank([[0]]);

/** The array with at least two axes. A vector becomes a row. */
export const atleast2d: AtLeast = atLeastRank([range(2), [0]]);

/** The array with at least three axes: `[n]` becomes `[1, n, 1]`, and `[m, n]` becomes `[m, n, 1]`. */
export const atleast3d: AtLeast = atLeastRank([range(3), [0, 2], [2]]);

/** The shape to which these shapes broadcast. A size that depends on dynamic ones is `null`. */
export function broadcastShapes(...shapes: (number | Shape)[]): Shape {
  return shapes.reduce((common: Shape, given) => {
    const shape = [given]
      .flat()
      .map((dim) => (dim === null || typeof dim === 'string' ? dim : wholeNumber('a size', dim, 0)));
    const both = broadcastTwo(common, shape);
    if (both) return both;
    throw new ShapeError(
      `${formatShape(common)} and ${formatShape(shape)} do not broadcast: counted from the last axis, sizes must be equal or 1.`,
    );
  }, []);
}

/** The arrays, each broadcast to their common shape. Their dtypes stay. */
export function broadcastArrays(...arrays: ArrayLike[]): NDArray[] {
  const all = arrays.map((x) => toNDArray(x));
  if (all.length < 2) return all;
  const common = broadcastShapes(...all.map((x) => x.shape));
  const isFull = (x: NDArray): boolean => sameShape(x.shape, common);
  const grown = (x: NDArray, like: NDArray): NDArray => apply('Expand', [x, apply('Shape', [like])]);
  // A dynamic size beside a static one is checked only by the run, so every array must take part.
  const full = all.reduce((x, other) => (isFull(x) && isFull(other) ? x : grown(x, other)));
  return all.map((x, i) => (isFull(x) ? x : i === 0 ? full : grown(x, full)));
}
