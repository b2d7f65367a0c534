import { OnnxArrayError, type ElementType } from '../../ir/index.js';
import type { NDArray } from '../array/ndarray.js';
import { formatElement, type WorstElement } from './compare.js';
import type { Diagnosis } from './diagnose.js';

/** The worst element of a verification, with where it was found. */
export interface WorstOutput extends WorstElement {
  /** The output's name. */
  readonly output: string;
  /** Its element type. */
  readonly dtype: ElementType;
  /** The inputs of that run, by name. Pass them as `inputs` to repeat it. */
  readonly inputs: Readonly<Record<string, NDArray>>;
}

/** What `verify` found. */
export class VerifyReport {
  /** How many sets of inputs were run. */
  runs = 0;
  /** How many sets of random inputs the function itself refused, such as sizes too small for it. */
  refused = 0;
  /** How many elements were compared. */
  elements = 0;
  /** How many of them are out of tolerance. */
  mismatches = 0;
  /** How many pass although they differ by their own size or more: rounding has left them no digit to compare. */
  noisy = 0;
  /** The element that is furthest out, measured against the tolerance. */
  worst: WorstOutput | undefined;
  /** A difference other than in values, such as in dtype or shape; or that there was nothing to compare. */
  fault: string | undefined;
  /** What a pass does not cover, in sentences: operators with no reference kernel, and outputs with no values. */
  unchecked: string[] = [];
  /** For a failure: whether onnxruntime or the model is to blame, and at which node. */
  diagnosis: Diagnosis | undefined;

  /** Whether the model agrees with the function. */
  get ok(): boolean {
    return this.mismatches === 0 && this.fault === undefined;
  }

  /** The report as a few sentences. */
  toString(): string {
    // A few elements near 0 are lost in rounding by chance.
    const isNoise = this.ok && this.noisy > this.elements / 10;
    const notes = [
      isNoise &&
        `${this.noisy} of them agree only in that they are too small to tell from the error allowed.`,
      ...this.unchecked.map((sentence) => `Left unchecked: ${sentence}`),
      this.diagnosis?.message,
    ];
    return [this.#outcome(), ...notes].filter(Boolean).join('\n');
  }

  #outcome(): string {
    if (this.fault) return this.fault;
    const count = this.ok
      ? `all ${this.elements} elements agree`
      : `${this.mismatches} of ${this.elements} elements differ`;
    const summary = `${count} in ${this.runs} ${this.runs === 1 ? 'run' : 'runs'}.`;
    if (!this.worst || this.worst.error === 0) return summary;
    const { output, dtype, index, expected, actual, error } = this.worst;
    return (
      `${summary} The worst is ${output}[${index.join(', ')}]: the function gives ${formatElement(expected, dtype)} and the model ${formatElement(actual, dtype)}, ` +
      `off by ${Number(error.toPrecision(2))}.`
    );
  }
}

/** A model that does not compute what its function does. */
export class VerificationError extends OnnxArrayError {
  override name = 'VerificationError';

  constructor(
    /** What was found. */
    readonly report: VerifyReport,
  ) {
    super(report.toString());
    // Node would print all the arrays in it below the message.
    Object.defineProperty(this, 'report', { enumerable: false });
  }
}
