/** Determinants, convolutions and average pools in float64, as loops. */
import { range, Tensor, type Value } from '../../../../ir/index.js';
import { attributesOf, type AttributeReader } from '../../../../ops/index.js';
import { loop } from '../../../../rewrite/control.js';
import { FAR, proven, type Builder, type Rewrite } from '../../../../rewrite/index.js';
import { only, whereMissing } from '../row.js';

const filled = (b: Builder, value: number, shape: Value): Value =>
  b.op('Expand', [Tensor.scalar('float64', value), shape]);

/** One step of Gaussian elimination with partial pivoting. It leaves matrices that are one row and column smaller. */
function eliminate(b: Builder, [m, product]: readonly Value[]): Value[] {
  const { Abs, Div, Equal, Expand, Mul, Neg, Shape, Slice, Sub, Unsqueeze, Where } = b.ops;
  const first = (x: Value, axis: number): Value => Slice(x, [0], [1], [axis]);
  const others = (x: Value, axis: number): Value => Slice(x, [1], [FAR], [axis]);
  const axis = m.shape!.length - 2;
  const best = b.op('ArgMax', [Abs(first(m, -1))], { axis });
  const top = first(m, -2);
  const row = b.op('GatherElements', [m, Expand(best, Shape(top))], { axis });
  const places = Unsqueeze(b.op('Range', [1, b.sizeAt(m, -1), 1]), [1]);
  const rest = proven(Where(Equal(places, best), top, others(m, -2)));
  const pivot = first(row, -1);
  const factors = Div(first(rest, -1), Where(Equal(pivot, 0), 1, pivot));
  return [
    Sub(others(rest, -1), Mul(factors, others(row, -1))),
    Mul(product, proven(Where(Equal(best, 0), pivot, Neg(pivot)))),
  ];
}

const determinant: Rewrite = ([x], b) => {
  if (!x.shape) return undefined;
  const { Add, Squeeze } = b.ops;
  const batch = x.shape.slice(0, -2);
  const ones = filled(b, 1, b.join(b.sizesOf(x, 0, -2), [1, 1]));
  const shapes = [
    [...batch, null, null],
    [...batch, 1, 1],
  ];
  const [, product] = loop(b, { iterations: b.sizeAt(x, -1), state: [x, ones], shapes }, eliminate);
  // Adding zero clears the sign of a singular matrix's determinant.
  return Add(Squeeze(product, [batch.length, batch.length + 1]), 0);
};

/** The padding before each spatial axis, then after each. */
export function paddingOf(
  b: Builder,
  a: AttributeReader,
  sizes: Value,
  span: Value,
  strides: number[],
): Value {
  const { Add, Div, Max, Mul, Sub } = b.ops;
  const mode = a.string('auto_pad');
  if (!mode.startsWith('SAME'))
    return b.constant(Tensor.ints(a.ints('pads', [...strides, ...strides].fill(0))));
  const total = Max(Sub(Add(Mul(Div(Sub(sizes, 1), strides), strides), span), sizes), 0);
  const half = Div(total, 2);
  return mode === 'SAME_UPPER' ? b.join(half, Sub(total, half)) : b.join(Sub(total, half), half);
}

