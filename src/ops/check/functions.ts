/** A model's local functions, taken together. */
import { functionKey, graphsUnder, type IrFunction, type IrModel } from '../../ir/index.js';
import { functionLabel } from '../infer/paths.js';
import { schemaAt } from '../schema.js';
import { findCycles } from './cycles.js';
import type { Report } from './report.js';

/** A function's operators must be the versions that the model's own opsets give. */
function checkOpsetsAgree(report: Report, fn: IrFunction, model: IrModel): void {
  for (const node of graphsUnder(fn.body).flatMap((graph) => graph.nodes)) {
    const [own, outer] = [fn.opsets.get(node.domain), model.opsets.get(node.domain)];
    if (own === undefined || outer === undefined) continue;
    const schema = schemaAt(node.domain, node.opType, own);
    if (schema && schema !== schemaAt(node.domain, node.opType, outer)) {
      report.add(
        node,
        `the function imports opset ${own} and the model ${outer}, and ${node.opType} differs between them.`,
      );
    }
  }
}

/** Checks for repeated definitions and recursion, and returns the functions by `functionKey`. */
export function checkFunctions(report: Report, model: IrModel): Map<string, IrFunction> {
  const functions = new Map<string, IrFunction>();
  for (const fn of model.functions) {
    const path = report.paths.addFunction(fn);
    const key = functionKey(fn.domain, fn.name, fn.overload);
    if (fn.name === '') report.add(path, 'the function has no name.');
    if (functions.has(key))
      report.add(path, 'the function is defined twice. Rename one, or give it an overload.');
    functions.set(key, fn);
    checkOpsetsAgree(report, fn, model);
  }
  const callees = (fn: IrFunction): IrFunction[] =>
    graphsUnder(fn.body)
      .flatMap((graph) => graph.nodes)
      .flatMap((node) => functions.get(functionKey(node.domain, node.opType, node.overload)) ?? []);
  for (const [fn, ...others] of findCycles(model.functions, callees)) {
    const through = others.length > 0 ? ` through ${others.map(functionLabel).join(', ')}` : '';
    report.add(fn.body, `the function calls itself${through}, and ONNX has no recursion. Use a Loop.`);
  }
  return functions;
}
