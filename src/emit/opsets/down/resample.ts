/** Resize spelled out, one axis at a time, for the filters and coordinates that older opsets lack. */
import { scalarOf } from '../../../analysis/index.js';
import {
  integerRange,
  isInteger,
  OpsetError,
  range,
  sameDim,
  Tensor,
  type Value,
} from '../../../ir/index.js';
import type { AttributeReader } from '../../../ops/index.js';
import type { Builder } from '../../../rewrite/index.js';
import { rankOf, typeOf } from '../build.js';

/** From this scale on, only an axis of one element keeps its size, and copying that is right. */
export const ALWAYS_GROWS = 1.5;

/** One axis, as float32 scalars: its size before and after, and the scale that coordinates follow. */
export interface Stretch {
  readonly from: Value;
  readonly to: Value;
  readonly scale: Value;
}

function stretchesOf(
  b: Builder,
  a: AttributeReader,
  before: Value[],
  scales?: Value,
  sizes?: Value,
): Stretch[] {
  const asked = before.map((_, i) => b.cast(b.op('Gather', [scales ?? sizes, i]), 'float32'));
  if (scales)
    return before.map((from, i) => ({
      from,
      to: b.op('Floor', [b.op('Mul', [from, asked[i]])]),
      scale: asked[i],
    }));
  const ratios = before.map((from, i) => b.op('Div', [asked[i], from]));
  const policy = a.string('keep_aspect_ratio_policy');
  if (policy === 'stretch') return before.map((from, i) => ({ from, to: asked[i], scale: ratios[i] }));
  const scale = b.op(policy === 'not_larger' ? 'Min' : 'Max', ratios);
  return before.map((from) => ({
    from,
    to: b.op('Floor', [b.op('Add', [b.op('Mul', [from, scale]), 0.5])]),
    scale,
  }));
}

/** Where in the input each output element lies. */
export function coordinatesOf(
  b: Builder,
  mode: string,
  { from, to, scale }: Stretch,
  unrounded: boolean,
): Value {
  const steps = b.op('Range', [0, to, 1]);
  const centred = b.op('Sub', [b.op('Div', [b.op('Add', [steps, 0.5]), scale]), 0.5]);
  switch (mode) {
    case 'half_pixel':
      return centred;
    case 'pytorch_half_pixel':
      return b.op('Where', [b.op('Greater', [to, 1]), centred, 0]);
    case 'asymmetric':
      return b.op('Div', [steps, scale]);
    case 'align_corners':
      return b.op('Div', [
        b.op('Mul', [steps, b.op('Sub', [from, 1])]),
        b.op('Max', [b.op('Sub', [unrounded ? b.op('Mul', [from, scale]) : to, 1]), 1]),
      ]);
    case 'tf_half_pixel_for_nn':
      return b.op('Where', [
        b.op('Equal', [scale, 1]),
        steps,
        b.op('Div', [b.op('Add', [steps, 0.5]), scale]),
      ]);
    case 'half_pixel_symmetric':
      return b.op('Add', [centred, b.op('Div', [b.op('Sub', [from, b.op('Div', [to, scale])]), 2])]);
    default:
      throw new OpsetError(`the mode "${mode}" of Resize, with these options, needs opset 18.`);
  }
}

function nearest(b: Builder, mode: string, at: Value): Value {
  if (mode === 'round_prefer_floor') return b.op('Ceil', [b.op('Sub', [at, 0.5])]);
  if (mode === 'round_prefer_ceil') return b.op('Floor', [b.op('Add', [at, 0.5])]);
  return b.op(mode === 'floor' ? 'Floor' : 'Ceil', [at]);
}

/** The filter's weight at each distance. */
export function weightAt(b: Builder, a: AttributeReader, distance: Value): Value {
  if (a.string('mode') === 'linear') return b.op('Max', [b.op('Sub', [1, distance]), 0]);
  const c = a.float('cubic_coeff_a');
  const t = b.op('Min', [distance, 2]);
  const cubic = ([first, ...rest]: number[]): Value | number =>
    rest.reduce<Value | number>((sum, term) => b.op('Add', [b.op('Mul', [t, sum]), term]), first);
  return b.op('Where', [
    b.op('Less', [t, 1]),
    cubic([c + 2, -c - 3, 0, 1]),
    cubic([c, -5 * c, 8 * c, -4 * c]),
  ]);
}

