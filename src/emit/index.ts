/** Turns a model in newest forms into one at a target opset that onnxruntime computes rightly. */
import {
  allGraphs,
  assignNames,
  bindOutputs,
  bindSubgraphOutputs,
  graphsUnder,
  outputPorts,
  removeDeadCode,
  rootGraphs,
  shareConstants,
  type Graph,
  type IrModel,
} from '../ir/index.js';
import { inferGraph, isStandardDomain, lowestIrVersion, ML_DOMAIN, schemaAt } from '../ops/index.js';
import { removeUnusedFunctions, renameNestedOverloads } from '../trace/index.js';
import { compressConstants } from './constants.js';
import { rewriteFunctions } from './functions.js';
import { legalize } from './legalize.js';
import { adaptDown } from './opsets/down.js';
import { OPSET_RULES } from './opsets/rules.js';
import { opsetOf, type Target } from './rule.js';
import { MISSING_KERNELS, WRONG_RESULTS } from './targets/onnxruntime/index.js';

export { restoreDeclarations, withoutSizes, type Declared } from './opsets/up/declarations.js';
export { pruneBranches } from './opsets/branches.js';
export { raiseModel } from './opsets/up/index.js';
export type { Target } from './rule.js';

function emitGraph(graph: Graph, target: Target): void {
  const ports = outputPorts(graph);
  removeDeadCode(graph);
  const rules = [...WRONG_RESULTS, ...OPSET_RULES, ...MISSING_KERNELS];
  // Rules leave nodes that nothing reads, which must not be refused.
  if (legalize(graph, rules, target)) removeDeadCode(graph);
  if (adaptDown(graph, target)) removeDeadCode(graph);
  if (!target.keepConstants) {
    shareConstants(graph);
    compressConstants(graph);
  }
  bindOutputs(graph, ports);
  bindSubgraphOutputs(graph);
  assignNames(graph);
}

/** The opsets that a graph's nodes need. Custom domains keep the version that they were used with. */
function opsetsOf(root: Graph, target: Target, declared: ReadonlyMap<string, number>): Map<string, number> {
  const opsets = new Map([['', target.opset]]);
  for (const graph of graphsUnder(root)) {
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      const { domain } = node;
      if (domain === '' || opsets.has(domain)) continue;
      opsets.set(domain, isStandardDomain(domain) ? opsetOf(target, domain) : (declared.get(domain) ?? 1));
    }
  }
  return opsets;
}

/** ai.onnx.ml 5 withdrew the older trees, so a model that holds one stays at 4 unless it is told otherwise. */
function withMlOpset(model: IrModel, target: Target): Target {
  const released = opsetOf(target, ML_DOMAIN);
  if (target.mlOpset !== undefined) return target;
  for (const graph of allGraphs(model)) {
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      if (node.domain === ML_DOMAIN && schemaAt(ML_DOMAIN, node.opType, released)?.deprecated)
        return { ...target, mlOpset: released - 1 };
    }
  }
  return target;
}

/** Lowers a model in place. Throws `OpsetError`, leaving the model unusable, if the target cannot express it. */
export function emit(model: IrModel, wanted: Target): void {
  if (model.functions.length > 0 && !wanted.keepFunctions) {
    rootGraphs(model).forEach(removeDeadCode);
    removeUnusedFunctions(model);
  }
  const target = withMlOpset(model, wanted);
  const functions = rewriteFunctions(
    model,
    (fn) => emitGraph(fn.body, target),
    () => {
      for (const root of rootGraphs(model)) inferGraph(root, { functions: model.functions });
    },
  );
  emitGraph(model.graph, target);
  model.functions = functions;
  if (!target.keepFunctions) removeUnusedFunctions(model);
  renameNestedOverloads(model);
  const opsets = opsetsOf(model.graph, target, model.opsets);
  for (const fn of model.functions) {
    fn.opsets = opsetsOf(fn.body, target, new Map([...model.opsets, ...fn.opsets]));
    for (const [domain, version] of fn.opsets) opsets.set(domain, version);
  }
  model.opsets = opsets;
  model.irVersion = lowestIrVersion(model);
}
