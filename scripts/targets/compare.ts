import type { NDArray } from 'onnx-array';
import type { Tolerance } from './entry.js';

/** An output as any consumer can give it: some have no int64 or bool. */
export interface Output {
  shape: readonly number[];
  values: ArrayLike<number | bigint | boolean>;
}

/** How the outputs differ from the right ones, if they do. `anyRank` overlooks axes of size 1. */
export function mismatch(
  outputs: readonly Output[],
  expected: readonly NDArray[],
  { absolute, relative }: Tolerance,
  anyRank = false,
): string | undefined {
  if (outputs.length !== expected.length) return `${outputs.length} outputs, not ${expected.length}`;
  const sizes = (shape: readonly unknown[]): string => shape.filter((size) => !anyRank || size !== 1).join();
  for (const [i, { shape, values }] of outputs.entries()) {
    if (sizes(shape) !== sizes(expected[i].shape))
      return `output ${i} is [${shape}], not [${expected[i].shape}]`;
    const right = expected[i].data;
    for (let at = 0; at < right.length; at++) {
      const [got, wanted] = [Number(values[at]), Number(right[at])];
      // Negated, so that NaN is wrong.
      if (!(Math.abs(got - wanted) <= absolute + relative * Math.abs(wanted)))
        return `output ${i} has ${got} at ${at}, not ${wanted}`;
    }
  }
  return undefined;
}

/** The start of an error's message, on one line. */
export const briefly = (error: unknown): string =>
  String(error instanceof Error ? error.message : error)
    .replace(/\s+/g, ' ')
    .slice(0, 300);
