/** Resizing, sampling grids and columns. */
import { OpsetError, range, Tensor, type Value } from '../../../ir/index.js';
import type { AttributeReader } from '../../../ops/index.js';
import { inputsOf, type Builder, type Rule } from '../../../rewrite/index.js';
import { before, decomposed, type Lower } from '../adapter.js';
import { scalarLike, typeOf } from '../build.js';
import { boundsForAllAxes } from './layout.js';
import { resample } from './resample.js';

const EMPTY = Tensor.of('float32', [0], []);

/** Whether the older operator lacks the filter or the coordinates that the node asks for. */
function needsResampling(a: AttributeReader, scales: Value | undefined, opset: number): boolean {
  if (a.string('coordinate_transformation_mode') === 'half_pixel_symmetric') return true;
  if (opset >= 18) return false;
  // The filter widens only where an axis shrinks.
  const grows = scales?.constant?.numbers().every((scale) => scale >= 1);
  const filters = a.flag('antialias') && a.string('mode') !== 'nearest' && !grows;
  return filters || a.string('keep_aspect_ratio_policy') !== 'stretch';
}

const lowerResize: Lower = (node, b, a, opset) => {
  const x = node.inputs[0]!;
  let [, roi, scales, sizes] = node.inputs.map((input) => (input?.shape?.[0] === 0 ? undefined : input));
  if (needsResampling(a, scales, opset)) return resample(b, a, x, { scales, sizes });
  if (opset >= 18 || (opset >= 13 && !a.has('axes') && !a.flag('antialias'))) return undefined;
  if (a.has('axes')) {
    const axes = b.fromFront(b.constant(Tensor.ints(a.ints('axes'))), x);
    const shape = b.op('Shape', [x]);
    roi &&= boundsForAllAxes(b, x, roi, axes, [0, 1]);
    scales &&= b.op('ScatterElements', [
      b.op('Expand', [scalarLike(scales, 1), b.op('Shape', [shape])]),
      axes,
      scales,
    ]);
    sizes &&= b.op('ScatterElements', [shape, axes, sizes]);
  }
  // Until opset 13, an empty tensor stood for an input that is left out.
  const absent = opset < 13 ? EMPTY : undefined;
  return b.repeat(node, [x, roi ?? absent, scales ?? absent, sizes], {
    axes: undefined,
    antialias: undefined,
  });
};

/** A vector along one of `rank` axes. */
function along(b: Builder, vector: Value, axis: number, rank: number): Value {
  return b.op('Unsqueeze', [vector, range(rank).filter((i) => i !== axis)]);
}

function lengthOf(vector: Value): number {
  const length = vector.shape?.[0];
  if (typeof length === 'number') return length;
  throw new OpsetError(
    'rewriting it for this opset needs the number of image axes. Declare the shapes of its inputs.',
  );
}

export const imageRules: readonly Rule[] = [
  before(
    19,
    ['Resize'],
    'Its optional inputs came with opset 13, and more options with 18 and 19.',
    lowerResize,
  ),

  decomposed(20, ['AffineGrid'], (node, b, a) => {
    const [theta, size] = inputsOf(node);
    const rank = lengthOf(size) - 2;
    const dtype = typeOf(theta);
    const extent = b.op('Slice', [size, [2], [rank + 2]]);
    const coordinates = range(rank).map((axis) => {
      const count = b.op('Gather', [extent, axis]);
      const last = b.op('Sub', [count, 1]);
      const centred = b.cast(b.op('Sub', [b.op('Mul', [b.iota(count), 2]), last]), dtype);
      const span = b.op('Max', [b.cast(a.flag('align_corners') ? last : count, dtype), 1]);
      return along(b, b.op('Div', [centred, span]), axis, rank + 1);
    });
    // A point is x, y, z and 1, so the last axis comes first.
    const columns = [...coordinates.reverse(), scalarLike(theta, 1)].map((x) =>
      b.op('Expand', [x, b.join(extent, 1)]),
    );
    const points = b.op('Reshape', [b.op('Concat', columns, { axis: rank }), [-1, rank + 1]]);
    const grid = b.op('MatMul', [points, b.transpose(theta, [0, 2, 1])]);
    return b.reshape(grid, b.join(b.sizeAt(theta, 0), extent, rank));
  }),

  decomposed(18, ['Col2Im'], (node, b, a) => {
    const [columns, image, block] = inputsOf(node);
    const rank = lengthOf(image);
    const ones = range(rank).map(() => 1);
    const pads = a.ints(
      'pads',
      range(2 * rank).map(() => 0),
    );
    const padded = b.op('Add', [image, range(rank).map((i) => pads[i] + pads[i + rank])]);
    // The place in the padded image of each element of each block: block axes first, as in the columns.
    let places = b.constant(Tensor.scalar('int64', 0));
    for (const axis of range(rank)) {
      const size = b.op('Gather', [padded, axis]);
      const dilation = a.ints('dilations', ones)[axis];
      const reach = b.op('Mul', [b.op('Sub', [b.op('Gather', [block, axis]), 1]), dilation]);
      const within = b.op('Range', [0, b.op('Add', [reach, 1]), dilation]);
      const corners = b.op('Range', [0, b.op('Sub', [size, reach]), a.ints('strides', ones)[axis]]);
      const offsets = b.op('Add', [
        along(b, within, axis, 2 * rank),
        along(b, corners, rank + axis, 2 * rank),
      ]);
      places = b.op('Add', [b.op('Mul', [places, size]), offsets]);
    }
    const planes = b.join(
      b.sizesOf(columns, 0, 1),
      b.op('Div', [b.sizeAt(columns, 1), b.productOfSizes(block)]),
    );
    const updates = b.reshape(columns, b.join(planes, b.op('Size', [places])));
    const blank = b.op('Expand', [scalarLike(columns, 0), b.join(planes, b.productOfSizes(padded))]);
    const indices = b.op('Expand', [b.flatten(places), b.op('Shape', [updates])]);
    const sums = b.op('ScatterElements', [blank, indices, updates], { axis: 2, reduction: 'add' });
    const crop = pads.map((pad) => -pad);
    return b.op('Pad', [
      b.reshape(sums, b.join(planes, padded)),
      crop,
      undefined,
      range(rank).map((i) => i + 2),
    ]);
  }),
];
