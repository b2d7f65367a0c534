/** Whether two models give the same outputs. */
import { tensorOf } from '../../api/array/ndarray.js';
import { snapshotOptions } from '../../api/array/view.js';
import { irOf, Model } from '../../api/model.js';
import { describeDivergence, type Comparison } from '../../api/verify/compare.js';
import { NOTHING_COMPARED } from '../../api/verify/coverage.js';
import { judgeOutputs } from '../../api/verify/judge.js';
import { toFeeds, type Inputs } from '../../api/verify/observe.js';
import { RunLog } from '../../api/verify/rounding.js';
import { checkTolerance } from '../../api/verify/tolerance.js';
import { readOptions } from '../../arguments/index.js';
import {
  ArgumentError,
  formatName,
  OnnxArrayError,
  printable,
  requiredInputs,
  RunError,
  type IrModel,
  type Tensor,
} from '../../ir/index.js';
import { formatFigure, toFigure, type Figure } from '../statistics.js';
import { counted } from '../table.js';
import { pairPorts } from './align.js';
import { COMPARE_OPTIONS, forEachTrial, type CompareOptions } from './trials.js';

export type { CompareOptions };

/** One output that both models have, over all runs. */
export interface OutputComparison {
  /** Its name in the first model. */
  readonly name: string;
  readonly elements: number;
  /** How many are out of tolerance. Where the types or shapes differ, all are. */
  readonly mismatches: number;
  /** The difference at the element that is furthest out, measured against the tolerance. */
  readonly error: Figure;
  /** How the output differs in the run where it does so most; null if it never does. */
  readonly difference: string | null;
}

/** What `compareModels` finds. */
export interface ModelComparison {
  /** Whether the second model gave every output of the first, within the tolerance, in every run. */
  readonly ok: boolean;
  /** How many sets of inputs the first model took. */
  readonly runs: number;
  /** How many random ones it refused. */
  readonly refused: number;
  readonly outputs: readonly OutputComparison[];
  /** A difference other than in an output, such as that the second model fails; or that nothing was compared. */
  readonly fault: string | null;
  /** The outputs of the first model that were empty or NaN in every run. */
  readonly unchecked?: readonly string[];
}

/** The same inputs under the names that the second model has for them. */
export function inputsForSecond(a: IrModel, b: IrModel, inputs: Inputs): Inputs {
  const [own, others] = [requiredInputs(a.graph), requiredInputs(b.graph)];
  const renamed = new Map(
    b.graph.inputs.filter(({ name }) => inputs.has(name!)).map(({ name }) => [name!, inputs.get(name!)!]),
  );
  pairPorts(own, others).forEach((j, i) => j >= 0 && renamed.set(others[j].name!, inputs.get(own[i].name!)!));
  return renamed;
}

class Tally {
  #worst = -1;
  #result: OutputComparison;

  constructor(name: string) {
    this.#result = { name, elements: 0, mismatches: 0, error: 0, difference: null };
  }

  get result(): OutputComparison {
    return this.#result;
  }

  /** Returns whether they diverge. There is no comparison if their types or shapes differ. */
  add(a: Tensor, b: Tensor, comparison: Comparison | undefined): boolean {
    const { worst, mismatches } = comparison ?? {
      worst: { ratio: Infinity, error: Infinity },
      mismatches: a.size,
    };
    const { elements, mismatches: earlier } = this.#result;
    this.#result = { ...this.#result, elements: elements + a.size, mismatches: earlier + mismatches };
    if (worst && worst.ratio > this.#worst) {
      this.#worst = worst.ratio;
      const difference = worst.ratio > 1 ? describeDivergence(a, b, ['A', 'B'], comparison ?? {}) : null;
      this.#result = { ...this.#result, error: toFigure(worst.error), difference };
    }
    return (worst?.ratio ?? 0) > 1;
  }
}

