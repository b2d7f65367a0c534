/** Resize: the provider has no antialiasing, and a vector of dynamic sizes is put together on the CPU. */
import { elementsOf } from '../../../analysis/index.js';
import { range, sameDim, Tensor, type Value } from '../../../ir/index.js';
import { attributesOf, type AttributeReader } from '../../../ops/index.js';
import type { Builder, OpNode, Rewrite } from '../../../rewrite/index.js';
import { coordinatesOf, resample, weightAt } from '../../opsets/down/resample.js';
import { castAround } from '../onnxruntime/missing/carriers.js';
import { anyType, only, row } from '../onnxruntime/row.js';
import { onesAlong } from './sizes.js';

const present = ({ inputs }: OpNode): (Value | undefined)[] =>
  inputs.map((input) => (input?.shape?.[0] === 0 ? undefined : input));

const crops = (a: AttributeReader): boolean =>
  a.string('coordinate_transformation_mode') === 'tf_crop_and_resize';

function spelledOut(node: OpNode, b: Builder): Value {
  const [[x, roi, scales, sizes], a] = [present(node), attributesOf(node)];
  return resample(b, a, x!, { scales, sizes, roi: crops(a) ? roi : undefined });
}

/** The new size of each axis that changes, if all of those are static. */
function fixedSizes(node: OpNode): Map<number, number> | undefined {
  const [x, , , sizes] = present(node);
  const [a, wanted, shape] = [attributesOf(node), elementsOf(sizes), x?.shape];
  if (!wanted || !shape || a.string('keep_aspect_ratio_policy') !== 'stretch') return undefined;
  const fixed = new Map<number, number>();
  for (const [i, given] of a.ints('axes', range(shape.length)).entries()) {
    const [axis, size] = [(given + shape.length) % shape.length, wanted[i]];
    if (sameDim(size, shape[axis])) continue;
    if (typeof size !== 'number') return undefined;
    fixed.set(axis, size);
  }
  return fixed;
}

/** The weight of each input (rows) in each output (columns) of one axis, computed on the GPU. */
function weightsAlong(b: Builder, a: AttributeReader, x: Value, axis: number, size: number): Value {
  const { Abs, Div, Min, Mul, ReduceSum, Sub } = b.ops;
  const ones = onesAlong(b, x, axis, 'float32');
  const [from, to] = [b.op('ReduceSum', [ones], { keepdims: 0 }), b.constant(Tensor.scalar('float32', size))];
  const scale = Div(to, from);
  const at = coordinatesOf(b, a.string('coordinate_transformation_mode'), { from, to, scale }, false);
  const places = b.unsqueeze(b.op('CumSum', [ones, 0], { exclusive: 1 }), [1]);
  const weights = weightAt(b, a, Mul(Abs(Sub(places, at)), Min(scale, 1)));
  return Div(weights, ReduceSum(weights, [0]));
}

/** A matrix product for each axis. The filter's width then needs no arithmetic on the CPU. */
function filterByProducts(b: Builder, a: AttributeReader, x: Value, sizes: Map<number, number>): Value {
  const rank = x.shape!.length;
  let y = x;
  for (const [axis, size] of [...sizes].sort(([p], [q]) => q - p)) {
    const swap = range(rank)
      .with(axis, rank - 1)
      .with(-1, axis);
    y = b.transpose(b.op('MatMul', [b.transpose(y, swap), weightsAlong(b, a, x, axis, size)]), swap);
  }
  return y;
}

/** A row of weights is as long as the input's side, so past this many outputs a matrix costs too much. */
const MAX_PRODUCT_SIZE = 1024;

const antialiased: Rewrite = ([x], b, node) => {
  const a = attributesOf(node);
  if (!a.flag('antialias')) return undefined;
  const [, , scales] = present(node);
  if (a.string('mode') === 'nearest' || scales?.constant?.numbers().every((scale) => scale >= 1))
    return b.repeat(node, node.inputs, { antialias: undefined });
  const fixed = crops(a) ? undefined : fixedSizes(node);
  const suitsProducts =
    fixed &&
    [...fixed].every(([axis, size]) => typeof x.shape![axis] !== 'number' && size <= MAX_PRODUCT_SIZE) &&
    x.dtype === 'float32' &&
    a.flag('exclude_outside') &&
    b.context.opset >= 15;
  return suitsProducts ? filterByProducts(b, a, x, fixed) : spelledOut(node, b);
};

/** The scales that give exactly these sizes, if the axes that change are static. */
function scalesFor(a: AttributeReader, { shape }: Value, fixed: Map<number, number>): Tensor | undefined {
  // The other modes read the scaled size before it is made whole.
  if (!['half_pixel', 'asymmetric'].includes(a.string('coordinate_transformation_mode'))) return undefined;
  const scales = shape!.map((from, axis) => {
    const to = fixed.get(axis);
    if (to === undefined) return 1;
    const scale = typeof from === 'number' ? Math.fround(to / from) : NaN;
    return Math.floor(scale * Number(from)) === to ? scale : NaN;
  });
  return scales.includes(NaN) ? undefined : Tensor.of('float32', [scales.length], scales);
}

/** Leaves a dynamic batch as it is: by scales, or else by the shape of one pixel that is stretched to the new size. */
const keepingBatch: Rewrite = ([x, roi, , sizes], b, node) => {
  const a = attributesOf(node);
  const fixed = sizes?.producer?.is('Concat') && !a.has('axes') ? fixedSizes(node) : undefined;
  if (!fixed?.size) return undefined;
  const scales = scalesFor(a, x, fixed);
  if (scales) return b.repeat(node, [x, roi, scales]);
  const axes = [...fixed.keys()];
  const pixel = b.op('Slice', [x, axes.map(() => 0), axes.map(() => 1), axes]);
  const stretched = b.op('Expand', [pixel, x.shape!.map((_, axis) => fixed.get(axis) ?? 1)]);
  return b.repeat(node, [x, roi, undefined, b.op('Shape', [stretched])]);
};

/** Whether a batch of images is resized with its channels last. No runtime interpolates both axes 1 and 3. */
function hasChannelsLast(node: OpNode): boolean {
  const [x, , scales, sizes] = present(node);
  if (x?.shape?.length !== 4) return false;
  const [axes, asked] = [attributesOf(node).ints('axes', range(4)), elementsOf(scales ?? sizes)];
  const stays = (axis: number): boolean => {
    const at = axes.findIndex((listed) => (listed + 4) % 4 === axis);
    return at < 0 || sameDim(asked?.[at] ?? null, scales ? 1 : x.shape![axis]);
  };
  return stays(3) && !stays(1);
}

const channelsLast: Rewrite = (_, b, node) =>
  attributesOf(node).string('mode') !== 'nearest' && hasChannelsLast(node) ? spelledOut(node, b) : undefined;

export const RESIZE_ROWS = [
  row('Antialiasing fails the run.', { Resize: antialiased }, anyType),
  row(
    'Only the last two of four axes are interpolated.',
    { Resize: channelsLast },
    only('float16', 'float32'),
  ),
  row(
    'Sizes that hold a dynamic one are joined on the CPU.',
    { Resize: keepingBatch },
    only('float16', 'float32'),
  ),
  row(
    'Bytes have no kernel.',
    {
      Resize: (_, b, node) =>
        attributesOf(node).string('mode') === 'nearest' ? castAround(node, b, 'float32') : undefined,
    },
    only('uint8'),
  ),
].flat();
