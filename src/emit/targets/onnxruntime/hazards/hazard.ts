/** How a pattern that the optimiser spoils is declared, and how it is broken up. */
import { isFloat, type Node, type OpName, type Value } from '../../../../ir/index.js';
import type { ByOperator } from '../../../../ops/index.js';
import type { Builder, Rewrite, Rule } from '../../../../rewrite/index.js';
import type { Hazard } from '../../target.js';
import { row, type TypeTest } from '../row.js';

/**
 * A row for a pattern, whoever made its nodes, where `accepts` takes the data's type. It meets saved models of ours
 * again, so it must not match what it leaves.
 */
export function hazard(reason: string, accepts: TypeTest, rewrites: ByOperator<Rewrite>): Rule[] {
  return row(reason, rewrites, accepts);
}

/** The rows, for graphs that hold an operator. */
export function needing(needs: OpName, ...rows: readonly Rule[][]): Hazard[] {
  return rows.flat().map((rule) => ({ ...rule, needs }));
}

/** A copy that no fusion looks through. */
export function barrier(b: Builder, x: Value): Value {
  if (isFloat(x.dtype)) return b.op('Sum', [x]);
  return x.shape?.length ? b.op('Concat', [x], { axis: 0 }) : b.op('Neg', [b.op('Neg', [x])]);
}

/** Puts a barrier before each input that `picks` takes. The node stays, so that it is not lowered a second time. */
export function shield(picks: (input: Value, node: Node, index: number, b: Builder) => unknown): Rewrite {
  return (inputs, b, node) => {
    for (let i = 0; i < inputs.length; i++)
      if (inputs[i] && picks(inputs[i], node, i, b)) node.setInput(i, barrier(b, inputs[i]));
    return undefined;
  };
}

/**
 * Whether any of the nodes comes from the user's own code. Only that code is promised NumPy's last digit, its sign of
 * zero, and its results for a dynamic size of 0. A loaded model keeps the fusions that are right but for those.
 */
export const isTraced = (...nodes: readonly Node[]): boolean => nodes.some((node) => !node.origin?.foreign);
