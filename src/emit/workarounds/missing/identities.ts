/** Operators that another one can stand in for. */
import { isInteger, Tensor, type ElementType, type Node, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import type { Rewriter } from '../../../trace/index.js';
import type { Rule } from '../../rule.js';
import { inputsOf } from '../../adapters/build.js';
import { loads } from '../kernels.js';
import { anyType, each, only, whereMissing, type Rewrite } from '../row.js';
import { notation, proven } from '../notation.js';
import { integerPower } from '../wrong/integer-power.js';
import { holds } from './carriers.js';

const as =
  (opType: string): Rewrite =>
  (inputs, b) =>
    inputs.reduce((x, y) => b.op(opType, [x, y]));

/** Max or Min of integers, from comparisons. */
export function extremeByComparing(inputs: readonly Value[], b: Rewriter, { opType }: Node): Value {
  return inputs.reduce((x, y) => b.op('Where', [b.op(opType === 'Max' ? 'Less' : 'Greater', [x, y]), y, x]));
}

/** Clip, from Max and Min. */
export function clipByExtremes([x, low, high]: readonly Value[], b: Rewriter): Value {
  const raised = low ? b.op('Max', [x, low]) : x;
  return high ? b.op('Min', [raised, high]) : raised;
}

const isWhole = (dtype: ElementType): boolean => dtype === 'bool' || isInteger(dtype);

const POWER_EXPONENTS: readonly ElementType[] = ['int32', 'int64', 'float32', 'float64'];
const ONE_HOT_VALUES: readonly ElementType[] = ['int64', 'float32', 'string'];

/** Rows that replace an operator by others on the same type. */
export const IDENTITY_ROWS: readonly Rule[] = [
  whereMissing('Arithmetic on bool is logic.', only('bool'), {
    ...each('Add BitwiseOr Max', as('Or')),
    ...each('Mul BitwiseAnd Min', as('And')),
    BitwiseXor: as('Xor'),
    BitwiseNot: ([x], b) => b.op('Not', [x]),
    Abs: ([x]) => x,
    Where: ([test, x, y], b) => {
      const { And, Not, Or } = notation(b);
      return Or(And(test, x), And(Not(test), y));
    },
  }),
  whereMissing('Whole numbers are finite and need no rounding.', isWhole, {
    ...each('Ceil Floor Round', ([x]) => x),
    ...each('IsInf IsNaN', ([x], b) => b.op('Expand', [Tensor.scalar('bool', false), b.op('Shape', [x])])),
  }),
  whereMissing('The operator is short for others that have kernels.', anyType, {
    ...each('Max Min', (inputs, b, node) =>
      /^u?int64$/.test(inputs[0].dtype) ? extremeByComparing(inputs, b, node) : undefined,
    ),
    Clip: clipByExtremes,
    Relu: ([x], b) => b.op('Max', [x, 0]),
    Sum: as('Add'),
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
  {
    operators: ['Mod'],
    reason: 'Floats have only the remainder with the sign of the dividend.',
    rewrite(node, b) {
      const [x, y] = inputsOf(node);
      if (!x.dtype.startsWith('float') || attributesOf(node).flag('fmod')) return undefined;
      const { Abs, Add, Less, Mul, Where } = notation(b);
      const sign = proven(Where(Less(y, 0), Tensor.scalar(x.dtype, -1), 1));
      // With the divisor made positive, a negative remainder is one divisor short. Abs clears the sign of a zero.
      const rest = b.op('Mod', [Mul(x, sign), y], { fmod: 1 });
      return Mul(Abs(proven(Where(Less(rest, 0), Add(rest, Abs(y)), rest))), sign);
    },
  },
  {
    operators: ['Pow'],
    reason: 'Kernels exist for few pairs of a base and an exponent, and at opset 11 only for equal floats.',
    rewrite(node, b, target) {
      const [x, y] = inputsOf(node);
      if (x.dtype === 'undefined' || y.dtype === 'undefined') return undefined;
      const paired = x.dtype === y.dtype || (target.opset > 11 && POWER_EXPONENTS.includes(y.dtype));
      if (isInteger(x.dtype) && isInteger(y.dtype) && !(paired && loads('Pow', x.dtype, target)))
        return integerPower(b, x, y);
      if (x.dtype === 'bfloat16' || (paired && loads('Pow', x.dtype, target))) return undefined;
      const common = x.dtype.startsWith('float') && holds(x.dtype, y.dtype) ? x.dtype : 'float64';
      return b.cast(b.op('Pow', [b.cast(x, common), b.cast(y, common)]), x.dtype);
    },
  },
  {
    operators: ['OneHot'],
    reason: 'Kernels exist for few triples of types, and none for an index of rank 0.',
    rewrite(node, b) {
      const [indices, depth, values] = inputsOf(node);
      const direct = ONE_HOT_VALUES.includes(values.dtype) || values.dtype === 'undefined';
      const lone = indices.shape?.length === 0;
      if (direct && !lone && indices.dtype === 'int64' && depth.dtype === 'int64') return undefined;
      const pair = direct ? values : Tensor.ints([0, 1]);
      const [places, count] = [b.cast(indices, 'int64'), b.cast(depth, 'int64')];
      const hot = lone
        ? b.op('Squeeze', [b.op('OneHot', [b.op('Unsqueeze', [places, [0]]), count, pair]), [0]])
        : b.repeat(node, [places, count, pair])[0];
      return direct ? hot : b.op('Gather', [values, hot]);
    },
  },
  {
    operators: ['EyeLike'],
    reason: 'Both its input and its result must be of a few types.',
    rewrite(node, b, target) {
      const [[x], [{ dtype }]] = [inputsOf(node), node.outputs];
      if ([x.dtype, dtype].every((type) => type === 'undefined' || loads('EyeLike', type, target)))
        return undefined;
      const like = b.op('ConstantOfShape', [b.op('Shape', [x])]);
      return b.cast(b.op('EyeLike', [like], { k: attributesOf(node).int('k') }), dtype);
    },
  },
];
