/** Operators that another one can stand in for. */
import { isInteger, Tensor, type ElementType, type OpName, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import type { Builder, OpNode, Rewrite } from '../../../../rewrite/index.js';
import { anyType, only, whereMissing } from '../row.js';

const as =
  (opType: OpName): Rewrite =>
  (inputs, b) =>
    inputs.reduce((x, y) => b.op(opType, [x, y]));

/** Max or Min of integers, from comparisons. */
export function extremeByComparing(inputs: readonly Value[], b: Builder, { opType }: OpNode): Value {
  return inputs.reduce((x, y) => b.op('Where', [b.op(opType === 'Max' ? 'Less' : 'Greater', [x, y]), y, x]));
}

/** Clip, from Max and Min. */
export function clipByExtremes([x, low, high]: readonly Value[], b: Builder): Value {
  const raised = low ? b.op('Max', [x, low]) : x;
  return high ? b.op('Min', [raised, high]) : raised;
}

const isWhole = (dtype: ElementType): boolean => dtype === 'bool' || isInteger(dtype);

/** Rows that replace an operator by others on the same type. */
export const IDENTITY_ROWS = [
  whereMissing('Arithmetic on bool is logic.', only('bool'), {
    ...each(['Add', 'BitwiseOr', 'Max'], as('Or')),
    ...each(['Mul', 'BitwiseAnd', 'Min'], as('And')),
    BitwiseXor: as('Xor'),
    BitwiseNot: ([x], b) => b.op('Not', [x]),
    Abs: ([x]) => x,
    Where: ([test, x, y], b) => {
      const { And, Not, Or } = b.ops;
      return Or(And(test, x), And(Not(test), y));
    },
  }),
  whereMissing('Whole numbers are finite and need no rounding.', isWhole, {
    ...each(['Ceil', 'Floor', 'Round'], ([x]) => x),
    ...each(['IsInf', 'IsNaN'], ([x], b) =>
      b.op('Expand', [Tensor.scalar('bool', false), b.op('Shape', [x])]),
    ),
  }),
  whereMissing('The operator is short for others that have kernels.', anyType, {
    ...each(['Max', 'Min'], (inputs, b, node) =>
      /^u?int64$/.test(inputs[0].dtype) ? extremeByComparing(inputs, b, node) : undefined,
    ),
    Clip: clipByExtremes,
    Relu: ([x], b) => b.op('Max', [x, 0]),
    Sum: as('Add'),
    Swish: ([x], b, node) =>
      b.op('Mul', [x, b.op('Sigmoid', [b.op('Mul', [x, attributesOf(node).float('alpha')])])]),
    Mean: (inputs, b) => b.op('Div', [b.op('Sum', inputs), inputs.length]),
    NonZero: ([x], b) =>
      b.op('NonZero', [x.dtype === 'string' ? b.op('Not', [b.op('Equal', [x, ''])]) : b.cast(x, 'bool')]),
    Gemm: ([x, y, bias], b, node) => {
      if (!isInteger(x.dtype)) return undefined;
      const a = attributesOf(node);
      const turned = (m: Value, flag: string): Value => (a.flag(flag) ? b.op('Transpose', [m]) : m);
      const product = b.op('MatMul', [turned(x, 'transA'), turned(y, 'transB')]);
      const [alpha, beta] = [a.float('alpha'), a.float('beta')];
      if (alpha === 1 && beta === 1) return bias ? b.op('Add', [product, bias]) : product;
      const scaled = (m: Value, by: number): Value => b.op('Mul', [b.cast(m, 'float64'), by]);
      const sum = bias ? b.op('Add', [scaled(product, alpha), scaled(bias, beta)]) : scaled(product, alpha);
      return b.cast(sum, x.dtype);
    },
  }),
].flat();
