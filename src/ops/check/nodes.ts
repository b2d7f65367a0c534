/** Each node against its operator's schema, or against the local function that it calls. */
import { functionKey, graphsUnder, type Graph, type IrFunction, type Node } from '../../ir/index.js';
import { checkAttributes, checkCounts, requireSchema } from '../check-call.js';
import { functionLabel } from '../infer/paths.js';
import { isStandardDomain, parameterAt, schemaAt, type OpSchema } from '../schema.js';
import type { Callee } from './functions.js';
import type { Report } from './report.js';

/** What the nodes of a model's main graph, or of one function, may refer to. */
export interface Surroundings {
  readonly opsets: ReadonlyMap<string, number>;
  /** By `functionKey`. */
  readonly functions: ReadonlyMap<string, Callee>;
  /** The function whose body this is. */
  readonly within?: IrFunction;
}

function checkReferences(report: Report, node: Node, within: IrFunction | undefined): void {
  for (const [name, { ref, type }] of node.attributes) {
    if (ref === undefined) continue;
    const subject = `the attribute "${name}" refers to "${ref}"`;
    const fallback = within?.attributes.get(ref);
    if (!within) report.add(node, `${subject}, but the node is not in a function.`);
    else if (!within.attributes.has(ref)) report.add(node, `${subject}, which the function does not take.`);
    else if (fallback && fallback.type !== type)
      report.add(node, `${subject} as ${type}, but its default is ${fallback.type}.`);
  }
}

function checkFunctionCall(report: Report, node: Node, { fn, types }: Callee): void {
  const label = functionLabel(fn);
  // A call may leave out inputs and outputs at the end.
  for (const side of ['inputs', 'outputs'] as const) {
    const [count, most] = [node[side].length, fn.body[side].length];
    if (count > most) report.add(node, `the call has ${count} ${side}, but ${label} has ${most}.`);
  }
  for (const [name, { type }] of node.attributes) {
    const wanted = types.get(name) ?? type;
    if (!fn.attributes.has(name)) report.add(node, `${label} has no attribute "${name}".`);
    else if (wanted !== type)
      report.add(node, `the attribute "${name}" of ${label} must be ${wanted}, not ${type}.`);
  }
}

function checkOperatorCall(report: Report, node: Node, schema: OpSchema): void {
  report.attempt(node, () => checkAttributes(schema, node.attributes));
  report.attempt(node, () => checkCounts(schema, node.inputs, node.outputs.length));
  node.outputs.forEach(({ name }, i) => {
    const formal = parameterAt(schema.outputs, i);
    if (name === '' && formal && !formal.optional && !formal.variadic) {
      report.add(node, `${schema.name} needs a name for its output "${formal.name}".`);
    }
  });
}

/** Checks every node of a main graph or a function's body, subgraphs included. */
export function checkNodes(report: Report, root: Graph, { opsets, functions, within }: Surroundings): void {
  const missing = new Set<string>();
  for (const graph of graphsUnder(root)) {
    for (const node of graph) {
      const { domain, opType } = node;
      checkReferences(report, node, within);
      const opset = opsets.get(domain);
      if (opset === undefined && !missing.has(domain)) {
        missing.add(domain);
        report.add(
          node,
          `the ${within ? 'function' : 'model'} imports no opset for the domain "${domain || 'ai.onnx'}".`,
        );
      }
      const callee =
        functions.size > 0 ? functions.get(functionKey(domain, opType, node.overload)) : undefined;
      if (opType === '') report.add(node, 'the node names no operator.');
      else if (callee && !schemaAt(domain, opType, opset ?? 0)) checkFunctionCall(report, node, callee);
      else if (opset !== undefined && isStandardDomain(domain)) {
        report.attempt(node, () => checkOperatorCall(report, node, requireSchema(domain, opType, opset)));
      }
    }
  }
}
