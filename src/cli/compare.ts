/** Running two models on the same inputs, for `diff` and `--compare`. */
import { runtimeOptions, type CompareFlag, type Comparing, type ModelOutput } from './arguments.js';
import { EXIT } from './exit.js';
import {
  compareModels,
  formatComparison,
  saveModel,
  say,
  type CompareOptions,
  type Model,
} from './library.js';

/** The options of `compareModels` and `diffModels`. */
export async function comparisonOptions(
  model: Model,
  { rtol, atol, seed, shape, data, provider }: Comparing,
): Promise<CompareOptions> {
  const inputs = data && (await (await import('./run/sources.js')).readAllFeeds(model, data));
  return { rtol, atol, seed, shapes: shape, inputs, ...runtimeOptions({ provider }) };
}

/** Saves a changed model, unless `--compare` finds that its results have changed too. */
export async function saveIfSame(
  before: Model,
  after: Model,
  options: ModelOutput & CompareFlag,
): Promise<void> {
  if (options.compare) {
    const comparison = await compareModels(before, after, await comparisonOptions(before, options));
    say(formatComparison(comparison));
    if (!comparison.ok) {
      process.exitCode = EXIT.no;
      const remedy = comparison.fault
        ? '--data and --shape set the inputs'
        : '--rtol and --atol set the tolerance';
      const reason = comparison.fault ? 'the models are not shown to agree' : 'the results differ';
      return say(`error: ${reason}, so nothing was written. ${remedy}.`);
    }
  }
  await saveModel(after, options, ` (was ${before.ir.graph.nodeCount} at opset ${before.opset ?? 'none'})`);
}
