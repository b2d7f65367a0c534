/** Resize, one axis after another. */
import { integerRange, isFloat, range, ShapeError, shapeOf, Tensor } from '../../ir/index.js';
import { roundEven } from '../arithmetic.js';
import { axisIn, mapLanes, take } from '../axes.js';
import { cast } from '../cast.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { fromStorage, newDoubles, newStorage, unsupported } from '../storage.js';
import { map } from '../walk.js';

/** How one axis changes. The scale is the fraction `up / down`, so that exact halves stay exact. */
interface Axis {
  readonly axis: number;
  readonly size: number;
  readonly count: number;
  readonly up: number;
  readonly down: number;
  /** The region of interest, as parts of the axis. */
  readonly from: number;
  readonly to: number;
}

const clamp = (x: number, low: number, high: number): number => Math.min(Math.max(x, low), high);

/** The length that the scale asks for, before it is made whole. */
const exactCount = ({ size, up, down }: Axis): number => (size * up) / down;

const halfPixel = (i: number, { up, down }: Axis): number => ((i + 0.5) * down) / up - 0.5;

/** For each mode: where an output position lies in the input. */
const COORDINATES: Readonly<Record<string, (i: number, axis: Axis) => number>> = {
  half_pixel: halfPixel,
  half_pixel_symmetric: (i, a) => (a.size / 2) * (1 - a.count / exactCount(a)) + halfPixel(i, a),
  pytorch_half_pixel: (i, a) => (a.count > 1 ? halfPixel(i, a) : 0),
  align_corners: (i, a) => (a.count > 1 ? (i * (a.size - 1)) / (exactCount(a) - 1) : 0),
  asymmetric: (i, a) => (i * a.down) / a.up,
  tf_crop_and_resize: (i, { size, count, from, to }) =>
    count > 1
      ? from * (size - 1) + (i * (to - from) * (size - 1)) / (count - 1)
      : ((from + to) * (size - 1)) / 2,
};

const NEAREST: Readonly<Record<string, (x: number) => number>> = {
  round_prefer_floor: (x) => Math.ceil(x - 0.5),
  round_prefer_ceil: Math.round,
  floor: Math.floor,
  ceil: Math.ceil,
};

/** Keys' cubic, at a distance under 2. */
function cubic(d: number, a: number): number {
  return d <= 1 ? ((a + 2) * d - (a + 3)) * d * d + 1 : a * (((d - 5) * d + 8) * d - 4);
}

function interpolate(x: Tensor, a: Axis, locate: (i: number) => number, c: KernelContext): Tensor {
  const [linear, coefficient, exclude] = [
    c.string('mode') === 'linear',
    c.float('cubic_coeff_a'),
    c.flag('exclude_outside'),
  ];
  const stretch = c.flag('antialias') ? Math.max(a.down / a.up, 1) : 1;
  const radius = (linear ? 1 : 2) * stretch;
  const taps = Math.ceil(2 * radius);
  const [firsts, weights] = [newDoubles(a.count), newDoubles(a.count, taps)];
  for (let i = 0; i < a.count; i++) {
    const center = locate(i);
    firsts[i] = Math.floor(center - radius) + 1;
    let total = 0;
    for (let tap = 0, at = firsts[i]; tap < taps && at < center + radius; tap++, at++) {
      if (exclude && (at < 0 || at >= a.size)) continue;
      const distance = Math.abs(at - center) / stretch;
      total += weights[i * taps + tap] = linear ? 1 - distance : cubic(distance, coefficient);
    }
    for (let tap = 0; tap < taps; tap++) weights[i * taps + tap] /= total;
  }
  return mapLanes<number>('float64', x, a.axis, a.count, (values, start, _, out, at) => {
    for (let i = 0; i < a.count; i++) {
      let sum = 0;
      for (let tap = 0; tap < taps; tap++) {
        // A neighbour of no weight must not spread its NaN.
        const weight = weights[i * taps + tap];
        if (weight !== 0) sum += weight * Number(values[start + clamp(firsts[i] + tap, 0, a.size - 1)]);
      }
      out[at + i] = sum;
    }
  });
}

