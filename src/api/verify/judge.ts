/** Decides whether the outputs of one run differ by more than rounding. */
import { allGraphs, isFloat, type IrModel, type Tensor } from '../../ir/index.js';
import { areComparable, compareTensors, type Comparison } from './compare.js';
import { scaleOf, type Draw } from './random-inputs.js';
import { mayOffsetByOne, type Noise, type RunLog } from './rounding.js';
import {
  allowanceFor,
  isExplicit,
  magnitudesOf,
  precisionOf,
  typicalMagnitude,
  type Tolerance,
} from './tolerance.js';

/** One replay may move an element very little by chance. That all of this many do is too rare to matter. */
const REPLAYS = 10;
/** An element that is this many times out after three replays is not going to pass. */
const HOPELESS = 1000;

/** Where the rounding in the expected values can be measured. A log is made only if some element needs it. */
export interface Evidence {
  /** The log of the run that gave the expected values. */
  readonly reference: () => RunLog | undefined;
  /** The log of the model under test, for outputs that the first does not explain. */
  readonly standIn?: () => RunLog | undefined;
  /** The model under test. */
  readonly model: IrModel;
  /** How the inputs were drawn, if they are random. */
  readonly draw?: Draw;
}

/** A float output, with an allowance for each element that widens as replays show how far rounding moves it. */
class Judgement {
  comparison!: Comparison;
  readonly #magnitudes: Float64Array;
  readonly #spread: Float64Array;
  #scale: number | undefined;

  constructor(
    readonly position: number,
    readonly expected: Tensor,
    readonly actual: Tensor,
  ) {
    this.#magnitudes = magnitudesOf(expected);
    this.#spread = new Float64Array(expected.size);
    this.#compare();
  }

  #compare(): void {
    const { close, underflow } = precisionOf(this.expected.dtype);
    const allowed = (i: number): number => underflow + close * this.#magnitudes[i] + this.#spread[i];
    this.comparison = compareTensors(this.expected, this.actual, allowed);
  }

  /**
   * Only the reference's own rounding counts in full. What another formula might do is bounded, and so is what the
   * model under test does, lest a model that loses every digit excuse itself.
   */
  widen(exact: Tensor, noisy: Tensor, { otherFormula }: Noise, isStandIn: boolean): void {
    const { rtol, atol } = precisionOf(this.expected.dtype).fixed;
    const scale = (this.#scale ??= typicalMagnitude(this.#magnitudes, 0.75));
    let most = Math.max(atol, atol * scale);
    if (!otherFormula) most = isStandIn ? Math.max(most, 10 * rtol * scale) : Infinity;
    const [before, after] = [exact.values(), noisy.values()] as ArrayLike<number>[];
    for (let i = 0; i < before.length; i++) {
      const moved = Math.min(Math.abs(after[i] - before[i]), most + rtol * this.#magnitudes[i]);
      if (moved > this.#spread[i]) this.#spread[i] = moved;
    }
    this.#compare();
  }

  /** Whether more replays could change the verdict. */
  isOpen(replays: number): boolean {
    const { mismatches, worst } = this.comparison;
    return mismatches > 0 && (replays < 3 || worst!.ratio < HOPELESS);
  }
}

/** Replays a log for the outputs that it explains, and returns the others. */
function settle(
  judgements: Judgement[],
  log: RunLog | undefined,
  { model, draw }: Evidence,
  isStandIn: boolean,
): Judgement[] {
  if (!log) return judgements;
  const explains = ({ position, expected }: Judgement): boolean =>
    log.explains(position) && log.outputs[position].size === expected.size;
  // A random input is near 0 by chance, but a user's small values may be meant.
  const inputScale = draw ? scaleOf(draw.range) : 0;
  const offsetsByOne = allGraphs(model).some((graph) => graph.nodes.some(mayOffsetByOne));
  for (let seed = 0; seed < REPLAYS; seed++) {
    for (const noise of [{ seed }, { seed: -1 - seed, otherFormula: { inputScale, offsetsByOne } }]) {
      const open = judgements.filter((each) => explains(each) && each.isOpen(seed));
      const noisy = open.length > 0 ? log.replay(noise) : [];
      for (const each of open) each.widen(log.outputs[each.position], noisy[each.position], noise, isStandIn);
    }
  }
  return judgements.filter((each) => !explains(each));
}

/** Compares each expected output with its actual one. Undefined where that is missing, or of another type or shape. */
export function judgeOutputs(
  expected: readonly Tensor[],
  actual: readonly (Tensor | undefined)[],
  tolerance: Tolerance,
  evidence: Evidence,
): (Comparison | undefined)[] {
  const byValues = (i: number): Comparison =>
    compareTensors(expected[i], actual[i]!, allowanceFor(expected[i], tolerance));
  const verdicts = expected.map((tensor, i) => {
    if (!actual[i] || !areComparable(tensor, actual[i])) return undefined;
    return isFloat(tensor.dtype) && !isExplicit(tolerance)
      ? new Judgement(i, tensor, actual[i])
      : byValues(i);
  });
  let open = verdicts.filter((each): each is Judgement => each instanceof Judgement && each.isOpen(0));
  if (open.length > 0) open = settle(open, evidence.reference(), evidence, false);
  if (open.length > 0) open = settle(open, evidence.standIn?.(), evidence, true);
  for (const each of open) each.comparison = byValues(each.position);
  return verdicts.map((each) => (each instanceof Judgement ? each.comparison : each));
}
