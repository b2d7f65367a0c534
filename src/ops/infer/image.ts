/** Operators that resample, crop or rearrange images, and those of object detection. */
import { isStatic, range, type Dim, type Shape } from '../../ir/index.js';
import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { sizesFrom } from './creation.js';
import { divideDims, multiplyDims, unknownDims } from './dims.js';

/** The input's shape with new sizes along its `axes` attribute, or along every axis. */
function withSizes(
  c: InferContext,
  given: Shape | undefined,
  sizesOf: (old: Shape, given: Shape) => Shape,
): OutputFacts {
  const input = c.shape(0) ?? (given && !c.has('axes') ? unknownDims(given.length) : undefined);
  if (!input) return {};
  const axes = c.axes(c.ints('axes', range(input.length)), input.length);
  if (given && given.length !== axes.length)
    c.fail(`there are ${given.length} sizes or scales for ${axes.length} axes`);
  const sizes = sizesOf(
    axes.map((axis) => input[axis]),
    given ?? unknownDims(axes.length),
  );
  const shape = input.slice();
  axes.forEach((axis, i) => (shape[axis] = sizes[i]));
  return { shape: sizesFrom(c, shape) };
}

function scaled(c: InferContext, scales: Shape | undefined): OutputFacts {
  // ONNX scales the size of the crop, and onnxruntime that of the whole input.
  const crops = c.string('coordinate_transformation_mode', '') === 'tf_crop_and_resize';
  return withSizes(c, scales, (old, factors) => {
    const roi = crops ? c.numbers(1) : undefined;
    return old.map((size, i) => {
      const scale = factors[i];
      if (typeof scale !== 'number') return null;
      if (!(scale > 0 && scale < Infinity)) c.fail(`a scale cannot be ${scale}`);
      if (crops && (!roi || roi[i + old.length] - roi[i] !== 1)) return null;
      if (scale === 1) return size;
      // Runtimes multiply in float32, where 10 * 0.7 is 7.
      return typeof size === 'number' ? Math.floor(Math.fround(size * scale)) : null;
    });
  });
}

function keepingAspect(old: Shape, wanted: Shape, policy: string): Shape {
  if (!isStatic(old) || !isStatic(wanted) || old.includes(0)) return unknownDims(old.length);
  const ratios = old.map((size, i) => Math.fround(wanted[i] / size));
  const scale = ratios.reduce(
    (a, b) => (policy === 'not_larger' ? Math.min(a, b) : Math.max(a, b)),
    ratios[0],
  );
  return old.map((size) => Math.round(Math.fround(size * scale)));
}

function inferResize(c: InferContext): OutputFacts {
  if (c.schema.since < 11) return scaled(c, c.list(1));
  // An empty tensor stands for an input that is left out.
  const [scales, sizes] = [2, 3].map((i) => (c.inputs[i] ? c.list(i) : []));
  if (scales?.length === 0 && sizes?.length === 0) c.fail('it needs scales or sizes');
  if (scales?.length && sizes?.length) c.fail('it takes scales or sizes, not both');
  if (!sizes?.length) return scaled(c, scales?.length ? scales : undefined);
  const policy = c.oneOf('keep_aspect_ratio_policy', ['stretch', 'not_larger', 'not_smaller']);
  return withSizes(c, sizes, (old, wanted) =>
    policy === 'stretch' ? wanted : keepingAspect(old, wanted, policy),
  );
}

function inferUpsample(c: InferContext): OutputFacts {
  if (c.schema.since >= 9) return scaled(c, c.list(1));
  return scaled(
    c,
    c.schema.since >= 7 ? c.floats('scales') : [1, 1, c.float('height_scale'), c.float('width_scale')],
  );
}

function moveBlocks(c: InferContext): OutputFacts {
  const [batch, channels, height, width] = c.ranked(0, 4);
  const block = c.positive('blocksize');
  const divided = (size: Dim, by: number): Dim => {
    if (typeof size === 'number' && size % by !== 0)
      c.fail(`a size of ${size} does not divide into blocks of ${by}`);
    return divideDims(size, by);
  };
  return c.schema.op === 'DepthToSpace'
    ? {
        shape: [
          batch,
          divided(channels, block ** 2),
          multiplyDims(height, block),
          multiplyDims(width, block),
        ],
      }
    : { shape: [batch, multiplyDims(channels, block ** 2), divided(height, block), divided(width, block)] };
}

function inferGridSample(c: InferContext): OutputFacts {
  const rank = (c.atLeast(0, 3) ?? c.atLeast(1, 3))?.length;
  if (rank === undefined) return {};
  const [x, grid] = [c.ranked(0, rank), c.ranked(1, rank)];
  c.same(grid[rank - 1], rank - 2, 'the numbers of coordinates and of spatial axes');
  return { shape: [c.same(x[0], grid[0], 'the batch sizes'), x[1], ...grid.slice(1, -1)] };
}

function inferAffineGrid(c: InferContext): OutputFacts {
  const [batch, rows] = c.ranked(0, 3);
  const size = sizesFrom(c, c.list(1)) ?? (rows === 2 || rows === 3 ? unknownDims(rows + 2) : undefined);
  if (!size) return {};
  if (size.length !== 4 && size.length !== 5) c.fail(`"size" must have 4 or 5 values, not ${size.length}`);
  const spatial = c.same(rows, size.length - 2, 'the numbers of matrix rows and of spatial axes');
  return { shape: [c.same(batch, size[0], 'the batch sizes'), ...size.slice(2), spatial] };
}

function inferRoiAlign(c: InferContext): OutputFacts {
  const regions = c.same(c.ranked(1, 2)[0], c.ranked(2, 1)[0], 'the numbers of regions and of batch indices');
  return { shape: [regions, c.ranked(0, 4)[1], c.positive('output_height'), c.positive('output_width')] };
}

function inferNonMaxSuppression(c: InferContext): OutputFacts {
  const [boxes, scores] = [c.ranked(0, 3), c.ranked(1, 3)];
  c.same(boxes[0], scores[0], 'the batch sizes');
  c.same(boxes[1], scores[2], 'the numbers of boxes and of scores');
  c.same(boxes[2], 4, 'the coordinates given for a box and those needed');
  return { shape: [null, 3] };
}

export const imageRules = {
  Resize: inferResize,
  Upsample: inferUpsample,
  CenterCropPad: (c) => withSizes(c, c.list(1), (_, wanted) => wanted),
  ...each(['DepthToSpace', 'SpaceToDepth'], moveBlocks),
  GridSample: inferGridSample,
  AffineGrid: inferAffineGrid,
  RoiAlign: inferRoiAlign,
  MaxRoiPool: (c) => ({
    shape: sizesFrom(c, [c.ranked(1, 2)[0], c.ranked(0, 4)[1], ...c.ints('pooled_shape')]),
  }),
  NonMaxSuppression: inferNonMaxSuppression,
  ImageDecoder: (c) => ({
    shape: [null, null, c.oneOf('pixel_format', ['RGB', 'BGR', 'Grayscale']) === 'Grayscale' ? 1 : 3],
  }),
} satisfies InferRules;
