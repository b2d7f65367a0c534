/** Runs the passes on a model in newest forms. */
import { hasReferences } from '../analysis/index.js';
import {
  bindOutputs,
  outputPorts,
  removeDeadCode,
  rootGraphs,
  shareConstants,
  type IrModel,
} from '../ir/index.js';
import { Builder } from '../rewrite/builder.js';
import { Driver, type Strategy } from '../rewrite/index.js';
import type { Pass, Rule } from '../rewrite/rule.js';
import { removeUnusedFunctions } from '../trace/index.js';
import {
  BEFORE_USER_RULES,
  CLEANUP,
  DEAD_CODE,
  DUPLICATE_CONSTANTS,
  passNames,
  stagesFor,
  type Tuning,
} from './pipeline.js';

export { passNames, type Tuning };

/** How far results may move. docs/optimizer.md states each level's promise. */
export type Level = 'none' | 'safe' | 'fast';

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
  /** Users' own rules, each made for the model that it may add functions to. They apply at every level. */
  readonly rules?: readonly ((model: IrModel) => Rule)[];
  readonly foldLimit?: number;
}

/** onnxruntime folds what is left as it loads, so a higher limit would only make files larger. */
const DEFAULT_FOLD_LIMIT = 8192;

const USER_RULES = 'rules';

/** A walk settles nearly everything, so this bound only keeps the time linear on contrived graphs. */
const MAX_WALKS = 8;

/** An error leaves the node as it is, since a branch that never runs may hold shapes that do not fit. */
const SIMPLIFYING: Strategy = { revisit: 'all', skips: hasReferences, onError: () => undefined };

function settle(driver: Driver): void {
  for (let walk = 0; walk < MAX_WALKS && driver.run(); walk++);
}

/** Optimises a model in place, for lowering to `opset`, and reports on each pass that ran. */
export function optimizeModel(model: IrModel, plan: Plan, opset: number, target: Tuning): PassReport[] {
  const { level, skip = [], foldLimit = DEFAULT_FOLD_LIMIT } = plan;
  const users: Pass = { name: USER_RULES, rules: plan.rules?.map((make) => make(model)) ?? [] };
  const names = level === 'none' ? [] : passNames(target).filter((name) => !skip.includes(name));
  if (users.rules.length > 0) names.unshift(USER_RULES);
  else if (level === 'none') return [];

  /** By pass and by rule, for the passes that run. */
  const counts = new Map(names.map((name) => [name, new Map<string, number>()]));
  function count(pass: string, rule: string, changes: number): void {
    if (changes > 0) counts.get(pass)!.set(rule, (counts.get(pass)!.get(rule) ?? 0) + changes);
  }

  function driver(b: Builder, passes: readonly Pass[], strategy = SIMPLIFYING): Driver {
    const chosen = passes.filter(({ name }) => counts.has(name));
    const onRewrite = (rule: Rule): void =>
      count(chosen.find(({ rules }) => rules.includes(rule))!.name, rule.name, 1);
    return new Driver(
      b,
      chosen.map(({ rules }) => rules),
      { ...strategy, onRewrite },
    );
  }

  // Functions that users' rules add are left as they were written: a rule must not match its own body.
  for (const root of rootGraphs(model)) {
    const ports = outputPorts(root);
    const b = new Builder(root, { opset, fast: level === 'fast', foldLimit, costs: target.costs });
    if (counts.has(DEAD_CODE)) count(DEAD_CODE, 'unread node', removeDeadCode(root));
    if (counts.has(DUPLICATE_CONSTANTS))
      count(DUPLICATE_CONSTANTS, 'equal constant', shareConstants(root, b.constants));
    if (counts.has(USER_RULES)) {
      driver(b, BEFORE_USER_RULES).run();
      driver(b, [users], { revisit: 'others', skips: hasReferences }).run();
    }
    settle(driver(b, CLEANUP));
    for (const stage of stagesFor(target))
      if (driver(b, stage).run()) settle(driver(b, [...CLEANUP, ...stage]));
    bindOutputs(root, ports);
  }
  if (counts.has(DEAD_CODE)) removeUnusedFunctions(model);
  return Array.from(counts, ([pass, byRule]) => ({
    pass,
    changes: [...byRule.values()].reduce((sum, each) => sum + each, 0),
    rules: Object.fromEntries(byRule),
  }));
}
