/** Turns a model in newest forms into one at a given opset that a target computes rightly. */
import {
  allGraphs,
  assignNames,
  bindOutputs,
  bindSubgraphOutputs,
  cloneModel,
  graphsUnder,
  nameAfterScopes,
  OnnxArrayError,
  outputPorts,
  removeDeadCode,
  rootGraphs,
  shareConstants,
  type Graph,
  type IrModel,
} from '../ir/index.js';
import {
  dropIncompleteTypes,
  inferGraph,
  isStandardDomain,
  lowestIrVersion,
  MIN_OPSET,
  ML_DOMAIN,
  schemaAt,
} from '../ops/index.js';
import { Builder, Driver, opsetOf, type Context } from '../rewrite/index.js';
import { inlineCalls, removeUnusedFunctions } from '../trace/index.js';
import { blame } from './blame.js';
import { settledBranchRule } from './branches.js';
import { compressConstants } from './constants.js';
import { rewriteFunctions } from './functions.js';
import { toOpsetForms } from './opsets/down/forms.js';
import { OPSET_RULES } from './opsets/down/index.js';
import { restoreDeclarations, type Declared } from './opsets/up/declarations.js';
import { upgradeModel } from './opsets/up/index.js';
import { DEFAULT_TARGET, noteTarget, targetOf } from './targets/index.js';
import type { Target } from './targets/target.js';

export { pruneBranches } from './branches.js';
export { restoreDeclarations, withoutSizes, type Declared } from './opsets/up/declarations.js';
export { upgradeModel } from './opsets/up/index.js';
export { DEFAULT_TARGET, readTarget, TARGET_KEY, targetOf, TARGETS } from './targets/index.js';
export type { Target, TargetName } from './targets/target.js';

/** What a model is lowered for, and what must stay as it is. */
export interface Lowering extends Context {
  /** By default the one that the model was made for. */
  readonly target?: Target;
  /** Equal constants are not merged, and uniform ones do not become nodes. */
  readonly keepConstants?: boolean;
  /** Functions that nothing calls stay in the model. */
  readonly keepFunctions?: boolean;
  /** An If stays an If even where the branch that it takes is known. */
  readonly keepBranches?: boolean;
  /** Calls of functions stay even where a hazard spans them. */
  readonly keepCalls?: boolean;
}

/** Whether the graph held a pattern that the target's optimiser spoils. */
function breakHazards(b: Builder, { hazards, fallbacks }: Target): boolean {
  const followUps = [OPSET_RULES, fallbacks];
  const held = new Set<string>();
  for (const graph of graphsUnder(b.graph))
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) held.add(node.opType);
  const possible = hazards.filter(({ needs }) => !needs || held.has(needs));
  const driver = new Driver(b, [possible], { revisit: 'others', followUps, onError: blame });
  const found = driver.run();
  // A barrier can complete a pattern among earlier nodes. No rule meets a node twice, so this ends.
  for (let changed = found; changed;) changed = driver.run();
  return found;
}

function emitGraph(graph: Graph, lowering: Lowering): void {
  const { target = DEFAULT_TARGET, keepBranches, keepConstants } = lowering;
  const ports = outputPorts(graph);
  removeDeadCode(graph);
  const b = new Builder(graph, lowering);
  const rules = [target.faults, keepBranches ? [] : [settledBranchRule], OPSET_RULES, target.fallbacks];
  // The branches that rules make may hold nodes that nothing reads, which must not be refused.
  if (new Driver(b, rules, { revisit: 'others', onError: blame }).run()) removeDeadCode(graph);
  if (breakHazards(b, target)) removeDeadCode(graph);
  toOpsetForms(b);
  // A rule that declines a node may have stored a constant.
  removeDeadCode(graph);
  if (!keepConstants) {
    shareConstants(graph);
    compressConstants(graph);
  }
  bindOutputs(graph, ports);
  bindSubgraphOutputs(graph);
  for (const each of graphsUnder(graph)) dropIncompleteTypes(each.inputs.concat(each.outputs));
  nameAfterScopes(graph);
  assignNames(graph);
}

