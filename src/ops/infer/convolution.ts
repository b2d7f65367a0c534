/** Operators that slide a window over the spatial axes of `[batch, channels, ...]`. */
import { dimsDiffer, isStatic, range, type Dim, type Shape } from '../../ir/index.js';
import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { sizesFrom } from './creation.js';
import { addDims, divideDims, mapDim, multiplyDims, productOf, unknownDims } from './dims.js';

/** How a window moves along one axis. */
interface Sweep {
  /** From its first element to its last, dilation included. */
  readonly span: Dim;
  readonly dilated: boolean;
  readonly stride: number;
  /** Both ends together. */
  readonly padding: number;
  readonly padBefore: number;
  /** Whether `auto_pad` picks the padding that keeps the size. */
  readonly same: boolean;
}

/** A list attribute with `count` items, each at least `least`, which is also their default. */
function perAxis(c: InferContext, name: string, count: number, least: number): number[] {
  const values = c.ints(name, []);
  if (values.length === 0) return new Array<number>(count).fill(least);
  if (values.length !== count) c.fail(`"${name}" must have ${count} values, not ${values.length}`);
  if (values.some((value) => value < least)) c.badAttribute(name, `at least ${least} throughout`);
  return values;
}

function sweeps(c: InferContext, kernel: Shape): Sweep[] {
  const count = kernel.length;
  const mode = c.string('auto_pad', '')
    ? c.oneOf('auto_pad', ['NOTSET', 'SAME_UPPER', 'SAME_LOWER', 'VALID'])
    : 'NOTSET';
  const strides = perAxis(c, 'strides', count, 1);
  const dilations = perAxis(c, 'dilations', count, 1);
  const pads = mode === 'NOTSET' ? perAxis(c, 'pads', 2 * count, 0) : new Array<number>(2 * count).fill(0);
  return kernel.map((size, i) => ({
    span: mapDim(size, (taps) => (taps - 1) * dilations[i] + 1),
    dilated: dilations[i] > 1 && size !== 1,
    stride: strides[i],
    padding: pads[i] + pads[i + count],
    padBefore: pads[i],
    same: mode.startsWith('SAME'),
  }));
}

/** How many places a window takes along an axis. */
function windowCount(c: InferContext, size: Dim, sweep: Sweep): Dim {
  const { span, stride, padding, padBefore, same, dilated } = sweep;
  // onnxruntime pads a pool as if it had no dilations, and so gives fewer places than ONNX says.
  if (same && c.schema.name.endsWith('Pool') && dilated) return null;
  if (same) return stride === 1 ? size : mapDim(size, (length) => Math.ceil(length / stride));
  if (typeof span !== 'number') return null;
  if (typeof size !== 'number') return stride === 1 && padding === span - 1 ? size : null;
  const room = size + padding - span;
  if (c.flag('ceil_mode') && room > -stride) {
    const count = Math.ceil(room / stride) + 1;
    // A window may not start in the padding at the end.
    return (count - 1) * stride >= size + padBefore ? count - 1 : count;
  }
  if (room >= 0) return Math.floor(room / stride) + 1;
  // Runtimes disagree on a pool that overhangs its input by little, and some models rely on theirs.
  if (c.schema.name.endsWith('Pool') && room > -2 * stride) return null;
  return c.fail(`a window of ${span} does not fit in a size of ${size + padding}, padding included`);
}

/** The size from which windows in `count` places would have come. */
function unwindowed(count: Dim, { span, stride, padding, same }: Sweep, extra = 0): Dim {
  if (same) return multiplyDims(count, stride);
  return addDims(
    multiplyDims(count, stride),
    mapDim(span, (width) => width - stride - padding + extra),
  );
}

/** The input, the weights and the kernel of a convolution, of one rank. Undefined if that rank is unknown. */
function convolutionOperands(
  c: InferContext,
  weightIndex: number,
): [x: Shape, w: Shape, kernel: Shape] | undefined {
  const stated = c.ints('kernel_shape', []);
  const rank = (c.atLeast(0, 3) ?? c.atLeast(weightIndex, 3))?.length ?? stated.length + 2;
  if (rank < 3) return undefined;
  const w = c.ranked(weightIndex, rank);
  const given = stated.length > 0 ? perAxis(c, 'kernel_shape', rank - 2, 1) : unknownDims(rank - 2);
  const kernel = given.map((size, i) => c.same(size, w[i + 2], "kernel_shape and the weights' size"));
  return [c.ranked(0, rank), w, kernel];
}

