/** The boxes of object detectors. */
import { finiteNumber, oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../ir/errors.js';
import { describe, inRealFloat, realFloats, toIndices } from '../arrays.js';
import { agreed, atLeast, composite, toSize } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray, type SizeLike } from '../library.js';
import { reshapeLast, sizeArray, sizeAt, sizesOf, sliceAxis, type Size } from '../sizes.js';

const FORMATS = ['xyxy', 'xywh', 'cxcywh'] as const;

/** Two corners; the top left corner and the size; or the centre and the size. */
export type BoxFormat = (typeof FORMATS)[number];

/** Floats whose last axis is 4. An empty list is no boxes. */
export function readBoxes(boxes: ArrayLike): NDArray {
  const [x] = realFloats(Array.isArray(boxes) && boxes.length === 0 ? nx.zeros([0, 4]) : boxes);
  const fault = (): Error => new ShapeError(`boxes need a last axis of 4, unlike ${describe(x)}.`);
  if (x.ndim === 0 || (typeof x.shape.at(-1) === 'number' && x.shape.at(-1) !== 4)) throw fault();
  return x.shape.at(-1) === 4 ? x : reshapeLast(x, 1, [4]);
}

/** Boxes `[..., 4]` in another format. */
export function boxConvert(boxes: ArrayLike, from: BoxFormat, to: BoxFormat): NDArray {
  const x = readBoxes(boxes);
  if (oneOf('the format', from, FORMATS) === oneOf('the format', to, FORMATS)) return x;
  const exact = (): NDArray => converted(x, from, to);
  // The conversion is linear, so its matrix is what it makes of the identity.
  return composite('corners', {
    exact,
    native: () => x.matmul(converted(nx.eye(4, { dtype: x.dtype }), from, to)),
  });
}

function converted(x: NDArray, from: BoxFormat, to: BoxFormat): NDArray {
  const [point, rest] = [0, 2].map((start) => sliceAxis(x, -1, start, start + 2));
  const size = from === 'xyxy' ? rest.sub(point) : rest;
  const corner = from === 'cxcywh' ? point.sub(size.mul(0.5)) : point;
  const anchor = to === 'cxcywh' ? corner.add(size.mul(0.5)) : corner;
  return nx.concat([anchor, to === 'xyxy' ? corner.add(size) : size], -1);
}

const areaOf = ([x1, y1, x2, y2]: NDArray[]): NDArray => x2.sub(x1).mul(y2.sub(y1));
const productOf = (sides: NDArray): NDArray => op.ReduceProd(sides, [sides.ndim - 1], { keepdims: 0 });

/** The areas of boxes `[..., 4]`, given as `xyxy`. */
export function boxArea(boxes: ArrayLike): NDArray {
  const x = readBoxes(boxes);
  return composite('corners', {
    exact: () => areaOf(nx.unstack(x, -1)),
    native: () =>
      productOf(x.matmul(converted(nx.eye(4, { dtype: x.dtype }), 'xyxy', 'xywh').slice(':, 2:'))),
  });
}

/** Intersection over union of each pair of `xyxy` boxes `[..., N, 4]` and `[..., M, 4]`, as `[..., N, M]`. Two empty boxes give 0. */
export function boxIou(first: ArrayLike, second: ArrayLike): NDArray {
  return inRealFloat([readBoxes(first), readBoxes(second)], (p, q) => {
    if (p.ndim < 2 || q.ndim < 2) throw new ShapeError('each operand must be a list of boxes, [N, 4].');
    const pairs = [p.expandDims(-2), q.ndim === 2 ? q : q.expandDims(-3)];
    return composite('corners', { exact: () => iouByEdges(pairs), native: () => iouByCorners(pairs) });
  });
}

function iouByEdges(pairs: NDArray[]): NDArray {
  const [a, b] = pairs.map((x) => nx.unstack(x, -1));
  const [width, height] = [0, 1].map((i) =>
    nx.maximum(nx.minimum(a[i + 2], b[i + 2]).sub(nx.maximum(a[i], b[i])), 0),
  );
  const shared = width.mul(height);
  return nx.where(shared.eq(0), 0, shared.div(areaOf(a).add(areaOf(b)).sub(shared)));
}

