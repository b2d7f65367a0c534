/** How the rows of the table are declared. */
import { ELEMENTS, type ElementType, type OpName } from '../../../ir/index.js';
import { operatorsIn, type ByOperator } from '../../../ops/index.js';
import {
  nodeRule,
  type Conditions,
  type Context,
  type OpNode,
  type Rewrite,
  type Rule,
} from '../../../rewrite/index.js';
import { KERNELS } from './kernels.generated.js';

/** Whether both of onnxruntime's builds load an operator on a type. Undefined where the table or the opset lacks it. */
export function loads(name: OpName, dtype: ElementType, opset: number): boolean | undefined {
  const row = KERNELS[name] ?? [];
  for (let i = row.length - 2; i >= 0; i -= 2) {
    if (row[i] <= opset) return (row[i + 1] & (1 << ELEMENTS[dtype].code)) !== 0;
  }
  return undefined;
}

/** The input whose type picks the kernel. */
export function dataIndex(name: OpName): number {
  return name === 'Where' ? 1 : name === 'OneHot' ? 2 : 0;
}

/** Picks the element types that a row is for. */
export type TypeTest = (dtype: ElementType) => boolean;

/**
 * A row for the nodes that `picks` takes, by their data's type or otherwise. It is a rule for each operator, since a
 * rule never meets its own work, and the formula for one operator may use another of the row's.
 */
export function row(
  reason: string,
  rewrites: ByOperator<Rewrite>,
  picks: (dtype: ElementType, node: OpNode, context: Context) => boolean,
  conditions?: Conditions,
): Rule[] {
  return operatorsIn(rewrites).map((name) => {
    const rewrite: Rewrite = (inputs, b, node) => {
      const dtype = inputs[dataIndex(name)]?.dtype ?? 'undefined';
      return dtype !== 'undefined' && picks(dtype, node, b.context)
        ? rewrites[name]!(inputs, b, node)
        : undefined;
    };
    return nodeRule(reason, [name], rewrite, conditions);
  });
}

/** A row for operators that have no kernel for their data's type, where `accepts` takes that type. */
export function whereMissing(reason: string, accepts: TypeTest, rewrites: ByOperator<Rewrite>): Rule[] {
  return row(
    reason,
    rewrites,
    (dtype, node, { opset }) => accepts(dtype) && loads(node.opType, dtype, opset) === false,
  );
}

/** A row for a wrong result, where `accepts` takes the data's type. A loaded model's own nodes are left alone. */
export function guard(
  reason: string,
  accepts: TypeTest,
  rewrites: ByOperator<Rewrite>,
  conditions?: Conditions,
): Rule[] {
  return row(
    reason,
    rewrites,
    (dtype, node) => accepts(dtype) && !node.origin?.foreign && !node.proven,
    conditions,
  );
}

/** A `guard` that is left out where floats are assumed finite. */
export function edgeGuard(reason: string, accepts: TypeTest, rewrites: ByOperator<Rewrite>): Rule[] {
  return guard(reason, accepts, rewrites, { fast: false });
}

/** Accepts every type. */
export const anyType: TypeTest = () => true;

/** Accepts the types that are listed. */
export function only(...types: ElementType[]): TypeTest {
  return (dtype) => types.includes(dtype);
}
