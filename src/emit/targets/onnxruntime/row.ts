/** How the rows of the table are declared. */
import type { ElementType, Node, Value } from '../../../ir/index.js';
import type { Rewriter } from '../../../trace/index.js';
import { inputsOf } from '../../opsets/build.js';
import type { Rule, Target } from '../../rule.js';
import { dataIndex, loads } from './kernels.js';
import { isProven } from './notation.js';

/** Records the values of a node's outputs from its inputs, or records nothing and returns undefined. */
export type Rewrite = (
  inputs: readonly Value[],
  b: Rewriter,
  node: Node,
  target: Target,
) => ReturnType<Rule['rewrite']>;

type Rewrites = Readonly<Record<string, Rewrite>>;
type TypeTest = (dtype: ElementType) => boolean;

/** A row for the nodes that `applies` picks, by their data's type or otherwise. */
export function row(
  reason: string,
  rewrites: Rewrites,
  applies: (dtype: ElementType, node: Node, target: Target) => boolean,
): Rule {
  return {
    operators: Object.keys(rewrites),
    reason,
    rewrite(node, b, target) {
      const dtype = node.inputs[dataIndex(node.opType)]?.dtype ?? 'undefined';
      if (dtype === 'undefined' || !applies(dtype, node, target)) return undefined;
      return rewrites[node.opType](inputsOf(node), b, node, target);
    },
  };
}

/** A row for operators that have no kernel for their data's type, where `accepts` takes that type. */
export function whereMissing(reason: string, accepts: TypeTest, rewrites: Rewrites): Rule {
  return row(
    reason,
    rewrites,
    (dtype, node, target) => accepts(dtype) && loads(node.opType, dtype, target) === false,
  );
}

const needsGuards = (node: Node): boolean => !node.origin?.foreign && !isProven(node);

/** A row for a wrong result, where `accepts` takes the data's type. */
export function guard(reason: string, accepts: TypeTest, rewrites: Rewrites): Rule {
  return row(reason, rewrites, (dtype, node) => accepts(dtype) && needsGuards(node));
}

/** A `guard` that is left out where floats are assumed finite. */
export function edgeGuard(reason: string, accepts: TypeTest, rewrites: Rewrites): Rule {
  return row(reason, rewrites, (dtype, node, { finite }) => !finite && accepts(dtype) && needsGuards(node));
}

/** Accepts every type. */
export const anyType: TypeTest = () => true;

/** Accepts the types that are listed. */
export function only(...types: ElementType[]): TypeTest {
  return (dtype) => types.includes(dtype);
}

/** The same rewrite for each operator of a list that spaces separate. */
export function each(operators: string, rewrite: Rewrite): Record<string, Rewrite> {
  return Object.fromEntries(operators.split(/\s+/).map((name) => [name, rewrite]));
}
