/** Resize, where the kernel departs from ONNX's definition. */
import { hasReferences, numbersOf } from '../../../../analysis/index.js';
import { dimsDiffer, integerRange, range, type Dim, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Rewrite } from '../../../../rewrite/index.js';
import { ALWAYS_GROWS, resample } from '../../../opsets/down/resample.js';
import { anyType, guard, only } from '../row.js';

/** With "antialias", the kernel rounds as Pillow does. */
const roundedResize: Rewrite = ([x, ...rest], b, node) => {
  const a = attributesOf(node);
  if (hasReferences(node) || a.string('mode') === 'nearest' || a.flag('antialias')) return undefined;
  const [exact] = b.repeat(node, [b.cast(x, 'float32'), ...rest]);
  return b.cast(b.op('Clip', [b.op('Round', [exact]), ...integerRange(x.dtype).map(Number)]), x.dtype);
};

/** An empty tensor stands for an input that is left out. */
const given = (input: Value | undefined): Value | undefined => (input?.shape?.[0] === 0 ? undefined : input);

const maps = (node: Node, mode: string): boolean =>
  !hasReferences(node) && attributesOf(node).string('coordinate_transformation_mode') === mode;

/** The node as ONNX defines it, by gathers and sums. */
const spelledOut: Rewrite = (inputs, b, node) => {
  const [a, [x], [, region, scales, sizes]] = [attributesOf(node), inputs, inputs.map(given)];
  const roi = maps(node, 'tf_crop_and_resize') ? region : undefined;
  const rounds = x.dtype === 'int32' && a.string('mode') !== 'nearest';
  const y = resample(b, a, rounds ? b.cast(x, 'float64') : x, { scales, sizes, roi, unrounded: true });
  return rounds ? b.cast(b.op('Round', [y]), x.dtype) : y;
};

/** The sizes of the axes that a node resizes, before and after. Undefined if the rank is unknown. */
function resizedAxes(node: Node): { from: Dim; to: Dim }[] | undefined {
  const [before, after] = [node.inputs[0]!.shape, node.outputs[0].shape];
  if (!before || hasReferences(node)) return undefined;
  const axes = attributesOf(node).ints('axes', range(before.length));
  return axes.map((axis) => ({ from: before.at(axis) ?? null, to: after?.at(axis) ?? null }));
}

const alignedCorners: Rewrite = (inputs, b, node) => {
  const [axes, scales] = [resizedAxes(node), given(inputs[2])];
  if (!axes || !maps(node, 'align_corners')) return undefined;
  const isWhole = (scale: number, i: number): boolean => {
    const { from } = axes[i];
    return Number.isInteger(typeof from === 'number' ? Math.fround(from * scale) : scale);
  };
  const stretches = attributesOf(node).string('keep_aspect_ratio_policy') === 'stretch';
  const agrees = scales ? numbersOf(scales)?.every(isWhole) : stretches;
  return agrees ? undefined : spelledOut(inputs, b, node);
};

/** The kernel copies an axis of a crop that keeps its size, and the whole input if every axis does. */
const keptSize: Rewrite = (inputs, b, node) => {
  const [axes, [, roi, scales]] = [resizedAxes(node), inputs.map(given)];
  if (!axes) return undefined;
  const mayKeep = (i: number): boolean => !dimsDiffer(axes[i].from, axes[i].to);
  if (roi && maps(node, 'tf_crop_and_resize')) {
    const ends = numbersOf(roi);
    const isCropped = (i: number): boolean => ends?.[i] !== 0 || ends[i + axes.length] !== 1;
    return range(axes.length).some((i) => isCropped(i) && mayKeep(i))
      ? spelledOut(inputs, b, node)
      : undefined;
  }
  const factors = numbersOf(scales) ?? [];
  const copies = factors.every((scale, i) => scale >= 1 && scale < ALWAYS_GROWS && mayKeep(i));
  return copies && factors.some((scale) => scale > 1) ? spelledOut(inputs, b, node) : undefined;
};

const scaledCrop: Rewrite = (inputs, b, node) => {
  const [a, [x], [, roi, scales]] = [attributesOf(node), inputs, inputs.map(given)];
  if (!maps(node, 'tf_crop_and_resize') || !roi || !scales) return undefined;
  const { Floor, Gather, Mul, Reshape, Shape, Sub } = b.ops;
  const bounds = Reshape(b.cast(roi, 'float64'), [2, -1]);
  const whole = a.has('axes') ? Gather(Shape(x), a.ints('axes')) : Shape(x);
  const cropped = Mul(b.cast(whole, 'float64'), Sub(Gather(bounds, 1), Gather(bounds, 0)));
  const sizes = Floor(b.cast(Mul(cropped, b.cast(scales, 'float64')), 'float32'));
  return b.repeat(node, [x, roi, undefined, b.cast(sizes, 'int64')], { keep_aspect_ratio_policy: undefined });
};

export const RESIZE_ROWS = [
  guard('Interpolated bytes are truncated, not rounded.', only('int8', 'uint8'), { Resize: roundedResize }),
  guard('Corners are aligned to the whole size, not to the scaled one.', anyType, { Resize: alignedCorners }),
  guard('Scales apply to the whole input, not to the crop.', anyType, { Resize: scaledCrop }),
  guard('A result of the size of the input is a copy of it.', anyType, { Resize: keptSize }),
].flat();
