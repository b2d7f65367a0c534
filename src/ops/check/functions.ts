/** A model's local functions, taken together. */
import {
  functionKey,
  graphsUnder,
  type AttributeType,
  type IrFunction,
  type IrModel,
  type Node,
} from '../../ir/index.js';
import { functionLabel } from '../infer/paths.js';
import { schemaAt } from '../schema.js';
import { findCycles } from './cycles.js';
import type { Report } from './report.js';

/** A function as its callers see it. */
export interface Callee {
  readonly fn: IrFunction;
  readonly types: ReadonlyMap<string, AttributeType>;
}

const nodesOf = (fn: IrFunction): Node[] => graphsUnder(fn.body).flatMap((graph) => graph.nodes);

/** The type of each attribute of a function, as its default or else its body says. */
function attributeTypes(fn: IrFunction): Map<string, AttributeType> {
  const types = new Map<string, AttributeType>();
  for (const node of nodesOf(fn)) {
    for (const { ref, type } of node.attributes.values()) if (ref !== undefined) types.set(ref, type);
  }
  for (const [name, fallback] of fn.attributes) if (fallback) types.set(name, fallback.type);
  return types;
}

/** A function's operators must be the versions that the model's own opsets give. */
function checkOpsetsAgree(report: Report, fn: IrFunction, model: IrModel): void {
  for (const node of nodesOf(fn)) {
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
export function checkFunctions(report: Report, model: IrModel): Map<string, Callee> {
  const functions = new Map<string, Callee>();
  for (const fn of model.functions) {
    const path = report.paths.addFunction(fn);
    const key = functionKey(fn.domain, fn.name, fn.overload);
    if (fn.name === '') report.add(path, 'the function has no name.');
    if (functions.has(key))
      report.add(path, 'the function is defined twice. Rename one, or give it an overload.');
    functions.set(key, { fn, types: attributeTypes(fn) });
    checkOpsetsAgree(report, fn, model);
  }
  const callees = (fn: IrFunction): IrFunction[] =>
    nodesOf(fn).flatMap(
      (node) => functions.get(functionKey(node.domain, node.opType, node.overload))?.fn ?? [],
    );
  for (const [fn, ...others] of findCycles(model.functions, callees)) {
    const through = others.length > 0 ? ` through ${others.map(functionLabel).join(', ')}` : '';
    report.add(fn.body, `the function calls itself${through}, and ONNX has no recursion. Use a Loop.`);
  }
  return functions;
}
