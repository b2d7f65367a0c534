/**
 * Sizes on which the runtime's shape inference disagrees with its kernels. It trusts the inferred size: it refuses a
 * model whose later nodes fit only the real one, and folds Shape to the wrong number. Each row keeps what the kernel
 * computes, so it applies to a loaded model's nodes too.
 */
import { hasReferences, isFixed } from '../../../../analysis/index.js';
import { isStatic, range, Tensor, type Dim, type OpName, type Value } from '../../../../ir/index.js';
import {
  attributesOf,
  EVEN_PARTS,
  inferOutputs,
  schemaOf,
  toAttributes,
  type PlainAttributes,
} from '../../../../ops/index.js';
import {
  FAR,
  nodeRule,
  type Builder,
  type Conditions,
  type OpNode,
  type Rewrite,
  type Rule,
} from '../../../../rewrite/index.js';
import { chunkSizes } from '../../../opsets/down/layout.js';
import { POOLS, windowOf } from './windows.js';

const sizeRow = (reason: string, operators: readonly OpName[], rewrite: Rewrite, when?: Conditions): Rule =>
  nodeRule(
    reason,
    operators,
    (inputs, b, node) => (hasReferences(node) ? undefined : rewrite(inputs, b, node)),
    when,
  );

/** Records a node that the builder would fold, with no more known of it than its type. */
function unfolded(
  b: Builder,
  name: OpName,
  inputs: readonly (Value | Tensor)[],
  plain?: PlainAttributes,
): Value {
  const attributes = toAttributes(schemaOf(name), plain);
  const [{ type }] = inferOutputs(schemaOf(name), inputs, attributes, 1);
  return b.record('', name, inputs, attributes, [{ type }]).outputs[0];
}

/** The same vector, which inference cannot read: it is joined with none of the elements of `x`. */
function hidden(b: Builder, vector: Value, x: Value): Value {
  const zero = Tensor.ints([0]);
  const none = unfolded(b, 'Reshape', [unfolded(b, 'Slice', [x, zero, zero, zero]), Tensor.ints([-1])]);
  return unfolded(b, 'Concat', [vector, unfolded(b, 'Cast', [none], { to: vector.dtype })], { axis: 0 });
}

/** Repeats a node on inputs that hide its size, and then states that size where it is known. */
function repeatUnseen(b: Builder, node: OpNode, inputs: readonly Value[]): Value[] {
  return b.repeat(node, inputs).map((result, i) => {
    const { shape } = node.outputs[i];
    return shape?.slice(2).every((size) => typeof size === 'number' && size > 0)
      ? b.op('Reshape', [result, Tensor.ints(shape.map((size) => (typeof size === 'number' ? size : 0)))])
      : result;
  });
}

const onUnseenShape: Rewrite = ([x, ...rest], b, node) =>
  repeatUnseen(b, node, [b.op('Reshape', [x, hidden(b, b.op('Shape', [x]), x)]), ...rest]);

/** The kernel drops a last window that would start beyond the input. Before opset 22, inference counts it. */
const ceilingPool: Rewrite = (inputs, b, node) => {
  const a = attributesOf(node);
  if (!a.flag('ceil_mode')) return undefined;
  const { same, axes } = windowOf(node)!;
  const sizes = inputs[0].shape?.slice(2);
  const overcounts = axes.some(({ span, stride, before, after }, i) => {
    const size = sizes?.[i];
    if (typeof size !== 'number') return after > span - stride;
    const lastStart = Math.ceil((size + before + after - span) / stride) * stride;
    return lastStart >= size + before;
  });
  if (!overcounts) return undefined;
  // Rounding down gives the same windows, if the padding at the end reaches as far as the last one does.
  const ends = axes.map(({ span, stride, before, after }, i) => {
    const [size, most] = [sizes?.[i], Math.min(after + stride - 1, span - 1)];
    if (typeof size !== 'number') return most;
    const unused = (((size + before + most - span) % stride) + stride) % stride;
    return Math.max(most - unused, after);
  });
  // The runtime wants pads below the kernel's size, and an average may count them.
  const allowed = (end: number, i: number): boolean =>
    end === axes[i].after || (end < axes[i].taps && !a.flag('count_include_pad'));
  if (same || !ends.every(allowed))
    return !sizes || sizes.some((size) => typeof size === 'number')
      ? onUnseenShape(inputs, b, node)
      : undefined;
  const pads = [...axes.map(({ before }) => before), ...ends];
  return b.repeat(node, inputs, { ceil_mode: undefined, auto_pad: undefined, pads });
};

/** Our own inference leaves a size open where the kernel has a rule of its own, as for a window that overhangs. */
const disputedPool: Rewrite = (inputs, b, node) => {
  const isDisputed = (size: Dim, axis: number): boolean =>
    typeof size === 'number' && node.outputs[0].shape?.[axis] === null;
  return inputs[0].shape?.some(isDisputed) ? onUnseenShape(inputs, b, node) : undefined;
};

/**
 * Where a stride passes the window, SAME makes the padding negative. The kernel of opset 19 then crops its input, and
 * the older one fails. Traced code has stated its padding by now.
 */
