/** The boxes of object detectors. */
import { finiteNumber, oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../ir/index.js';
import { apply } from '../../api/array/apply.js';
import { cast, promote, toIndices, type ArrayLike } from '../../api/array/coerce.js';
import { describe, type NDArray } from '../../api/array/ndarray.js';
import {
  agreed,
  atLeast,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  toSize,
  type SizeLike,
} from '../../api/array/sizes.js';
import { zeros } from '../../api/nx/creation/filled.js';
import { inRealFloat, realFloat } from '../../api/nx/elementwise/lift.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { concat, stack } from '../../api/nx/shape/join.js';
import { reshapeLast } from '../../api/nx/shape/parts.js';
import { expandDims, reshape } from '../../api/nx/shape/reshape.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';
import { unstack } from '../../api/nx/shape/split.js';
import { argwhere } from '../../api/nx/sorting/search.js';
import { uniqueValues } from '../../api/nx/sorting/sets.js';
import { argsort } from '../../api/nx/sorting/sort.js';

const FORMATS = ['xyxy', 'xywh', 'cxcywh'] as const;

/** Two corners; the top left corner and the size; or the centre and the size. */
export type BoxFormat = (typeof FORMATS)[number];

/** Floats whose last axis is 4. An empty list is no boxes. */
export function readBoxes(boxes: ArrayLike): NDArray {
  const [x] = promote([Array.isArray(boxes) && boxes.length === 0 ? zeros([0, 4]) : boxes], realFloat);
  const fault = (): Error => new ShapeError(`boxes need a last axis of 4, unlike ${describe(x)}.`);
  if (x.ndim === 0 || (typeof x.shape.at(-1) === 'number' && x.shape.at(-1) !== 4)) throw fault();
  return x.shape.at(-1) === 4 ? x : reshapeLast(x, 1, [4]);
}

/** Boxes `[..., 4]` in another format. */
export function boxConvert(boxes: ArrayLike, from: BoxFormat, to: BoxFormat): NDArray {
  const x = readBoxes(boxes);
  if (oneOf('the format', from, FORMATS) === oneOf('the format', to, FORMATS)) return x;
  const [point, rest] = [0, 2].map((start) => sliceAxis(x, x.ndim - 1, start, start + 2));
  const size = from === 'xyxy' ? o.sub(rest, point) : rest;
  const corner = from === 'cxcywh' ? o.sub(point, o.mul(size, 0.5)) : point;
  const anchor = to === 'cxcywh' ? o.add(corner, o.mul(size, 0.5)) : corner;
  return concat([anchor, to === 'xyxy' ? o.add(corner, size) : size], -1);
}

const areaOf = ([x1, y1, x2, y2]: NDArray[]): NDArray => o.mul(o.sub(x2, x1), o.sub(y2, y1));

/** The areas of boxes `[..., 4]`, given as `xyxy`. */
export function boxArea(boxes: ArrayLike): NDArray {
  return areaOf(unstack(readBoxes(boxes), -1));
}

/** Intersection over union of each pair of `xyxy` boxes `[..., N, 4]` and `[..., M, 4]`, as `[..., N, M]`. Two empty boxes give 0. */
export function boxIou(first: ArrayLike, second: ArrayLike): NDArray {
  return inRealFloat([readBoxes(first), readBoxes(second)], (p, q) => {
    if (p.ndim < 2 || q.ndim < 2) throw new ShapeError('each operand must be a list of boxes, [N, 4].');
    const [a, b] = [unstack(expandDims(p, -2), -1), unstack(expandDims(q, -3), -1)];
    const [width, height] = [0, 1].map((i) => o.max(o.sub(o.min(a[i + 2], b[i + 2]), o.max(a[i], b[i])), 0));
    const shared = o.mul(width, height);
    return o.where(o.eq(shared, 0), 0, o.div(shared, o.sub(o.add(areaOf(a), areaOf(b)), shared)));
  });
}

/** The options of `nms`. */
export interface NmsOptions {
  /** A box goes if its IoU with a better one is above this; by default 0.5. It may be traced. */
  iouThreshold?: number | NDArray;
  /** Only boxes that score above this are kept. It may be traced. */
  scoreThreshold?: number | NDArray;
  /** The most boxes to keep for each picture. */
  maxDetections?: SizeLike;
  /** An integer for each box. Boxes of different classes do not suppress each other. */
  classes?: ArrayLike;
  /** By default `'xyxy'`. */
  format?: BoxFormat;
}

/**
 * Non-maximum suppression. For boxes `[N, 4]` and scores `[N]` it gives the indices of the boxes to keep, best first.
 * For a batch, `[B, N, 4]` and `[B, N]`, it gives rows of `[picture, box]`.
 *
 * @remarks It computes in float32. A box whose score is NaN or -Infinity is never kept.
 */
export function nms(boxes: ArrayLike, scores: ArrayLike, options?: number | NDArray | NmsOptions): NDArray {
  const given = readOptions<NmsOptions>(
    ['iouThreshold', 'scoreThreshold', 'maxDetections', 'classes', 'format'],
    options,
  );
  const { iouThreshold = 0.5, scoreThreshold = -Infinity, maxDetections, classes, format = 'xyxy' } = given;
  if (typeof iouThreshold === 'number' && Math.abs(finiteNumber('iouThreshold', iouThreshold) - 0.5) > 0.5)
    throw new ArgumentError(`iouThreshold must be from 0 to 1, not ${iouThreshold}.`);
  const single = (x: ArrayLike): NDArray => cast(promote([x], realFloat)[0], 'float32');
  const corners = single(boxConvert(boxes, format, 'xyxy'));
  const fault = (): Error =>
    new ShapeError('boxes must be [N, 4] with scores and classes [N], or [B, N, 4] with [B, N].');
  const isBatch = corners.ndim === 3;
  /** One value for each box, as `[B, 1, N]`. */
  const perBox = (x: NDArray): NDArray => {
    if (x.ndim !== corners.ndim - 1 || (x.ndim !== 1 && !isBatch)) throw fault();
    const sizes = sizesOf(x).map((size, axis) => agreed(sizeAt(corners, axis), size, fault));
    return reshape(x, [isBatch ? sizes[0] : 1, 1, sizes.at(-1)!]);
  };
  const merit = perBox(single(scores));
  const labels = classes === undefined ? undefined : perBox(toIndices(classes));
  // The operator wants a score for each class, and skips those that are not above the threshold.
  const byClass = labels
    ? o.where(o.eq(labels, expandDims(uniqueValues(labels), 1)), merit, -Infinity)
    : merit;
  const most =
    maxDetections === undefined
      ? sizeAt(corners, -2)
      : atLeast(toSize(maxDetections), 0, () => new ArgumentError('maxDetections must not be negative.'));
  const limits = [iouThreshold, scoreThreshold].map((limit) => reshape(single(limit), [1]));
  const found = apply('NonMaxSuppression', [
    isBatch ? corners : expandDims(corners, 0),
    byClass,
    sizeVector([most]),
    ...limits,
  ]);
  const column = (rows: NDArray, index: number | number[]): NDArray =>
    apply('Gather', [rows, index], { axis: 1 });
  if (!labels) return column(found, isBatch ? [0, 2] : 2);

  // The classes come one after another. Each picture's boxes are ranked again, and only its best are kept.
  const table = apply('Squeeze', [merit, [1]]);
  const marks = apply('ScatterND', [
    zeros(sizesOf(table), 'int64'),
    column(found, [0, 2]),
    o.filled(column(found, 0), sizeArray(1)),
  ]);
  const order = argsort(table, { descending: true });
  const kept = apply('GatherElements', [marks, order], { axis: 1 });
  const places = argwhere(o.and(o.eq(kept, 1), o.not(o.gt(apply('CumSum', [kept, 1]), sizeArray(most)))));
  const indices = apply('GatherND', [order, places]);
  return isBatch ? stack([column(places, 0), indices], 1) : indices;
}