function changesOf([x, roi, scalesInput, sizesInput]: readonly Tensor[], c: KernelContext): Axis[] {
  const axes = c.ints('axes', range(x.shape.length)).map((axis) => axisIn(axis, x.shape.length));
  const [region, scales, sizes] = [roi, scalesInput, sizesInput].map((input) => input?.numbers() ?? []);
  let fractions = axes.map((axis, i) => (sizes.length > 0 ? [sizes[i], x.shape[axis]] : [scales[i], 1]));
  const policy = c.string('keep_aspect_ratio_policy');
  if (sizes.length > 0 && policy !== 'stretch') {
    const ascending = fractions.toSorted((p, q) => p[0] / p[1] - q[0] / q[1]);
    fractions = axes.map(() => ascending.at(policy === 'not_larger' ? 0 : -1)!);
  }
  return axes.map((axis, i) => {
    const [[up, down], from, to] = [fractions[i], region[i] ?? 0, region[i + axes.length] ?? 1];
    const [size, inferred] = [x.shape[axis], shapeOf(c.outputs[0].type)?.[axis]];
    // Inference leaves a scaled crop open, since onnxruntime sizes it otherwise than ONNX says.
    const count =
      typeof inferred === 'number' ? inferred : Math.floor(Math.fround((size * (to - from) * up) / down));
    return { axis, size, count, up, down, from, to };
  });
}

/** Integers round to nearest, and stop at the ends of their range. */
function restore(x: Tensor, { dtype }: Tensor): Tensor {
  if (x.dtype === dtype || isFloat(dtype) || dtype === 'bool') return cast(x, dtype);
  const [low, high] = integerRange(dtype).map(Number);
  // The greatest 64-bit integers round up to a float64 that is out of range.
  const top = high > 2 ** 53 ? high * (1 - 2 ** -53) : high;
  const rounded = map('float64', [x], (value: number) => clamp(roundEven(value), low, top));
  return cast(rounded, dtype);
}

const resize: Kernel = (inputs, c) => {
  const [x] = inputs;
  const nearest = c.oneOf('mode', ['nearest', 'linear', 'cubic']) === 'nearest';
  if (x.dtype === 'string' && !nearest) throw unsupported(x.dtype);
  const all = changesOf(inputs, c);
  const shape = x.shape.map((size, axis) => all.find((a) => a.axis === axis)?.count ?? size);
  // Allocating first refuses a result that is too large before any work is done.
  const blank = fromStorage(x.dtype, shape, newStorage(x.dtype, shape));
  if (blank.size === 0) return blank;
  if (x.size === 0) throw new ShapeError('an empty array has no values to resize.');
  const mode = c.oneOf('coordinate_transformation_mode', Object.keys(COORDINATES));
  const round = NEAREST[c.oneOf('nearest_mode', Object.keys(NEAREST))];
  const crops = mode === 'tf_crop_and_resize';
  const changes = all
    .filter((a) => a.up !== a.down || a.count !== a.size || (crops && (a.from !== 0 || a.to !== 1)))
    .sort((a, b) => a.count / a.size - b.count / b.size);
  let y = x;
  for (const a of changes) {
    const locate = (i: number): number => COORDINATES[mode](i, a);
    y = nearest
      ? take(y, a.axis, a.count, (i) => clamp(round(locate(i)), 0, a.size - 1))
      : interpolate(y, a, locate, c);
  }
  y = restore(y, x);
  for (const a of crops ? changes : []) {
    const inside = (at: number): boolean => at >= 0 && at <= a.size - 1;
    const filler = cast(Tensor.scalar('float32', c.float('extrapolation_value')), x.dtype);
    y = take(y, a.axis, a.count, (i) => (inside(COORDINATES[mode](i, a)) ? i : -1), filler);
  }
  return y;
};

/** The kernel of Resize. */
export const resizeKernels: Kernels = { Resize: resize };
