import { oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, formatName, formatType, IndexError, ShapeError } from '../../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { Session } from '../../runtime/session.js';
import { explain } from '../array/label.js';
import { describe, NDArray } from '../array/ndarray.js';
import { snapshotOptions } from '../array/view.js';
import type { Feeds } from '../feeds.js';
import { irOf, type Model } from '../model.js';
import type { Traceable } from '../trace-function.js';
import type { Comparison } from './compare.js';
import { Coverage } from './coverage.js';
import { diagnose, type FailedRun } from './diagnose.js';
import { judgeOutputs } from './judge.js';
import { toFeeds, toInputs } from './observe.js';
import { drawsFor, randomInputs, requireDrawable, type Draw } from './random-inputs.js';
import { VerificationError, VerifyReport } from './report.js';
import { RunLog } from './rounding.js';
import { Subject, type Trial } from './subject.js';
import { checkTolerance, type Tolerance } from './tolerance.js';

/** The options of `verify`. */
export interface VerifyOptions extends Tolerance, RuntimeOptions {
  /** Inputs to run on, as `Model.run` takes them. Without them, random ones are drawn. */
  readonly inputs?: Feeds;
  /** Seeds the random inputs; 0 by default. */
  readonly seed?: number;
  /** The sizes at which to try dynamic dimensions; `[1, 3, 8]` by default. */
  readonly sizes?: readonly number[];
  /**
   * Whether the function takes its inputs one by one or as one object. A model that `toOnnx` just made knows. For a
   * loaded one, a function of one parameter gets an object if the model has several inputs, or if it fails on the one.
   */
  readonly call?: 'list' | 'record';
}

/** Whether the function objects to the sizes or the values of its inputs, and not to how it is called. */
const isRefusal = (error: unknown): boolean =>
  error instanceof ShapeError || (error instanceof ArgumentError && !(error.cause instanceof TypeError));

function remediesFor(error: unknown): ('smallIntegers' | 'equalSizes' | 'sorted')[] {
  if (error instanceof ShapeError) return [error instanceof IndexError ? 'smallIntegers' : 'equalSizes'];
  return isRefusal(error) ? ['equalSizes', 'sorted'] : [];
}

/** One call of `verify`. */
class Verification {
  readonly report = new VerifyReport();
  readonly #subject: Subject;
  readonly #coverage: Coverage;
  #refusal: Error | undefined;
  /** The run to look into: the one that the report describes. */
  #suspect: FailedRun | undefined;

  constructor(
    fn: Traceable,
    private readonly model: Model,
    private readonly options: VerifyOptions,
  ) {
    this.#coverage = new Coverage(irOf(model));
    this.#subject = new Subject(fn, model, options);
  }

