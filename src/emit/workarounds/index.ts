/** The one table of what onnxruntime gets wrong or lacks. Each row has a test that shows the fault on the bare runtime. */
import { attributesOf } from '../../ops/index.js';
import type { Rule } from '../rule.js';
import { CARRIER_ROWS } from './missing/carriers.js';
import { FLOAT64_FUNCTION_ROW } from './missing/float64-functions.js';
import { FLOAT64_LINEAR_ROW } from './missing/float64-linear.js';
import { IDENTITY_ROWS } from './missing/identities.js';
import { SHIFT_ROW } from './missing/shifts.js';
import { STRING_ROW } from './missing/strings.js';

/** A rule never meets its own output, but a row's formula for one operator may use another of the row's. */
const byOperator = (row: Rule): Rule[] => row.operators!.map((name) => ({ ...row, operators: [name] }));

/** Rows for wrong results. They run before the opset's rules. */
export const WRONG_RESULTS: readonly Rule[] = [
  {
    operators: ['ReduceSum', 'ReduceProd', 'ReduceMean', 'ReduceMax', 'ReduceMin'],
    reason: 'On an empty input, a negative axis is not reduced.',
    rewrite(node, b) {
      const [x, axes] = node.inputs;
      const given = axes?.constant?.numbers();
      const rank = x?.shape?.length;
      if (rank === undefined || !given?.some((axis) => axis < 0)) return undefined;
      const positive = given.map((axis) => (axis < 0 ? axis + rank : axis));
      return b.op(node.opType, [x, positive], { keepdims: attributesOf(node).int('keepdims') });
    },
  },
];

/** Rows for element types that the opset forbids or the runtime has no kernel for. They run after the opset's rules. */
export const MISSING_KERNELS: readonly Rule[] = [
  ...IDENTITY_ROWS,
  SHIFT_ROW,
  STRING_ROW,
  FLOAT64_FUNCTION_ROW,
  FLOAT64_LINEAR_ROW,
  ...CARRIER_ROWS,
].flatMap(byOperator);
