/** How two models differ. */
import { snapshotOptions } from '../../api/array/view.js';
import { irOf, type Model } from '../../api/model.js';
import { formatPlace, type NodePlace } from '../../api/verify/inlined-model.js';
import { requireObservable } from '../../api/verify/observe.js';
import { whyNotDrawable } from '../../api/verify/random-inputs.js';
import { readOptions } from '../../arguments/index.js';
import { LimitError, ModelError, printable, ProviderError, RunError } from '../../ir/index.js';
import { withInferredTypes } from '../inspect.js';
import { align } from './align.js';
import { formatComparison, runBoth, type ModelComparison } from './compare.js';
import { findDivergence, type Parting } from './divergence.js';
import { declaredDifferences, graphDifferences, type Difference } from './structure.js';
import { COMPARE_OPTIONS, withShapes, type CompareOptions } from './trials.js';

/** The options of `diffModels`. */
export interface DiffOptions extends CompareOptions {
  /** With false, the models are only read. They are not run either if no difference is found in them. */
  readonly run?: boolean;
}

/** What `diffModels` finds: plain data that survives JSON. */
export interface ModelDiff {
  /** Whether `differences` is empty. */
  readonly same: boolean;
  readonly differences: readonly Difference[];
  /** How the outputs compare, if the models were run. */
  readonly comparison: ModelComparison | null;
  /** The first node whose values diverge, if the models were run and one does. */
  readonly parting: Parting | null;
  /** Why the models could not be run, or not be followed node by node. */
  readonly notRun: string | null;
}

/**
 * Compares two models in signature, structure, attributes and weights. Nodes are matched by what they compute, so
 * a renaming or one inserted node is one difference. Then it runs both, and finds the first node whose values diverge.
 *
 * @example
 * console.log(formatDiff(await diffModels(before, after)));
 */
export async function diffModels(a: Model, b: Model, options?: DiffOptions): Promise<ModelDiff> {
  const read = snapshotOptions(readOptions<DiffOptions>([...COMPARE_OPTIONS, 'run'], options));
  const [first, second] = [withInferredTypes(irOf(a)), withInferredTypes(irOf(b))];
  const differences = declaredDifferences(a.ir, b.ir).concat(
    graphDifferences(first, second, await align(first, second)),
  );
  const diff: ModelDiff = {
    same: differences.length === 0,
    differences,
    comparison: null,
    parting: null,
    notRun: null,
  };
  if (diff.same || read.run === false) return diff;
  const obstacle = read.inputs ? undefined : whyNotDrawable(withShapes(a.ir));
  if (obstacle) return { ...diff, notRun: obstacle };
  let comparison: ModelComparison | null = null;
  try {
    [a.ir, b.ir].forEach(requireObservable);
    const [outcome, inputs] = await runBoth(a.ir, b.ir, read);
    comparison = outcome;
    const isFollowed = !outcome.fault || outcome.outputs.some(({ elements }) => elements > 0);
    return {
      ...diff,
      comparison,
      parting: isFollowed ? await findDivergence(a.ir, b.ir, inputs, read) : null,
    };
  } catch (error) {
    if (error instanceof ProviderError) throw error;
    // What was found by reading still holds.
    if (!(error instanceof RunError || error instanceof LimitError || error instanceof ModelError))
      throw error;
    return { ...diff, comparison, notRun: printable(error.message) };
  }
}

function placesText({ a, b }: { a: NodePlace | null; b: NodePlace | null }): string {
  const [inA, inB] = [a && formatPlace(a), b && formatPlace(b)];
  return inA === inB ? (inA ?? '') : [inA && `A's ${inA}`, inB && `B's ${inB}`].filter(Boolean).join(', ');
}

const TITLES: Record<Difference['kind'], string> = {
  signature: 'signature',
  model: 'model',
  structure: 'structure',
  attribute: 'attributes',
  weight: 'weights',
  names: 'names',
};

/** A diff as text that is safe to print in a terminal. It lists up to `most` differences of each kind. */
export function formatDiff({ same, differences, comparison, parting, notRun }: ModelDiff, most = 50): string {
  if (same) return 'The models are the same.';
  const lines = Object.entries(TITLES).flatMap(([kind, title]) => {
    const found = differences.filter((difference) => difference.kind === kind);
    const shown = found
      .slice(0, most)
      .map((item) => `  ${[placesText(item), item.message].filter(Boolean).join(': ')}`);
    return found.length === 0
      ? []
      : [`${title}:`].concat(shown, found.length > most ? `  and ${found.length - most} more` : []);
  });
  if (comparison) lines.push(formatComparison(comparison));
  if (parting) lines.push(`The values first diverge at ${placesText(parting)}: ${parting.message}.`);
  if (notRun) lines.push(`The models were not ${comparison ? 'followed node by node' : 'run'}: ${notRun}`);
  return lines.join('\n');
}
