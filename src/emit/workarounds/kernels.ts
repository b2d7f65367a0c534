/** Reads the probed table of kernels. */
import { ELEMENTS, type ElementType, type Node, type Value } from '../../ir/index.js';
import type { Rewriter } from '../../trace/index.js';
import type { Rule, Target } from '../rule.js';
import { KERNELS } from './kernels.generated.js';

/** Whether both runtimes load an operator on a type. Undefined where the table or the opset lacks the operator. */
export function loads(opType: string, dtype: ElementType, { opset }: Target): boolean | undefined {
  const row = KERNELS[opType] ?? [];
  for (let i = row.length - 2; i >= 0; i -= 2) {
    if (row[i] <= opset) return (row[i + 1] & (1 << ELEMENTS[dtype].code)) !== 0;
  }
  return undefined;
}

/** The input whose type picks the kernel. */
export function dataIndex(opType: string): number {
  return opType === 'Where' ? 1 : opType === 'OneHot' ? 2 : 0;
}

/** The inputs of a node, for a rule that knows which of them are present. */
export function inputsOf(node: Node): readonly Value[] {
  return node.inputs as readonly Value[];
}

/** Records the values of a node's outputs from its inputs, or records nothing and returns undefined. */
export type Rewrite = (
  inputs: readonly Value[],
  b: Rewriter,
  node: Node,
  target: Target,
) => ReturnType<Rule['rewrite']>;

/** A row for operators that have no kernel for their data's type, where `accepts` takes that type. */
export function whereMissing(
  reason: string,
  accepts: (dtype: ElementType) => boolean,
  rewrites: Readonly<Record<string, Rewrite>>,
): Rule {
  return {
    operators: Object.keys(rewrites),
    reason,
    rewrite(node, b, target) {
      const dtype = node.inputs[dataIndex(node.opType)]?.dtype ?? 'undefined';
      if (!accepts(dtype) || loads(node.opType, dtype, target) !== false) return undefined;
      return rewrites[node.opType](inputsOf(node), b, node, target);
    },
  };
}

/** The same rewrite for each operator of a list that spaces separate. */
export function each(operators: string, rewrite: Rewrite): Record<string, Rewrite> {
  return Object.fromEntries(operators.split(/\s+/).map((name) => [name, rewrite]));
}