function iouByCorners(pairs: NDArray[]): NDArray {
  const [[lowA, highA], [lowB, highB]] = pairs.map((x) => nx.split(x, 2, -1));
  const shared = productOf(op.Relu(nx.minimum(highA, highB).sub(nx.maximum(lowA, lowB))));
  const union = productOf(highA.sub(lowA))
    .add(productOf(highB.sub(lowB)))
    .sub(shared);
  return shared.div(nx.maximum(union, nx.finfo(shared.dtype).tiny));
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
  const { iouThreshold = 0.5, scoreThreshold, maxDetections, classes, format = 'xyxy' } = given;
  if (typeof iouThreshold === 'number' && Math.abs(finiteNumber('iouThreshold', iouThreshold) - 0.5) > 0.5)
    throw new ArgumentError(`iouThreshold must be from 0 to 1, not ${iouThreshold}.`);
  const asFloat32 = (x: ArrayLike): NDArray => realFloats(x)[0].astype('float32');
  const corners = asFloat32(boxConvert(boxes, format, 'xyxy'));
  const fault = (): Error =>
    new ShapeError('boxes must be [N, 4] with scores and classes [N], or [B, N, 4] with [B, N].');
  const isBatch = corners.ndim === 3;
  /** One value for each box, as `[B, 1, N]`. */
  const perBox = (x: NDArray): NDArray => {
    if (x.ndim !== corners.ndim - 1 || (x.ndim !== 1 && !isBatch)) throw fault();
    const sizes = sizesOf(x).map((size, axis) => agreed(sizeAt(corners, axis), size, fault));
    return composite('checks', {
      exact: () => x.reshape([isBatch ? sizes[0] : 1, 1, sizes.at(-1)!]),
      native: () => x.expandDims(isBatch ? 1 : [0, 1]),
    });
  };
  const boxScores = perBox(asFloat32(scores));
  const labels = classes === undefined ? undefined : perBox(toIndices(classes));
  const most =
    maxDetections === undefined
      ? undefined
      : atLeast(toSize(maxDetections), 0, () => new ArgumentError('maxDetections must not be negative.'));
  const batch = isBatch ? corners : corners.expandDims(0);
  const threshold = (limit: number | NDArray): NDArray => asFloat32(limit).reshape([1]);
  const suppress = (x: NDArray, ranks: NDArray, count: Size, floor?: number | NDArray): NDArray =>
    op.NonMaxSuppression(
      x,
      ranks,
      nx.stack([sizeArray(count)]),
      threshold(iouThreshold),
      floor === undefined ? undefined : threshold(floor),
    );
  const indicesOf = (found: NDArray): NDArray => found.take(isBatch ? [0, 2] : 2, 1);
  const exact = (): NDArray => {
    const [count, floor] = [most ?? sizeAt(corners, -2), scoreThreshold ?? -Infinity];
    if (!labels) return indicesOf(suppress(batch, boxScores, count, floor));
    // The operator wants a score for each class, and skips those that are not above the threshold.
    const byClass = nx.where(labels.eq(nx.uniqueValues(labels).expandDims(1)), boxScores, -Infinity);
    return bestOfAllClasses(suppress(batch, byClass, count, floor), boxScores, count, isBatch);
  };
  const native = (): NDArray => {
    // As in torchvision, each class is moved to a region of its own.
    const shifts =
      labels &&
      toIndices(classes!)
        .astype('float32')
        .expandDims(isBatch ? 2 : [0, 2])
        .mul(nx.ptp(batch, { keepdims: true }));
    const count = most ?? (typeof batch.shape[1] === 'number' ? batch.shape[1] : 2 ** 31 - 1);
    return indicesOf(suppress(shifts ? batch.add(shifts) : batch, boxScores, count, scoreThreshold));
  };
  return batch.shape.includes(0) ? exact() : composite('corners', { exact, native });
}

/** The classes come one after another in `found`. Each picture's boxes are ranked again, and only its best are kept. */
function bestOfAllClasses(found: NDArray, boxScores: NDArray, most: Size, isBatch: boolean): NDArray {
  const table = boxScores.squeeze(1);
  const marks = op.ScatterND(
    nx.zeros(sizesOf(table), 'int64'),
    found.take([0, 2], 1),
    nx.onesLike(found.take(0, 1)),
  );
  const order = table.argsort({ descending: true });
  const kept = op.GatherElements(marks, order, { axis: 1 });
  const places = nx.argwhere(kept.eq(1).and(kept.cumsum(1).gt(sizeArray(most)).not()));
  const indices = op.GatherND(order, places);
  return isBatch ? nx.stack([places.take(0, 1), indices], 1) : indices;
}