const croppedAverage: Rewrite = ([x], b, node) => {
  const { same, axes } = windowOf(node)!;
  if (!same || axes.every(({ span, stride }) => span >= stride)) return undefined;
  const { Add, Div, Min, Mod, Pad, Sub } = b.ops;
  const [spans, strides] = [axes.map(({ span }) => span - 1), axes.map(({ stride }) => stride)];
  const total = Min(Sub(spans, Mod(Sub(b.sizesOf(x, 2), 1), strides)), 0);
  const before = Div(attributesOf(node).string('auto_pad') === 'SAME_UPPER' ? total : Add(total, 1), 2);
  return b.repeat(node, [Pad(x, b.join([0, 0], before, [0, 0], Sub(total, before)))]);
};

/** Inference adds `output_padding` to a size that SAME fixes, and loses the axes of a result smaller than its input. */
const transposedConvolution: Rewrite = (inputs, b, node) => {
  const [a, window] = [attributesOf(node), windowOf(node)];
  if (a.has('output_shape')) {
    const shrinks = (size: Dim, i: number): boolean =>
      typeof size === 'number' && a.ints('output_shape')[i] < size;
    return inputs[0].shape?.slice(2).some(shrinks) ? onUnseenShape(inputs, b, node) : undefined;
  }
  const extra = a.ints('output_padding', []);
  if (!window?.same || !extra.some((size) => size > 0)) return undefined;
  const totals = window.axes.map(({ span, stride }, i) => Math.max(span + extra[i] - stride, 0));
  const halves = [Math.floor, Math.ceil].map((round) => totals.map((total) => round(total / 2)));
  const pads = (a.string('auto_pad') === 'SAME_UPPER' ? halves : halves.reverse()).flat();
  return b.repeat(node, inputs, { auto_pad: undefined, pads });
};

/** The kernel multiplies sizes by scales in float32, where 10 * 0.7 is 7. Inference does so in float64, and gets 6. */
const scaledResize: Rewrite = (inputs, b, node) => {
  const [x, roi, scales] = inputs;
  if (!scales || scales.shape?.[0] === 0 || !isFixed(scales)) return undefined;
  const factors = scales.constant?.numbers();
  const axes = attributesOf(node).ints('axes', range(factors?.length ?? 0));
  const mayDiffer = (scale: number, i: number): boolean => {
    const size = x.shape?.at(axes[i]);
    // The body of a function has no shapes until the runtime follows a call.
    if (!x.shape) return !Number.isInteger(scale * 256);
    return typeof size === 'number' && Math.floor(size * scale) !== Math.floor(Math.fround(size * scale));
  };
  if (!(factors ? factors.some(mayDiffer) : isStatic(x.shape?.slice(2)))) return undefined;
  return repeatUnseen(b, node, [x, roi, hidden(b, scales, x)]);
};

/** Equal parts get their sizes where the last may be empty, which the kernel takes only with sizes given. */
const splitEvenly: Rewrite = ([x, sizes], b, node) => {
  const [a, count] = [attributesOf(node), node.outputs.length];
  if (sizes || (node.origin?.foreign && !a.has(EVEN_PARTS))) return undefined;
  if (count === 1) return x;
  const size = x.shape?.at(a.int('axis'));
  if (typeof size === 'number' && Math.ceil(size / count) * (count - 1) < size)
    return a.has('num_outputs') ? undefined : b.repeat(node, [x], { num_outputs: count });
  const parts = chunkSizes(b, b.sizeAt(x, a.int('axis')), count);
  return b.opMulti('Split', [x, parts], { axis: a.int('axis') }, count);
};

/** Traced code has the opposite guard, since it follows ONNX. A loaded model goes on doing what the kernel does. */
const backwardSlice: Rewrite = ([x, starts, ends, axes, steps], b, node) => {
  if (!node.origin?.foreign || !ends.constant || !steps?.constant) return undefined;
  const [given, strides] = [Array.from(ends.constant.values(), BigInt), steps.constant.numbers()];
  const isOpen = (end: bigint, i: number): boolean =>
    strides[i] < 0 && (end === FAR || end === 2n ** 31n - 1n);
  if (!given.some(isOpen)) return undefined;
  const least = ends.dtype === 'int32' ? -(2n ** 31n) : -FAR;
  const plain = given.map((end, i) => (isOpen(end, i) ? least : end));
  return b.op('Slice', [x, starts, Tensor.of(ends.dtype, [plain.length], plain), axes, steps]);
};

export const SIZE_ROWS: readonly Rule[] = [
  sizeRow('The older kernel refuses the padding that SAME gives.', ['AveragePool'], croppedAverage, {
    until: 19,
  }),
  sizeRow('Inference and the kernel round or pad a pool differently.', POOLS, disputedPool),
  sizeRow('Inference counts a window that the kernel drops.', POOLS, ceilingPool, { until: 22 }),
  sizeRow('Inference misreads its padding and its stated size.', ['ConvTranspose'], transposedConvolution),
  sizeRow('Inference rounds a scaled size otherwise than the kernel.', ['Resize'], scaledResize),
  sizeRow('The kernel refuses to make an empty part.', ['Split'], splitEvenly, { since: 18 }),
  sizeRow('Going backward to the greatest end, inference takes nothing.', ['Slice'], backwardSlice),
];