/** The opsets that a graph's nodes need. Custom domains keep the version that they were used with. */
function opsetsOf(
  root: Graph,
  lowering: Lowering,
  declared: ReadonlyMap<string, number>,
): Map<string, number> {
  const opsets = new Map([['', lowering.opset]]);
  for (const graph of graphsUnder(root)) {
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      const { domain } = node;
      if (domain === '' || opsets.has(domain)) continue;
      opsets.set(domain, isStandardDomain(domain) ? opsetOf(lowering, domain) : (declared.get(domain) ?? 1));
    }
  }
  return opsets;
}

/** ai.onnx.ml 5 withdrew the older trees, so a model that holds one stays at 4 unless it is told otherwise. */
function withMlOpset(model: IrModel, lowering: Lowering): Lowering {
  const released = opsetOf(lowering, ML_DOMAIN);
  if (lowering.mlOpset !== undefined) return lowering;
  for (const graph of allGraphs(model)) {
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      if (node.domain === ML_DOMAIN && schemaAt(ML_DOMAIN, node.opType, released)?.deprecated)
        return { ...lowering, mlOpset: released - 1 };
    }
  }
  return lowering;
}

/** Lowers a model in place. Throws `OpsetError`, leaving the model unusable, if the target cannot express it. */
export function emit(model: IrModel, wanted: Lowering): void {
  if (model.functions.length > 0 && !wanted.keepFunctions) {
    rootGraphs(model).forEach(removeDeadCode);
    removeUnusedFunctions(model);
  }
  const target = wanted.target ?? targetOf(model);
  const lowering = withMlOpset(model, {
    ...wanted,
    target,
    fast: wanted.fast || target.concessions.includes('corners'),
  });
  const functions = rewriteFunctions(
    model,
    (fn) => emitGraph(fn.body, lowering),
    () => {
      for (const root of rootGraphs(model)) inferGraph(root, { functions: model.functions });
    },
  );
  emitGraph(model.graph, lowering);
  model.functions = functions;
  if (!lowering.keepFunctions) removeUnusedFunctions(model);
  target.finish(model);
  noteTarget(model, target);
  const opsets = opsetsOf(model.graph, lowering, model.opsets);
  for (const fn of model.functions) {
    fn.opsets = opsetsOf(fn.body, lowering, new Map([...model.opsets, ...fn.opsets]));
    for (const [domain, version] of fn.opsets) opsets.set(domain, version);
  }
  model.opsets = opsets;
  model.irVersion = lowestIrVersion(model);
  // A runtime inlines functions before it looks for patterns.
  if (model.functions.length > 0 && !lowering.keepCalls) removeHazards(model, lowering.target);
}

/** Brings a finished model to the form in which a runtime optimises it: one graph, with every type inferred. */
function flatten(model: IrModel): Declared {
  const declared = upgradeModel(model);
  if (inlineCalls(model, { keepTypes: true }) > 0) inferGraph(model.graph);
  return declared;
}

function holdsHazard(finished: IrModel, lowering: Lowering, target: Target): boolean {
  const model = cloneModel(finished);
  try {
    flatten(model);
    removeDeadCode(model.graph);
    return breakHazards(new Builder(model.graph, lowering), target);
  } catch (error) {
    // Such a model cannot be lowered again either: it is too old, too large once inlined, or not valid.
    if (error instanceof OnnxArrayError) return false;
    throw error;
  }
}

/**
 * Breaks up the hazards of a finished model, in place, such as one that was edited. A model that has none stays
 * exactly as it is. One that has some loses its functions, and an opset below 11 becomes 11.
 */
export function removeHazards(model: IrModel, target = DEFAULT_TARGET): void {
  const opset = Math.max(model.opsets.get('') ?? 0, MIN_OPSET);
  const lowering = { opset, mlOpset: model.opsets.get(ML_DOMAIN), target };
  if (!holdsHazard(model, lowering, target)) return;
  const declared = flatten(model);
  emit(model, { ...lowering, keepConstants: true, keepBranches: true, keepCalls: true });
  restoreDeclarations(model, declared);
}
