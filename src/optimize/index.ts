/** Runs the passes on a model in newest forms. */
import {
  bindOutputs,
  outputPorts,
  removeDeadCode,
  rootGraphs,
  shareConstants,
  type Graph,
  type IrModel,
} from '../ir/index.js';
import { removeUnusedFunctions } from '../trace/index.js';
import { Editor, type Setting } from './editor.js';
import type { Level, Pass, Rule } from './pass.js';
import { CLEANUP, DEAD_CODE, DUPLICATE_CONSTANTS, PASS_NAMES, STAGES } from './pipeline.js';
import { Sweep } from './sweep.js';

export type { Editor } from './editor.js';
export { rule, type Captures, type Level, type Rule } from './pass.js';
export { pattern, type Patterns } from '../rewrite/pattern/build.js';
export type { Match } from '../rewrite/pattern/match.js';
export { Pattern, type ConstantFacts, type ValueFacts } from '../rewrite/pattern/pattern.js';
export { PASS_NAMES };

/** What one pass did. */
export interface PassReport {
  /** Its name, as `skip` takes it. Users' own rules are reported as the pass `rules`. */
  readonly pass: string;
  /** How many rewrites it made. */
  readonly changes: number;
  /** How often each of its rules applied, for those that did. */
  readonly rules: Readonly<Record<string, number>>;
}

/** What to run. */
export interface Plan {
  readonly level: Level;
  readonly skip?: readonly string[];
  /** Users' own rules. They apply at every level. */
  readonly rules?: readonly Rule[];
  readonly foldLimit?: number;
}

/** onnxruntime folds what is left as it loads, so a higher limit would only make files larger. */
const DEFAULT_FOLD_LIMIT = 8192;

const USER_RULES = 'rules';

/** A walk settles nearly everything, so this bound only keeps the time linear on contrived graphs. */
const MAX_WALKS = 8;

/** One run of a plan on a model. */
class Run {
  /** By pass and by rule, in the order of the pipeline. */
  readonly #counts: Map<string, Map<string, number>>;
  readonly #passOf = new Map<Rule, string>();

  constructor(
    readonly plan: Plan,
    readonly setting: Setting,
  ) {
    const names = plan.level === 'none' ? [] : PASS_NAMES.filter((name) => !plan.skip?.includes(name));
    this.#counts = new Map(
      (plan.rules?.length ? [USER_RULES, ...names] : names).map((name) => [name, new Map()]),
    );
  }

  get report(): PassReport[] {
    return Array.from(this.#counts, ([pass, counts]) => ({
      pass,
      changes: [...counts.values()].reduce((sum, count) => sum + count, 0),
      rules: Object.fromEntries(counts),
    }));
  }

  graph(root: Graph): void {
    const ports = outputPorts(root);
    const editor = new Editor(root, this.setting);
    this.#whole(DEAD_CODE, 'unread node', () => removeDeadCode(root));
    this.#whole(DUPLICATE_CONSTANTS, 'equal constant', () => shareConstants(root, editor.constants));
    const cleanup = this.#rulesOf(CLEANUP);
    const { rules } = this.plan;
    if (rules?.length) {
      // A name that a pattern repeats should match a value that was computed twice.
      const tidying = CLEANUP.filter(
        ({ name }) => name === 'constant-folding' || name === 'common-subexpressions',
      );
      this.#sweep(editor, this.#rulesOf(tidying)).run();
      new Sweep(editor, rules, (rule) => this.#count(USER_RULES, rule.name, 1), false).run();
    }
    this.#settle(editor, cleanup);
    for (const stage of STAGES) {
      const own = this.#rulesOf(stage);
      if (this.#sweep(editor, own).run()) this.#settle(editor, cleanup.concat(own));
    }
    bindOutputs(root, ports);
  }

  #whole(pass: string, rule: string, run: () => number): void {
    if (this.#counts.has(pass)) this.#count(pass, rule, run());
  }

  #rulesOf(passes: readonly Pass[]): Rule[] {
    const { fast, opset } = this.setting;
    const chosen = passes.filter(({ name }) => this.#counts.has(name));
    for (const { name, rules } of chosen) for (const rule of rules) this.#passOf.set(rule, name);
    return chosen
      .flatMap(({ rules }) => rules)
      .filter((rule) => (fast || !rule.fast) && opset >= (rule.since ?? 0));
  }

  #sweep(editor: Editor, rules: readonly Rule[]): Sweep {
    return new Sweep(editor, rules, (rule) => this.#count(this.#passOf.get(rule)!, rule.name, 1));
  }

  #settle(editor: Editor, rules: readonly Rule[]): void {
    const sweep = this.#sweep(editor, rules);
    for (let walk = 0; walk < MAX_WALKS && sweep.run(); walk++);
  }

  #count(pass: string, rule: string, changes: number): void {
    const counts = this.#counts.get(pass)!;
    if (changes > 0) counts.set(rule, (counts.get(rule) ?? 0) + changes);
  }
}

/** Optimises a model in place, for lowering to `opset`, and reports on each pass that ran. */
export function optimizeModel(model: IrModel, plan: Plan, opset: number): PassReport[] {
  if (plan.level === 'none' && !plan.rules?.length) return [];
  const run = new Run(plan, {
    model,
    opset,
    fast: plan.level === 'fast',
    foldLimit: plan.foldLimit ?? DEFAULT_FOLD_LIMIT,
  });
  // Functions that users' rules add are left as they were written: a rule must not match its own body.
  for (const root of rootGraphs(model)) run.graph(root);
  if (plan.level !== 'none' && !plan.skip?.includes(DEAD_CODE)) removeUnusedFunctions(model);
  return run.report;
}
/** @internal */
export { captureNames, checkOperators } from '../rewrite/pattern/pattern.js';
