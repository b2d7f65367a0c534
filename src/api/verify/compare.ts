import {
  formatType,
  printable,
  sameShape,
  shortestFloat32,
  unravel,
  type ElementType,
  type Scalar,
  type Tensor,
} from '../../ir/index.js';
import { allowanceFor, type Allowance, type Tolerance } from './tolerance.js';

/** The element at which two tensors differ most, measured against the tolerance. */
export interface WorstElement {
  readonly index: readonly number[];
  readonly expected: Scalar;
  readonly actual: Scalar;
  /** `|actual - expected|`; infinite where NaN, an infinity or a string is on one side only. */
  readonly error: number;
  /** The error as a share of what is allowed. Above 1 fails. */
  readonly ratio: number;
}

export interface Comparison {
  /** Undefined for empty tensors. */
  readonly worst: WorstElement | undefined;
  /** How many elements are out of tolerance. */
  readonly mismatches: number;
  /** How many pass although they differ by their own size or more. */
  readonly noisy: number;
}

/** Whether two tensors have one dtype and shape, so that their elements can be compared. */
export function areComparable(a: Tensor, b: Tensor): boolean {
  return a.dtype === b.dtype && sameShape(a.shape, b.shape);
}

/** Whether two tensors differ in type, in shape, or by more than the tolerance. */
export function tensorsDiverge(expected: Tensor, actual: Tensor, tolerance: Tolerance): boolean {
  return (
    !areComparable(expected, actual) ||
    compareTensors(expected, actual, allowanceFor(expected, tolerance)).mismatches > 0
  );
}

/** How two tensors diverge, such as `[0, 1] is 3 in A and 4 in B; 1 of 6 elements differ`. */
export function describeDivergence(
  expected: Tensor,
  actual: Tensor,
  [first, second]: readonly [string, string],
  comparison: Tolerance | Comparison,
): string {
  if (!areComparable(expected, actual))
    return `it is ${formatType(expected.type)} in ${first} and ${formatType(actual.type)} in ${second}`;
  const { worst, mismatches } =
    'mismatches' in comparison
      ? comparison
      : compareTensors(expected, actual, allowanceFor(expected, comparison));
  const [a, b] = [worst!.expected, worst!.actual].map((item) => formatElement(item, expected.dtype));
  const values = `is ${a} in ${first} and ${b} in ${second}`;
  if (expected.size === 1) return `it ${values}`;
  return `[${worst!.index.join(', ')}] ${values}; ${mismatches} of ${expected.size} elements differ`;
}

/** One element, with no more digits than its type has. */
export function formatElement(item: Scalar, dtype: ElementType): string {
  if (typeof item === 'string') return printable(JSON.stringify(item));
  return Object.is(item, -0) ? '-0' : String(dtype === 'float32' ? shortestFloat32(item as number) : item);
}

function errorOf(expected: Scalar, actual: Scalar): number {
  if (expected === actual || Object.is(expected, actual)) return 0;
  if (typeof expected === 'string') return Infinity;
  const error = Math.abs(Number((actual as number) - (expected as number)));
  return Number.isNaN(error) ? Infinity : error;
}

/** The tensors must have one dtype and shape. NaN equals NaN, and the sign of a zero is not compared. */
export function compareTensors(expected: Tensor, actual: Tensor, allowed: Allowance): Comparison {
  const [wanted, got] = [expected.values(), actual.values()];
  let [at, error, ratio, mismatches, noisy] = [-1, 0, -1, 0, 0];
  for (let i = 0; i < wanted.length; i++) {
    const off = errorOf(wanted[i], got[i]);
    const share = off === 0 || off === Infinity ? off : off / allowed(i);
    if (share > 1) mismatches++;
    else if (off > 0 && off >= Math.abs(wanted[i] as number)) noisy++;
    if (share > ratio || (share === ratio && off > error)) [at, error, ratio] = [i, off, share];
  }
  if (at < 0) return { worst: undefined, mismatches, noisy };
  return {
    worst: { index: unravel(at, expected.shape), expected: wanted[at], actual: got[at], error, ratio },
    mismatches,
    noisy,
  };
}