/** Adds up one shifted matrix product for each tap of the kernel, so that memory stays that of the result. */
const convolution: Rewrite = ([x, weights, bias], b, node) => {
  const rank = (x.shape ?? weights.shape)?.length;
  if (rank === undefined) return undefined;
  const { Add, Div, Mul, Reshape, Slice, Sub } = b.ops;
  const a = attributesOf(node);
  const axes = range(rank).slice(2);
  const ones = axes.map(() => 1);
  const [strides, dilations, groups] = [a.ints('strides', ones), a.ints('dilations', ones), a.int('group')];
  const spatial = (value: Value): Value => b.sizesOf(value, 2);
  const product = (sizes: Value): Value => b.productOfSizes(sizes);

  const kernel = spatial(weights);
  const span = Add(Mul(Sub(kernel, 1), dilations), 1);
  const pads = paddingOf(b, a, spatial(x), span, strides);
  const [before, after] = [Slice(pads, [0], [axes.length]), Slice(pads, [axes.length], [FAR])];
  const padded = b.op('Pad', [x, b.join([0, 0], before, [0, 0], after)]);
  const reach = Add(Sub(spatial(padded), span), 1);
  const sizes = Add(Div(Sub(reach, 1), strides), 1);
  const [batch, filters, channels] = [b.sizeAt(x, 0), b.sizeAt(weights, 0), b.sizeAt(weights, 1)];
  const taps = Reshape(weights, b.join([groups], Div(filters, groups), channels, [-1]));
  const steps = b.join(...axes.map((_, i) => product(Slice(kernel, [i + 1], [FAR]))));
  const windowShape = b.join(batch, [groups], channels, product(sizes));
  const zeros = filled(b, 0, b.join(batch, [groups], Div(filters, groups), product(sizes)));

  const plan = {
    iterations: b.op('Squeeze', [product(kernel)]),
    state: [zeros],
    shapes: [[null, groups, null, null]],
  };
  const [sum] = loop(b, plan, (body, [total], tap) => {
    const { Add, Div, Mod, Mul, Reshape, Slice } = body.ops;
    const starts = Mul(proven(Mod(proven(Div(tap, steps)), kernel)), dilations);
    const window = Reshape(Slice(padded, starts, Add(starts, reach), axes, strides), windowShape);
    return [Add(total, body.op('MatMul', [body.op('Gather', [taps, tap], { axis: 3 }), window]))];
  });
  const result = b.reshape(sum, b.join(batch, filters, sizes));
  return bias ? Add(result, Reshape(bias, [-1, ...ones])) : result;
};

/** The sum of each window over the count of what it covers. Both are convolutions with ones, a channel at a time. */
const averagePool: Rewrite = ([x], b, node) => {
  const a = attributesOf(node);
  const kernel = a.ints('kernel_shape');
  const { Add, Div, Min, Slice } = b.ops;
  const ones = kernel.map(() => 1);
  const [strides, dilations] = [a.ints('strides', ones), a.ints('dilations', ones)];
  const span = kernel.map((size, i) => (size - 1) * dilations[i] + 1);
  const sizes = b.sizesOf(x, 2);
  const pads = paddingOf(b, a, sizes, b.constant(Tensor.ints(span)), strides);
  const [before, after] = [Slice(pads, [0], [kernel.length]), Slice(pads, [kernel.length], [FAR])];
  const lessOne = (list: number[]): number[] => list.map((size) => size - 1);
  // Rounding up lets a last window overhang, unless it would start beyond the input.
  const reach = a.flag('ceil_mode') ? Min(Add(after, lessOne(strides)), lessOne(span)) : after;
  const padded = (planes: Value, start: Value, end: Value, value: number): Value =>
    b.op('Pad', [planes, b.join([0, 0], start, [0, 0], end), value]);
  const weights = filled(b, 1, b.constant(Tensor.ints([1, 1, ...kernel])));
  const windowSums = (planes: Value): Value => b.op('Conv', [planes, weights], { strides, dilations });

  const leading = b.sizesOf(x, 0, 2);
  const planes = b.reshape(x, b.join(b.productOfSizes(leading), [1], sizes));
  const counted = padded(filled(b, 1, b.join([1, 1], sizes)), before, after, a.int('count_include_pad'));
  const overhang = b.op('Sub', [reach, after]);
  const counts = windowSums(padded(counted, b.constant(Tensor.ints(ones.map(() => 0))), overhang, 0));
  const means = Div(windowSums(padded(planes, before, reach, 0)), counts);
  return b.reshape(means, b.join(leading, b.sizesOf(means, 2)));
};

export const FLOAT64_LINEAR_ROWS = whereMissing(
  'Det, Conv and AveragePool have no float64 kernel.',
  only('float64'),
  { Det: determinant, Conv: convolution, AveragePool: averagePool },
);
