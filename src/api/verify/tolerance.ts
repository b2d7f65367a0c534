/** How far an element may lie from the expected one. */
import { ArgumentError, isFloat, type ElementType, type Tensor } from '../../ir/index.js';
import { stridesOf } from '../../evaluate/index.js';

/**
 * With neither option, each float has a tolerance of its own, which follows its size and the rounding that went into
 * it. With either, a float passes where `|actual - expected| <= atol + rtol * |expected|`. Other types must be equal.
 */
export interface Tolerance {
  /** If only `atol` is given: 1e-2 for float16, 1e-4 for float32 and 1e-9 for float64. */
  readonly rtol?: number;
  /** If only `rtol` is given: 1e-2 for float16, 1e-5 for float32 and 1e-11 for float64. */
  readonly atol?: number;
}

/** The greatest error that passes, for the element at a flat position. */
export type Allowance = (position: number) => number;

export interface Precision {
  /** The greatest relative error of one rounding. */
  readonly roundoff: number;
  /** The absolute error of a result that underflows. Runtimes flush subnormal numbers, but not those of float16. */
  readonly underflow: number;
  /** How many roundoffs one operator may be off by. A runtime computes 16-bit floats in float32, and rounds once. */
  readonly slack: number;
  /** The relative error that passes with no question of where it comes from. */
  readonly close: number;
  /** What a `Tolerance` with one option takes for the other. */
  readonly fixed: Required<Tolerance>;
}

// prettier-ignore
const PRECISIONS = {
  float16: { roundoff: 2 ** -11, underflow: 2 ** -23, slack: 6, close: 2e-3, fixed: { rtol: 1e-2, atol: 1e-2 } },
  float32: { roundoff: 2 ** -24, underflow: 2 ** -125, slack: 16, close: 1e-5, fixed: { rtol: 1e-4, atol: 1e-5 } },
  float64: { roundoff: 2 ** -53, underflow: 2 ** -1021, slack: 64, close: 1e-12, fixed: { rtol: 1e-9, atol: 1e-11 } },
  bfloat16: { roundoff: 2 ** -8, underflow: 2 ** -125, slack: 4, close: 1e-2, fixed: { rtol: 1e-2, atol: 1e-2 } },
} satisfies Record<string, Precision>;

/** Narrower floats count as bfloat16, the coarsest that can be computed with. */
export const precisionOf = (dtype: ElementType): Precision =>
  (PRECISIONS as Partial<Record<ElementType, Precision>>)[dtype] ?? PRECISIONS.bfloat16;

export function checkTolerance({ rtol, atol }: Tolerance): void {
  if (![rtol, atol].every((bound) => bound === undefined || (typeof bound === 'number' && bound >= 0)))
    throw new ArgumentError('rtol and atol must be numbers of at least 0.');
}

export const isExplicit = ({ rtol, atol }: Tolerance): boolean => rtol !== undefined || atol !== undefined;

/** The absolute values of a float tensor, with 0 for NaN and the infinities, which say nothing of scale. */
export function magnitudesOf(x: Tensor): Float64Array {
  const values = x.values() as ArrayLike<number>;
  const magnitudes = new Float64Array(x.size);
  for (let i = 0; i < x.size; i++) if (Number.isFinite(values[i])) magnitudes[i] = Math.abs(values[i]);
  return magnitudes;
}

/** The magnitude that this share of those above 0 do not exceed. It rounds down, so one outlier never decides. */
export function typicalMagnitude(magnitudes: Float64Array, share: number): number {
  const sorted = magnitudes.filter((magnitude) => magnitude > 0).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
}

/**
 * For each element, the scale of those around it: the least of the peaks of its row, its column and so on, and at
 * most the upper quartile of all. So neither a large column nor a huge element sets the scale for a small one.
 */
function localScales({ shape }: Tensor, magnitudes: Float64Array): Float64Array {
  const scales = new Float64Array(magnitudes.length).fill(typicalMagnitude(magnitudes, 0.75));
  stridesOf(shape).forEach((stride, axis) => {
    if (shape[axis] < 2) return;
    const laneOf = (i: number): number => Math.floor(i / (stride * shape[axis])) * stride + (i % stride);
    const peaks = new Float64Array(magnitudes.length / shape[axis]);
    magnitudes.forEach((magnitude, i) => (peaks[laneOf(i)] = Math.max(peaks[laneOf(i)], magnitude)));
    // A short lane of a sparse array is small by chance, so a lane of zeros is no evidence.
    scales.forEach((scale, i) => (scales[i] = Math.min(scale, peaks[laneOf(i)] || Infinity)));
  });
  return scales;
}

/** The allowance that an explicit tolerance gives, or else one judged from the expected values alone. */
export function allowanceFor(expected: Tensor, tolerance: Tolerance): Allowance {
  if (!isFloat(expected.dtype)) return () => 0;
  const { fixed, underflow } = precisionOf(expected.dtype);
  const { rtol = fixed.rtol, atol = fixed.atol } = tolerance;
  const magnitudes = magnitudesOf(expected);
  if (isExplicit(tolerance)) return (i) => atol + rtol * magnitudes[i];
  let scales: Float64Array | undefined;
  return (i) => underflow + rtol * (magnitudes[i] + (scales ??= localScales(expected, magnitudes))[i]);
}