function convolve(c: InferContext, weightIndex: number, biasIndex?: number): OutputFacts {
  const operands = convolutionOperands(c, weightIndex);
  if (!operands) return {};
  const [x, w, kernel] = operands;
  const group = c.positive('group');
  c.same(x[1], multiplyDims(w[1], group), 'the channels of the input and those that the weights take');
  if (typeof w[0] === 'number' && w[0] % group !== 0)
    c.fail(`${w[0]} filters do not divide into ${group} groups`);
  if (biasIndex !== undefined)
    c.same(w[0], c.ranked(biasIndex, 1)[0], 'the numbers of filters and of biases');
  return { shape: [x[0], w[0], ...sweeps(c, kernel).map((sweep, i) => windowCount(c, x[i + 2], sweep))] };
}

function inferConvTranspose(c: InferContext): OutputFacts {
  const operands = convolutionOperands(c, 1);
  if (!operands) return {};
  const [x, w, kernel] = operands;
  c.same(x[1], w[0], 'the channels of the input and those that the weights take');
  const channels = c.same(
    multiplyDims(w[1], c.positive('group')),
    c.ranked(2, 1)[0],
    'the numbers of filters and of biases',
  );
  const extra = perAxis(c, 'output_padding', kernel.length, 0);
  // Some exporters put the batch and the channels in front.
  const stated = c.ints('output_shape', []).slice(-kernel.length);
  if (stated.length > 0 && stated.length < kernel.length)
    c.badAttribute('output_shape', `${kernel.length} sizes`);
  const sizes = sweeps(c, kernel).map((sweep, i) => {
    // Where keeping the size would take negative padding, ONNX and onnxruntime disagree.
    const short =
      sweep.same &&
      sweep.stride > 1 &&
      !(typeof sweep.span === 'number' && sweep.span + extra[i] >= sweep.stride);
    return stated[i] ?? (short ? null : unwindowed(x[i + 2], sweep, extra[i]));
  });
  return { shape: sizesFrom(c, [x[0], channels, ...sizes]) };
}

function poolOperands(c: InferContext): [x: Shape, sweeps: Sweep[]] {
  const count = c.ints('kernel_shape').length;
  return [c.ranked(0, count + 2), sweeps(c, perAxis(c, 'kernel_shape', count, 1))];
}

function inferPool(c: InferContext): OutputFacts[] {
  // LpPool's first version may leave the kernel out.
  if (!c.has('kernel_shape') && c.schema.op === 'LpPool') return [];
  const [x, moves] = poolOperands(c);
  const shape = [x[0], x[1], ...moves.map((sweep, i) => windowCount(c, x[i + 2], sweep))];
  return [{ shape }, { shape }];
}

function inferMaxUnpool(c: InferContext): OutputFacts {
  const [x, moves] = poolOperands(c);
  if (!c.inputs[2])
    return { shape: sizesFrom(c, [x[0], x[1], ...moves.map((sweep, i) => unwindowed(x[i + 2], sweep))]) };
  const shape = sizesFrom(c, c.list(2)) ?? unknownDims(x.length);
  c.same(shape.length, x.length, 'the lengths of "output_shape" and of the shape of the input');
  return { shape };
}

function inferCol2Im(c: InferContext): OutputFacts {
  const [batch, rows, columns] = c.ranked(0, 3);
  const [image, block] = [sizesFrom(c, c.list(1)), sizesFrom(c, c.list(2))];
  const count = c.same(
    image?.length ?? null,
    block?.length ?? null,
    'the lengths of the image and block shapes',
  );
  if (typeof count !== 'number') return {};
  const taps = block ? productOf(block) : null;
  const channels = divideDims(rows, taps);
  if (dimsDiffer(multiplyDims(channels, taps), rows))
    c.fail(`${rows} rows do not divide into blocks of ${taps}`);
  if (isStatic(image) && isStatic(block)) {
    const places = productOf(sweeps(c, block).map((sweep, i) => windowCount(c, image[i], sweep)));
    c.same(columns, places, 'the numbers of columns and of blocks in the image');
  }
  return { shape: [batch, channels, ...range(count).map((i) => image?.[i] ?? null)] };
}

export const convolutionRules = {
  Conv: (c) => convolve(c, 1, 2),
  ConvInteger: (c) => convolve(c, 1),
  QLinearConv: (c) => convolve(c, 3, 8),
  DeformConv: (c) => convolve(c, 1, 3),
  ConvTranspose: inferConvTranspose,
  ...each(['AveragePool', 'LpPool', 'MaxPool'], inferPool),
  ...each(['GlobalAveragePool', 'GlobalLpPool', 'GlobalMaxPool'], (c) => ({
    shape: c.atLeast(0, 2)?.map((dim, i) => (i < 2 ? dim : 1)),
  })),
  MaxUnpool: inferMaxUnpool,
  Col2Im: inferCol2Im,
  CausalConvWithState: (c) => {
    const [x, w] = [c.ranked(0, 3), c.ranked(1, 3)];
    const channels = c.same(x[1], w[0], 'the channels of the input and of the weights');
    return [{ shape: x }, { shape: [x[0], channels, addDims(w[2], -1)] }];
  },
} satisfies InferRules;
