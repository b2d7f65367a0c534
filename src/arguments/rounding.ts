/** The warning for whole numbers, such as timestamps and ids, that a narrow float input cannot hold. */
import { f16round } from '@petamoriken/float16';
import type { ElementType } from '../ir/dtype.js';
import { warnOnce } from '../ir/errors.js';
import { isTypedArray } from './from-js.js';

type Round = (value: number) => number;

const ROUNDINGS: Partial<Record<ElementType, Round>> = { float32: Math.fround, float16: f16round };

/** Every number past 2^53 is whole. One past the range of the integer types, such as 1e30, is meant as a float. */
const GREATEST_INTEGER = 2 ** 64;

function firstRounded(given: unknown, round: Round): number | bigint | undefined {
  if (typeof given === 'bigint' || (typeof given === 'number' && Number.isInteger(given))) {
    const rounded = round(Number(given));
    return (rounded < given || rounded > given) && Math.abs(Number(given)) <= GREATEST_INTEGER
      ? given
      : undefined;
  }
  if (typeof given !== 'object' || !(Array.isArray(given) || isTypedArray(given))) return undefined;
  for (const item of given as Iterable<unknown>) {
    const found = firstRounded(item, round);
    if (found !== undefined) return found;
  }
  return undefined;
}

/**
 * Warns, once for each `subject`, if `dtype` changes a whole number in `given`: a scalar, a typed array or nested lists.
 * Fractions pass, since nobody expects 0.1 to be exact.
 *
 * @param subject What takes the numbers, such as `the input "time"`.
 */
export function warnIfRounded(
  subject: string,
  dtype: ElementType,
  given: unknown,
  remedy = 'Compile the model with an int64 or float64 input, or subtract an offset first.',
): void {
  const round = ROUNDINGS[dtype];
  const value = round && firstRounded(given, round);
  if (value === undefined) return;
  const rounded = round!(Number(value));
  const shown = Number.isFinite(rounded) ? BigInt(rounded) : rounded;
  const kind = `${subject} is ${dtype}, which rounds`;
  warnOnce(`${kind} the whole number ${value} to ${shown}. ${remedy}`, kind);
}
