/** Reads how users ask for optimisation. */
import { describeValue, isRecord, oneOf, readOptions, wholeNumber } from '../arguments/index.js';
import { TARGETS } from '../emit/index.js';
import { ArgumentError } from '../ir/index.js';
import type { Level, PassReport, Plan } from '../optimize/index.js';
import { passNames } from '../optimize/pipeline.js';
import { RewriteRule } from './rewrite/rule.js';

/** How far results may move. docs/optimizer.md has the details. */
export type OptimizeLevel = Level;

/** How a graph is optimised. */
export interface OptimizeOptions {
  /**
   * `'safe'`, the default, keeps NaN, infinity and integer results, and changes floats only by rounding. `'fast'`
   * assumes that floats are finite, and may reassociate. `'none'` applies only `rules`.
   */
  readonly level?: OptimizeLevel;
  /** The names of passes to leave out. */
  readonly skip?: readonly string[];
  /** Rules of your own, from `rule` and `fuse`. They apply before the passes that rearrange the graph. */
  readonly rules?: readonly RewriteRule[];
  /** The most elements that folding may grow a constant to: 8,192 by default, and 32 times that for a table of sines or the like. */
  readonly foldLimit?: number;
  /** Called once, with what each pass did. */
  readonly report?: (passes: PassReport[]) => void;
}

/** The passes of every target. To skip one that the chosen target lacks is no mistake. */
const PASS_NAMES = [...new Set(Object.values(TARGETS).flatMap(passNames))];

function listOf<T>(name: string, given: readonly T[] | undefined): readonly T[] {
  if (given === undefined || Array.isArray(given)) return given ?? [];
  throw new ArgumentError(`${name} must be a list, not ${describeValue(given)}.`);
}

export const OPTIMIZE_OPTIONS = ['level', 'skip', 'rules', 'foldLimit', 'report'] as const;

/** Checks a level, or an object of options. `name` is what the caller knows a bare level by. */
export function readPlan(name: string, given: unknown): Plan & Pick<OptimizeOptions, 'report'> {
  const { level, skip, rules, foldLimit, report } = readOptions<OptimizeOptions>(OPTIMIZE_OPTIONS, given);
  if (report !== undefined && typeof report !== 'function')
    throw new ArgumentError(
      `report must be a function, as in { report: console.table }, not ${describeValue(report)}.`,
    );
  return {
    level: oneOf(isRecord(given) ? 'level' : name, level ?? 'safe', ['none', 'safe', 'fast']),
    skip: listOf('skip', skip).map((pass) => oneOf('a pass in skip', pass, PASS_NAMES)),
    rules: listOf('rules', rules).map((each) => {
      if (each instanceof RewriteRule) return each.ruleFor;
      throw new ArgumentError(
        `each of rules must come from rule() or fuse(), not be ${describeValue(each)}.`,
      );
    }),
    foldLimit: foldLimit === undefined ? undefined : wholeNumber('foldLimit', foldLimit, 0),
    report,
  };
}
