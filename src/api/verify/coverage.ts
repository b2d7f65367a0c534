/** Whether the runs so far have shown anything of each output, and which inputs to try if they have not. */
import {
  formatName,
  requiredInputs,
  sizeOf,
  type IrModel,
  type Scalar,
  type Tensor,
} from '../../ir/index.js';
import { hasDynamicSizes, inputShapes, RANGES, whyNotDrawable, type Draw } from './random-inputs.js';

/** Networks often need a size that their strides divide, or a whole window of sound. */
const LARGER_SIZES = [32, 64, 256, 512, 4096, 65_536];
/** Past this size, only the usual ranges are tried, and only for an output that has shown nothing at all. */
const MAX_SIZE_FOR_RANGES = 32;
/** How often a further range is drawn again, once it has shown something new. */
const REPEATS = 7;
/** A larger size is not tried where an input would have more elements: while nothing has been compared, and after. */
const MAX_GUESSED_ELEMENTS = { blank: 2 ** 22, partly: 2 ** 17 };

/** How the fault of runs that prove nothing begins. */
export const NOTHING_COMPARED = 'nothing could be compared';

/** What a caller has said of the inputs to try. */
interface Choices {
  readonly inputs?: unknown;
  readonly sizes?: readonly number[];
  readonly seed?: number;
}

/** What each output of a model has been seen to hold. */
export class Coverage {
  /** The first element that was not NaN. */
  readonly #first: (Scalar | undefined)[];
  /** Whether it has held two values. One that is always 0 may only be waiting for the right input. */
  readonly #varies: boolean[];
  #runs = 0;

  constructor(private readonly model: IrModel) {
    this.#first = model.graph.outputs.map(() => undefined);
    this.#varies = model.graph.outputs.map(() => false);
  }

  add(outputs: readonly Tensor[]): void {
    this.#runs++;
    outputs.forEach((output, i) => {
      for (const item of this.#varies[i] ? [] : (output.values() as Iterable<Scalar>)) {
        if (Number.isNaN(item) || (this.#first[i] ??= item) === item) continue;
        this.#varies[i] = true;
        break;
      }
    });
  }

  /** Grows whenever an output shows its first or its second value. */
  get #evidence(): number {
    return this.#first.filter((item) => item !== undefined).length + this.#varies.filter(Boolean).length;
  }

  /** Whether no output has held anything but NaN. */
  get isBlank(): boolean {
    return this.#first.every((item) => item === undefined);
  }

  /** The outputs that have been empty or NaN in every run. One that is declared empty has nothing more to show. */
  get blankOutputs(): string[] {
    return this.model.graph.outputs
      .filter(({ shape }, i) => this.#first[i] === undefined && (this.isBlank || !shape?.includes(0)))
      .map(({ name }) => name!);
  }

  /** Why the runs prove nothing, if that is so. */
  get fault(): string | undefined {
    if (!this.isBlank) return undefined;
    const names = this.blankOutputs.map(formatName);
    return (
      `${NOTHING_COMPARED}: ${names.join(', ')} ${names.length === 1 ? 'is' : 'are'} empty or NaN in ` +
      `${this.#runs === 1 ? 'the only run' : `all ${this.#runs} runs`}. Give inputs for which there are values.`
    );
  }

  /**
   * Draws of other ranges and larger sizes, for as long as some output needs them. Inputs that the caller gave are
   * added to only if they showed nothing, and sizes that the caller gave are exceeded only for a blank output.
   */
  *furtherDraws({ inputs, sizes, seed = 0 }: Choices): Generator<Draw> {
    const { model } = this;
    const isSettled = inputs ? !this.isBlank : sizes && this.#runs === 0;
    if (isSettled || whyNotDrawable(model) || requiredInputs(model.graph).length === 0) return;
    const usual = sizes?.findLast((size) => size > 0) ?? 8;
    const larger = hasDynamicSizes(model) ? LARGER_SIZES.filter((size) => size > usual) : [];
    let next = seed * 1000 + 500;
    for (const size of [usual, ...larger]) {
      const isSmall = size === usual || size <= MAX_SIZE_FOR_RANGES;
      const draw = { seed, size, range: RANGES[0], equalSizes: !isSmall };
      const most = MAX_GUESSED_ELEMENTS[this.isBlank ? 'blank' : 'partly'];
      if (size !== usual && inputShapes(model, draw).some((shape) => sizeOf(shape) > most)) return;
      let outputs: boolean[] = [];
      for (const range of isSmall ? RANGES : RANGES.slice(0, 2)) {
        // The two usual ranges always go together.
        if (range !== RANGES[1]) {
          const seeksVariety = isSmall && (size === usual || !sizes) && this.#varies.includes(false);
          if (!seeksVariety && this.blankOutputs.length === 0) return;
          outputs = this.#varies.map((varies) => !varies);
        }
        const before = this.#evidence;
        yield { ...draw, seed: next++, range, outputs };
        // A rare range may bring out only an element or two at a time.
        const repeats = this.#evidence > before && RANGES.indexOf(range) > 1 ? REPEATS : 0;
        for (let i = 0; i < repeats; i++) yield { ...draw, seed: next++, range, outputs };
      }
    }
  }
}
