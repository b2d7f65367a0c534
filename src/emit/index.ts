/** Turns a model in newest forms into one at a target opset that onnxruntime computes rightly. */
import {
  assignNames,
  bindOutputs,
  bindSubgraphOutputs,
  graphsUnder,
  outputPorts,
  removeDeadCode,
  type Graph,
  type IrModel,
} from '../ir/index.js';
import { isStandardDomain, lowestIrVersion } from '../ops/index.js';
import { adaptDown } from './adapters/down.js';
import { OPSET_RULES } from './adapters/rules.js';
import { compressConstants, shareConstants } from './constants.js';
import { legalize } from './legalize.js';
import { opsetOf, type Target } from './rule.js';
import { MISSING_KERNELS, WRONG_RESULTS } from './workarounds/index.js';

export type { Target } from './rule.js';

const RULES = [...WRONG_RESULTS, ...OPSET_RULES, ...MISSING_KERNELS];

function emitGraph(graph: Graph, target: Target): void {
  const ports = outputPorts(graph);
  removeDeadCode(graph);
  legalize(graph, RULES, target);
  adaptDown(graph, target);
  removeDeadCode(graph);
  shareConstants(graph);
  compressConstants(graph);
  bindOutputs(graph, ports);
  bindSubgraphOutputs(graph);
  assignNames(graph);
}

/** The opsets that a graph's nodes need. Custom domains keep the version that they were used with. */
function opsetsOf(root: Graph, target: Target, declared: ReadonlyMap<string, number>): Map<string, number> {
  const opsets = new Map([['', target.opset]]);
  for (const graph of graphsUnder(root)) {
    for (const { domain } of graph) {
      if (opsets.has(domain)) continue;
      opsets.set(domain, isStandardDomain(domain) ? opsetOf(target, domain) : (declared.get(domain) ?? 1));
    }
  }
  return opsets;
}

/** Lowers a model in place. Throws `OpsetError`, leaving the model unusable, if the target cannot express it. */
export function emit(model: IrModel, target: Target): void {
  emitGraph(model.graph, target);
  const opsets = opsetsOf(model.graph, target, model.opsets);
  for (const fn of model.functions) {
    emitGraph(fn.body, target);
    fn.opsets = opsetsOf(fn.body, target, new Map([...model.opsets, ...fn.opsets]));
    for (const [domain, version] of fn.opsets) opsets.set(domain, version);
  }
  model.opsets = opsets;
  model.irVersion = lowestIrVersion(model);
}
