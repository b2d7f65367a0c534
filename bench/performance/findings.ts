/** What a part of the benchmark found. */
import type { Rows } from '../measure.js';

/** A target, with the figure that was measured for it. */
export interface Verdict {
  readonly measure: string;
  readonly target: string;
  readonly figure: string;
  readonly holds: boolean;
}

/** Tables, each with a heading, and the targets that they decide. */
export interface Findings {
  readonly tables: readonly (readonly [heading: string, rows: Rows])[];
  readonly verdicts: readonly Verdict[];
}

/** `4.25x`. */
export const formatRatio = (ratio: number): string => `${Number(ratio.toPrecision(3))}x`;

/** A ratio that must be at least `least`. `note` says where it was found. */
export function atLeast(measure: string, ratio: number, least: number, note = ''): Verdict {
  return {
    measure,
    target: `at least ${formatRatio(least)}`,
    figure: formatRatio(ratio) + note,
    holds: ratio >= least,
  };
}

/** A ratio that must be at most `most`. */
export function atMost(measure: string, ratio: number, most: number): Verdict {
  return {
    measure,
    target: `at most ${formatRatio(most)}`,
    figure: formatRatio(ratio),
    holds: ratio <= most,
  };
}