/** Resamples the last axis. Each output reads only the inputs under its filter. */
function filterLastAxis(
  b: Builder,
  a: AttributeReader,
  x: Value,
  at: Value,
  { from, scale }: Stretch,
): Value {
  const narrowing = a.flag('antialias') ? b.op('Min', [scale, 1]) : b.constant(Tensor.scalar('float32', 1));
  const radius = b.op('Ceil', [b.op('Div', [a.string('mode') === 'linear' ? 1 : 2, narrowing])]);
  const column = b.op('Unsqueeze', [at, [1]]);
  const offsets = b.op('Range', [b.op('Sub', [1, radius]), b.op('Add', [radius, 1]), 1]);
  const taps = b.op('Add', [b.op('Floor', [column]), offsets]);
  const inside = b.op('Clip', [taps, 0, b.op('Sub', [from, 1])]);
  let weights = weightAt(b, a, b.op('Mul', [b.op('Abs', [b.op('Sub', [taps, column])]), narrowing]));
  if (a.flag('exclude_outside')) weights = b.op('Where', [b.op('Equal', [taps, inside]), weights, 0]);
  weights = b.cast(b.op('Div', [weights, b.op('ReduceSum', [weights, [1]])]), x.dtype);
  const read = b.op('Gather', [x, b.cast(inside, 'int64')], { axis: -1 });
  return b.op('ReduceSum', [b.op('Mul', [read, weights]), [x.shape?.length ?? -1]], { keepdims: 0 });
}

/** Where each output element lies in a region, whose ends are given as parts of the axis. */
function coordinatesIn(b: Builder, [start, end]: readonly Value[], { from, to }: Stretch): Value {
  const { Add, Div, Greater, Max, Mul, Range, Sub, Where } = b.ops;
  const last = Sub(from, 1);
  const spread = Add(
    Mul(start, last),
    Div(Mul(Mul(Range(0, to, 1), Sub(end, start)), last), Max(Sub(to, 1), 1)),
  );
  return Where(Greater(to, 1), spread, Div(Mul(Add(start, end), last), 2));
}

/** What a Resize is given, and how it is read. */
interface Resizing {
  readonly scales?: Value;
  readonly sizes?: Value;
  /** The region of "tf_crop_and_resize". */
  readonly roi?: Value;
  /** Corners are aligned to the scaled size before it is made whole, as ONNX says. onnxruntime takes the whole one. */
  readonly unrounded?: boolean;
}

/** A Resize of `x` by `scales` or to `sizes`. */
export function resample(
  b: Builder,
  a: AttributeReader,
  x: Value,
  { scales, sizes, roi, unrounded = false }: Resizing,
): Value {
  const count = a.has('axes') ? undefined : (scales ?? sizes)?.shape?.[0];
  const rank = typeof count === 'number' ? count : rankOf(x);
  const dtype = typeOf(x);
  const axes = a.ints('axes', range(rank)).map((axis) => (axis + rank) % rank);
  const before = axes.map((axis) => b.cast(b.sizeAt(x, axis), 'float32'));
  const picks = a.string('mode') === 'nearest';
  const rounds = !picks && isInteger(dtype);
  // Pillow's filter, which "antialias" follows, rounds after each axis and starts with the last.
  const whole = (y: Value): Value => b.op('Clip', [b.op('Round', [y]), ...integerRange(dtype).map(Number)]);
  if (rounds && !(a.flag('antialias') && dtype === 'uint8'))
    throw new OpsetError(
      `interpolating ${dtype} with these options of Resize needs a later opset. Cast it to float32 first.`,
    );
  let y = picks || dtype === 'float64' ? x : b.cast(x, 'float32');
  const stretches = stretchesOf(b, a, before, scales, sizes);
  for (const i of range(axes.length).sort((p, q) => axes[q] - axes[p])) {
    const [stretch, axis] = [stretches[i], axes[i]];
    const region = roi && [i, i + axes.length].map((end) => b.cast(b.op('Gather', [roi, end]), 'float32'));
    const isWhole = region?.every((end, side) => scalarOf(end) === side) ?? true;
    // Keeping proportions may scale an axis that is asked to keep its size.
    const keepsSize =
      a.string('keep_aspect_ratio_policy') === 'stretch' &&
      sameDim(sizes?.symbolic?.[i] ?? null, x.shape?.[axis] ?? null);
    if (isWhole && (keepsSize || scalarOf(stretch.scale) === 1)) continue;
    const at = region
      ? coordinatesIn(b, region, stretch)
      : coordinatesOf(b, a.string('coordinate_transformation_mode'), stretch, unrounded);
    const last = b.op('Sub', [stretch.from, 1]);
    if (picks) {
      const places = b.op('Clip', [nearest(b, a.string('nearest_mode'), at), 0, last]);
      y = b.op('Gather', [y, b.cast(places, 'int64')], { axis });
    } else {
      const swap = range(rank)
        .with(axis, rank - 1)
        .with(-1, axis);
      y = b.transpose(filterLastAxis(b, a, b.transpose(y, swap), at, stretch), swap);
      if (rounds) y = whole(y);
    }
    if (isWhole) continue;
    const outside = b.op('Or', [b.op('Less', [at, 0]), b.op('Greater', [at, last])]);
    const filler = b.cast(b.constant(Tensor.scalar('float32', a.float('extrapolation_value'))), y.dtype);
    y = b.op('Where', [b.unsqueeze(outside, range(rank - axis).slice(1)), filler, y]);
  }
  return b.cast(y, dtype);
}