  async run(): Promise<void> {
    const { model, options, report } = this;
    const draws = options.inputs ? [] : drawsFor(options.seed, options.sizes);
    requireDrawable(model.ir, draws);
    const session = await Session.open(model.ir, options);
    try {
      if (options.inputs) await this.#compare(session, await this.#subject.run(options.inputs));
      for (const draw of draws) await this.#tryDraw(session, draw);
      for (const draw of this.#coverage.furtherDraws(options)) {
        if (!report.ok) break;
        await this.#tryDraw(session, draw);
      }
    } finally {
      await session.release();
    }
    if (report.runs === 0) {
      const reason = this.#refusal
        ? `the function refuses every random input (${this.#refusal.message})`
        : 'there are no sizes to try.';
      throw new ArgumentError(`${reason} Pass { inputs } or { sizes } that suit it.`, {
        cause: this.#refusal,
      });
    }
    if (!report.ok) report.diagnosis = await diagnose(model.ir, this.#suspect!, options);
    else report.fault = this.#coverage.fault;
    this.#noteUnchecked();
  }

  /** Inputs that the function refuses are drawn again, tamer. */
  async #tryDraw(session: Session, draw: Draw): Promise<void> {
    let trial: Trial;
    try {
      trial = await this.#subject.run(randomInputs(this.model.ir, draw).map((tensor) => new NDArray(tensor)));
    } catch (error) {
      // Nobody asked for the further draws, so whatever the function throws at them is a refusal.
      const isFurther = draw.outputs !== undefined;
      if (!isRefusal(error) && !isFurther) throw error;
      const remedy = remediesFor(error).find((each) => !draw[each]);
      if (remedy) return this.#tryDraw(session, { ...draw, [remedy]: true });
      if (!isFurther) this.#refusal = error as Error;
      this.report.refused++;
      return;
    }
    if (trial.metUnsorted && !draw.sorted) return this.#tryDraw(session, { ...draw, sorted: true });
    if (!trial.metCorner) return this.#compare(session, trial, draw);
    this.#refusal ??= new Error(
      "they lead to a NaN or a zero divisor, which the model's target assumes away",
    );
    this.report.refused++;
  }

  async #compare(session: Session, trial: Trial, draw?: Draw): Promise<void> {
    const { report } = this;
    const { ir } = this.model;
    const { inputs, expected } = trial;
    const actual = await session.run(inputs);
    const [{ worst, fault }, run] = [report, { inputs, expected, actual, differing: [] }];
    report.runs++;
    if (actual.length !== expected.length) {
      report.fault = `the function returns ${expected.length} arrays, but the model has ${actual.length} outputs.`;
    } else {
      const wanted = actual.map((tensor, i) => (draw?.outputs?.[i] === false ? undefined : tensor));
      const standIn = (): RunLog | undefined => RunLog.ofModel(ir, inputs);
      const evidence = { reference: trial.log, standIn, model: ir, draw };
      judgeOutputs(expected, wanted, this.options, evidence).forEach(
        (comparison, i) => wanted[i] && this.#record(run, i, comparison),
      );
      this.#coverage.add(expected);
    }
    if (!fault && (report.fault || report.worst !== worst)) this.#suspect = run;
  }

  #record(
    { inputs, expected, actual, differing }: FailedRun,
    i: number,
    comparison: Comparison | undefined,
  ): void {
    const { report } = this;
    const { graph } = this.model.ir;
    const output = graph.outputs[i].name!;
    const given = (): Record<string, NDArray> => toFeeds(toInputs(this.model.ir, inputs));
    if (comparison?.mismatches !== 0) differing.push(i);
    if (!comparison) {
      report.fault ??=
        `for the inputs ${Object.values(given())
          .map((x) => describe(x))
          .join(', ')}, the function gives ${formatType(expected[i].type)} ` +
        `as "${output}", but the model gives ${formatType(actual[i].type)}.`;
      return;
    }
    const { worst, mismatches, noisy } = comparison;
    report.elements += expected[i].size;
    report.mismatches += mismatches;
    report.noisy += noisy;
    if (worst && worst.ratio > (report.worst?.ratio ?? -1))
      report.worst = { ...worst, output, dtype: expected[i].dtype, inputs: given() };
  }

  #noteUnchecked(): void {
    const { ok, unchecked } = this.report;
    const operators = [...this.#subject.withoutKernel].map(formatName).join(', ');
    if (operators)
      unchecked.push(
        `what onnxruntime computes. There is no reference kernel for ${operators}, so the function ran in onnxruntime too, unoptimised.`,
      );
    for (const name of ok ? this.#coverage.blankOutputs : [])
      unchecked.push(`the output ${formatName(name)}, which is empty or NaN in every run.`);
  }
}

/**
 * Runs a function on concrete arrays and a model in onnxruntime, on the same inputs, and compares the results.
 * Throws a `VerificationError`, which carries the report, if they differ or there is nothing to compare.
 * It names the first node at which onnxruntime and the reference kernels diverge and, for a model compiled with
 * `debug`, the line that made it.
 *
 * @example
 * console.log(String(await verify(fn, model))); // all 96 elements agree in 6 runs. The worst is y[2, 0]: ...
 */
export async function verify(fn: Traceable, model: Model, options?: VerifyOptions): Promise<VerifyReport> {
  try {
    if (typeof fn !== 'function')
      throw new ArgumentError('the first argument must be the function to compare with.');
    const names = ['inputs', 'seed', 'sizes', 'call', 'rtol', 'atol', ...RUNTIME_OPTIONS] as const;
    const read = snapshotOptions(readOptions<VerifyOptions>(names, options));
    checkTolerance(read);
    oneOf('call', read.call ?? 'list', ['list', 'record']);
    const verification = new Verification(fn, model, read);
    await verification.run();
    const { report } = verification;
    if (!report.ok) throw new VerificationError(report);
    return report;
  } catch (error) {
    throw explain(error, 'verify');
  }
}