/** The comparison, and the inputs of the first run that differs, or else of the last. */
export async function runBoth(
  a: IrModel,
  b: IrModel,
  options: CompareOptions,
): Promise<[ModelComparison, Inputs]> {
  checkTolerance(options);
  // Models of our own, so that the caller's keep no sessions.
  const models = [new Model(a), new Model(b)];
  const run = (model: Model, inputs: Inputs): Promise<Tensor[] | OnnxArrayError> =>
    model.run(toFeeds(inputs), { runtime: options.runtime, sessionOptions: options.sessionOptions }).then(
      (results) => model.outputs.map(({ name }) => tensorOf(results[name])),
      (error: unknown) => (error instanceof OnnxArrayError ? error : Promise.reject(error)),
    );
  const partners = pairPorts(a.graph.outputs, b.graph.outputs);
  const tallies = a.graph.outputs.map(({ name }) => new Tally(name!));
  const lost = a.graph.outputs[partners.indexOf(-1)];
  let fault = lost ? `B lacks the output ${formatName(lost.name!)}.` : null;
  let [runs, refused, differs] = [0, 0, false];
  let refusal: OnnxArrayError | undefined;
  let unchecked: string[];
  let witness: Inputs | undefined;
  try {
    const coverage = await forEachTrial(a, options, async (inputs, draw) => {
      const expected = await run(models[0], inputs);
      if (expected instanceof OnnxArrayError) {
        // No other inputs would help a model that does not load.
        if ((options.inputs && runs === 0) || !/could not run|the input/.test(expected.message))
          throw expected;
        [refusal, refused] = [expected, refused + 1];
        return undefined;
      }
      runs++;
      // A further draw has extreme values, which would hide a small change, so it is the witness only if it shows one.
      const differedBefore = differs;
      if (!differs && (!witness || !draw?.outputs)) witness = inputs;
      const actual = await run(models[1], inputsForSecond(a, b, inputs));
      if (actual instanceof OnnxArrayError) {
        fault ??= `B fails where A runs: ${printable(actual.message)}`;
        return expected;
      }
      const paired = partners.map((j, i) => (j >= 0 && draw?.outputs?.[i] !== false ? actual[j] : undefined));
      const given = a.graph.inputs.map(({ name }) => inputs.get(name!));
      const evidence = { reference: () => RunLog.ofModel(a, given), model: b, draw };
      judgeOutputs(expected, paired, options, evidence).forEach((comparison, i) => {
        if (paired[i] && tallies[i].add(expected[i], paired[i], comparison)) differs = true;
      });
      if (differs && !differedBefore) witness = inputs;
      return expected;
    });
    if (!differs) fault ??= coverage.fault ?? null;
    unchecked = coverage.blankOutputs;
  } finally {
    await Promise.all(models.map((model) => model.release()));
  }
  if (!witness && !refusal) throw new ArgumentError('there are no sizes to try.');
  if (!witness)
    throw new RunError(
      `A refuses every random input (${refusal!.message.trim()}). Give it inputs, or their shapes.`,
    );
  const outputs = tallies.filter((_, i) => partners[i] >= 0).map((tally) => tally.result);
  return [{ ok: !differs && !fault, runs, refused, outputs, fault, unchecked }, witness];
}

/**
 * Runs two models in onnxruntime on the same given or seeded inputs, and compares their outputs. Inputs and outputs
 * are matched by name, and the rest in order. Throws if the first model does not run.
 *
 * @example
 * console.log(formatComparison(await compareModels(model, convertOpset(model, 21))));
 */
export async function compareModels(a: Model, b: Model, options?: CompareOptions): Promise<ModelComparison> {
  const read = snapshotOptions(readOptions<CompareOptions>(COMPARE_OPTIONS, options));
  return (await runBoth(irOf(a), irOf(b), read))[0];
}

/** A comparison as text that is safe to print in a terminal. */
export function formatComparison({ ok, runs, outputs, fault, unchecked }: ModelComparison): string {
  const lines = outputs.flatMap(({ name, elements, error, difference }) => {
    if (ok && unchecked?.includes(name))
      return `  ${formatName(name)}: left unchecked, as it is always empty or NaN`;
    if (!difference && (elements === 0 || unchecked?.includes(name))) return [];
    const closeness = error === 0 ? 'equal' : `within tolerance, the worst off by ${formatFigure(error)}`;
    return `  ${formatName(name)}: ${difference ?? `${counted(elements, 'element')} ${closeness}`}`;
  });
  const isUndecided = fault?.startsWith(NOTHING_COMPARED);
  const verdict = ok ? 'agree' : isUndecided ? 'are not shown to agree' : 'differ';
  return [`The outputs ${verdict} in ${counted(runs, 'run')}:`]
    .concat(fault ? `  ${fault}` : [], lines)
    .join('\n');
}
