import { oneOf, readOptions } from '../../arguments/index.js';
import {
  ArgumentError,
  formatType,
  IndexError,
  requiredInputs,
  ShapeError,
  type IrModel,
  type Tensor,
} from '../../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { Session } from '../../runtime/session.js';
import { fromPairs } from '../array/apply.js';
import { isComplex } from '../array/dtypes.js';
import { explain } from '../array/label.js';
import { describe, NDArray, tensorOf } from '../array/ndarray.js';
import { buildTree, leafPaths, type Structure } from '../array/tree.js';
import { snapshotOptions } from '../array/view.js';
import { readFeeds, type Feeds } from '../feeds.js';
import { functionInfoOf } from '../function-info.js';
import { irOf, overriddenInputs, type Model } from '../model.js';
import { readResult, type Traceable } from '../trace-function.js';
import { areComparable, checkTolerance, compareTensors, type Tolerance } from './compare.js';
import { diagnose, type FailedRun } from './diagnose.js';
import { drawsFor, randomInputs, type Draw } from './random-inputs.js';
import { VerificationError, VerifyReport } from './report.js';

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
   * loaded one, a function of one parameter gets an object if the model has several inputs.
   */
  readonly call?: 'list' | 'record';
}

/** One set of inputs, and what the function makes of them, in the order of the model's outputs. */
interface Trial {
  readonly inputs: readonly (Tensor | undefined)[];
  readonly expected: readonly Tensor[];
}

function argumentStructure(fn: Traceable, model: Model, call: VerifyOptions['call']): Structure {
  if (!call && model.calling) return model.calling.structure;
  const { inputs } = model;
  const record = call ? call === 'record' : fn.length === 1 && inputs.length > 1;
  return record ? [new Map(inputs.map(({ name }) => [name, null]))] : inputs.map(() => null);
}

/** Calls the function on concrete arrays, or its reference if it has one. */
function runFunction(fn: Traceable, model: Model, feeds: Feeds, { call }: VerifyOptions): Trial {
  const inputs = readFeeds(model.ir, feeds);
  const [overridden] = overriddenInputs(model.ir, inputs).map((i) => model.ir.graph.inputs[i]);
  if (overridden)
    throw new ArgumentError(
      `the input "${overridden.name}" has a default, and the function does not get it. Leave it out.`,
    );
  const arrays = inputs
    .filter((_, i) => !model.ir.graph.inputs[i].initializer)
    .map((tensor, i) => {
      const array = new NDArray(tensor!);
      return isComplex(model.calling?.specs[i].dtype ?? array.dtype) ? fromPairs(array) : array;
    });
  const args = buildTree(argumentStructure(fn, model, call), arrays) as never[];
  const { arrays: results, structure } = readResult((functionInfoOf(fn)?.reference ?? fn)(...args));
  // Keys that name the model's outputs are matched by name, and anything else by position.
  const keys = leafPaths(structure).map((path) => path.join('_'));
  const order = model.outputs.map(({ name }) => keys.indexOf(name));
  const byName = !model.calling?.renamed && order.length === keys.length && !order.includes(-1);
  return { inputs, expected: (byName ? order.map((i) => results[i]) : results).map(tensorOf) };
}

/** A trial on random inputs, or the last refusal. Refused inputs are drawn again, with small integers or equal sizes. */
function randomTrial(fn: Traceable, model: Model, draw: Draw, options: VerifyOptions): Trial | ShapeError {
  try {
    const feeds = randomInputs(model.ir, draw).map((tensor) => new NDArray(tensor));
    return runFunction(fn, model, feeds, options);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    const remedy = error instanceof IndexError ? 'smallIntegers' : 'equalSizes';
    return draw[remedy] ? error : randomTrial(fn, model, { ...draw, [remedy]: true }, options);
  }
}

function* trialsFor(fn: Traceable, model: Model, options: VerifyOptions): Generator<Trial | ShapeError> {
  if (options.inputs) return yield runFunction(fn, model, options.inputs, options);
  for (const draw of drawsFor(options.seed, options.sizes)) yield randomTrial(fn, model, draw, options);
}

function record(
  report: VerifyReport,
  { graph }: IrModel,
  trial: Trial,
  actual: Tensor[],
  tolerance: Tolerance,
): void {
  const given = requiredInputs(graph).map(
    (input) => [input.name!, new NDArray(trial.inputs[graph.inputs.indexOf(input)]!)] as const,
  );
  report.runs++;
  if (actual.length !== trial.expected.length) {
    report.fault = `the function returns ${trial.expected.length} arrays, but the model has ${actual.length} outputs.`;
    return;
  }
  trial.expected.forEach((expected, i) => {
    const output = graph.outputs[i].name!;
    if (!areComparable(expected, actual[i])) {
      report.fault ??=
        `for the inputs ${given.map(([, x]) => describe(x)).join(', ')}, the function gives ${formatType(expected.type)} ` +
        `as "${output}", but the model gives ${formatType(actual[i].type)}.`;
      return;
    }
    const { worst, mismatches } = compareTensors(expected, actual[i], tolerance);
    report.elements += expected.size;
    report.mismatches += mismatches;
    if (worst && worst.ratio > (report.worst?.ratio ?? -1))
      report.worst = { ...worst, output, dtype: expected.dtype, inputs: Object.fromEntries(given) };
  });
}

async function runTrials(fn: Traceable, model: Model, options: VerifyOptions): Promise<VerifyReport> {
  const report = new VerifyReport();
  const session = await Session.open(irOf(model), options);
  let refusal: ShapeError | undefined;
  let suspect: FailedRun | undefined;
  try {
    for (const trial of trialsFor(fn, model, options)) {
      if (trial instanceof ShapeError) {
        [refusal, report.refused] = [trial, report.refused + 1];
        continue;
      }
      const [{ worst, fault }, actual] = [report, await session.run(trial.inputs)];
      record(report, model.ir, trial, actual, options);
      // The run to look into is the one that the report describes.
      if (!fault && (report.fault || report.worst !== worst)) suspect = { ...trial, actual };
    }
  } finally {
    await session.release();
  }
  if (suspect && !report.ok) report.diagnosis = await diagnose(model.ir, suspect, options);
  if (report.runs > 0) return report;
  const reason = refusal
    ? `the function refuses every random input (${refusal.message})`
    : 'there are no sizes to try.';
  throw new ArgumentError(`${reason} Pass { inputs } or { sizes } that suit it.`, { cause: refusal });
}

/**
 * Runs a function on concrete arrays and a model in onnxruntime, on the same inputs, and compares the results.
 * Throws a `VerificationError`, which carries the report, if they differ. It names the first node at which
 * onnxruntime and the reference kernels diverge and, for a model compiled with `debug`, the line that made it.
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
    const report = await runTrials(fn, model, read);
    if (!report.ok) throw new VerificationError(report);
    return report;
  } catch (error) {
    throw explain(error, 'verify');
  }
}
