/** The checker: every way in which a model breaks ONNX's rules, each with its place. */
import { allGraphs, cloneModel, type IrModel } from '../../ir/index.js';
import { walkModel } from '../infer/model.js';
import { Walk } from '../infer/walk.js';
import { checkDataflow } from './dataflow.js';
import { checkDeclarations } from './declarations.js';
import { checkFunctions } from './functions.js';
import { mlFaults } from './ml.js';
import { checkNodes } from './nodes.js';
import { Report, type Finding } from './report.js';

export type { Finding };

/** Types and shapes, found by inferring a copy. */
function checkTypesAndShapes(report: Report, original: IrModel): void {
  const model = cloneModel(original);
  const walk = walkModel(model);
  // A function that no call reaches is inferred by itself, from what it declares.
  const alone = new Walk([]);
  for (const fn of model.functions) {
    alone.paths.addFunction(fn);
    if (walk.called.has(fn)) continue;
    alone.graph(fn.body, { opsets: fn.opsets, keepDeclared: true });
  }
  // Inference trips over a malformed node too, and would only say the same in other words.
  const malformed = new Set(report.findings.map(({ path }) => path));
  for (const { via, path, message } of walk.faults.concat(alone.faults))
    if (!malformed.has(path)) report.add(via + path, message);
  // These come last, since they need the width of each node's input.
  for (const graph of allGraphs(model)) {
    for (const node of graph) {
      for (const fault of mlFaults(node)) {
        const path = alone.paths.node(node);
        if (!malformed.has(path)) report.add(path, fault);
      }
    }
  }
}

/** Everything that is wrong with a model; nothing for a valid one. Custom domains are opaque. The model is not changed. */
export function findProblems(model: IrModel): Finding[] {
  const report = new Report();
  const functions = checkFunctions(report, model);
  checkDeclarations(report, model);
  for (const within of [undefined, ...model.functions]) {
    const root = within?.body ?? model.graph;
    checkDataflow(report, root);
    checkNodes(report, root, { opsets: (within ?? model).opsets, functions, within });
  }
  checkTypesAndShapes(report, model);
  return report.findings;
}
