/** Computes now what would be the same in every run. */
import { isFixed, MAX_CONSTANT_NODES } from '../../analysis/values.js';
import { byteLength, isStatic, sizeOf, type Node, type OpName, type Value } from '../../ir/index.js';
import { newestSchema } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import type { Pass } from '../../rewrite/rule.js';
import { knownContents, tryFold } from '../../trace/index.js';

/** Runtimes look for these around weights, to compute in integers. */
const KEPT: readonly OpName[] = ['DequantizeLinear', 'QuantizeLinear'];

/** These only repeat elements, or make a mask, which a few bytes say as well. */
const REPEATING: readonly OpName[] = ['ConstantOfShape', 'Expand', 'EyeLike', 'OneHot', 'Pad', 'Tile'];

/** A table of these, such as a Fourier basis, is worth more room: runtimes differ in their accuracy. */
const COSTLY: readonly OpName[] = ['Cos', 'Erf', 'Exp', 'Log', 'Pow', 'Sin', 'Tan', 'Tanh'];
const COSTLY_FACTOR = 32;

/** A result of up to this many elements is always stored. */
const SMALL = 1024;

type Result = Pick<Value, 'dtype' | 'shape'>;

const sizeIn = ({ shape }: Result): number => (isStatic(shape) ? sizeOf(shape) : 0);
const total = (results: readonly Result[], measure: (x: Result) => number): number =>
  results.reduce((sum, x) => sum + measure(x), 0);

/** The bytes that the file would gain: an input goes only if nothing else reads it. */
function growth({ inputs }: Node, results: readonly Result[]): number {
  const reads = new Map<Value, number>();
  for (const input of inputs) if (input) reads.set(input, (reads.get(input) ?? 0) + 1);
  const freed = [...reads.keys()].filter((input) => input.useCount === reads.get(input));
  const bytes = (x: Result): number => byteLength(x.dtype, sizeIn(x));
  return total(results, bytes) - total(freed, bytes);
}

/** Whether the node, with these results, is better kept than stored. */
function staysLazy(node: Node, results: readonly Result[], limit: number): boolean {
  const size = total(results, sizeIn);
  if (size <= Math.min(SMALL, limit)) return false;
  const isLarge = size > limit || node.isOneOf(REPEATING) || results[0].dtype === 'bool';
  return isLarge && (!node.inputs.every((input) => !input || input.constant) || growth(node, results) > 0);
}

/** The later nodes that make other constants from this one's result. */
function laterSteps(first: Node): Node[] {
  const steps = new Set([first]);
  for (const step of steps) {
    for (const { node } of step.outputs.flatMap((value) => value.uses)) {
      if (steps.size < MAX_CONSTANT_NODES && !node.isReturn && isFixed(node.outputs[0])) steps.add(node);
    }
  }
  return [...steps].slice(1);
}

function fold(node: Node, b: Builder): Value[] | undefined {
  const { inputs, outputs } = node;
  for (const input of inputs) if (input && !input.constant) return undefined;
  const schema = newestSchema(node.domain, node.opType);
  if (!schema || node.isOneOf(KEPT) || outputs.some(({ type }) => type?.kind !== 'tensor')) return undefined;
  const later = total(outputs, sizeIn) > SMALL && growth(node, outputs) > 0 ? laterSteps(node) : [];
  const isCostly = [node, ...later].some((step) => step.isOneOf(COSTLY));
  const limit = Math.min(b.foldLimit * (isCostly ? COSTLY_FACTOR : 1), Math.max(b.foldBudget, SMALL));
  // Storing a step towards a constant that stays as nodes gains nothing.
  if ([node, ...later].some((step) => staysLazy(step, step.outputs, limit))) return undefined;
  const results = tryFold(schema, inputs, node.attributes, outputs, limit, node.origin);
  // Some sizes are known only once the result is.
  if (!results || staysLazy(node, results, limit)) return undefined;
  b.foldBudget -= growth(node, results) / Float32Array.BYTES_PER_ELEMENT;
  return results.map((tensor) => b.constant(tensor));
}

/** Inference may know a result whose inputs it does not, such as the shape of a static array. */
function rewrite(node: Node, b: Builder): Value | Value[] | undefined {
  const known = node.outputs.length === 1 ? knownContents(node.outputs[0]) : undefined;
  return known ? b.constant(known) : fold(node, b);
}

export const constantFolding: Pass = {
  name: 'constant-folding',
  rules: [{ name: 'constant inputs', rewrite }],
};
