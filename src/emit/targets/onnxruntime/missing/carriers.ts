/** Computes an operator in another element type, which loses nothing that the operator depends on. */
import {
  ELEMENTS,
  integerRange,
  isFloat,
  isInteger,
  type ElementType,
  type Node,
  type Value,
} from '../../../../ir/index.js';
import { newestSchema, parameterAt } from '../../../../ops/index.js';
import type { Rewriter } from '../../../../trace/index.js';
import type { Rule } from '../../../rule.js';
import { KERNELS } from '../kernels.generated.js';
import { dataIndex, loads } from '../kernels.js';
import { each, only, whereMissing, type Rewrite } from '../row.js';
import { mayBeEmpty, reducedAxes } from '../sizes.js';

/** Narrow types first. The runtime orders floats faster than int64, and rightly. */
const CARRIERS: readonly ElementType[] = ['uint8', 'int8', 'int32', 'float32', 'float64', 'int64'];

/** The bits of a float's significand. */
export const PRECISION: Partial<Record<ElementType, number>> = { float16: 11, float32: 24, float64: 53 };

/** Whether every value of `from` is one of `to`. */
export function holds(to: ElementType, from: ElementType): boolean {
  if (from === 'bool' || from === to) return true;
  if (isFloat(from)) return (PRECISION[to] ?? 0) >= (PRECISION[from] ?? Infinity);
  if (!isInteger(from)) return false;
  if (!isInteger(to)) return (PRECISION[to] ?? 0) >= ELEMENTS[from].bits;
  const [[low, high], [least, greatest]] = [integerRange(from), integerRange(to)];
  return least <= low && high <= greatest;
}

/** Whether `to` keeps the bits of an integer, which is all that wrapping arithmetic needs. */
const keepsBits = (to: ElementType, from: ElementType): boolean =>
  isInteger(to) && isInteger(from) && ELEMENTS[to].bits >= ELEMENTS[from].bits;

/** Repeats a node with its data encoded, and decodes the outputs that have the data's type. */
export function carry(
  node: Node,
  b: Rewriter,
  encode: (data: Value[]) => Value[],
  decode: (result: Value) => Value,
): Value[] {
  const { inputs, outputs } = newestSchema(node.domain, node.opType)!;
  const variable = inputs[dataIndex(node.opType)].type;
  const isData = node.inputs.map((input, i) => input && parameterAt(inputs, i)?.type === variable);
  const encoded = encode(node.inputs.filter((_, i) => isData[i]) as Value[]);
  let next = 0;
  return b
    .repeat(
      node,
      node.inputs.map((input, i) => (isData[i] ? encoded[next++] : input)),
    )
    .map((result, i) => (parameterAt(outputs, i)?.type === variable ? decode(result) : result));
}

/** The greatest or least of nothing is the end of the carrier's range, and must become that of the type's. */
function clampIdentity(node: Node, b: Rewriter, result: Value): Value {
  const { dtype, shape } = node.inputs[0]!;
  const end = ['ReduceMax', 'ReduceMin'].indexOf(node.opType);
  if (end < 0 || isFloat(dtype) || !mayBeEmpty(shape, reducedAxes(node))) return result;
  if (dtype === 'bool' && (end === 1 || result.dtype === 'uint8')) return result;
  return b.op(end ? 'Min' : 'Max', [result, dtype === 'bool' ? 0 : Number(integerRange(dtype)[end])]);
}

/** Repeats a node with its data cast to `carrier`, and casts the results back. */
export function castAround(node: Node, b: Rewriter, carrier: ElementType): Value[] {
  const { dtype } = node.inputs[dataIndex(node.opType)]!;
  return carry(
    node,
    b,
    (data) => data.map((value) => b.cast(value, carrier)),
    (result) => b.cast(clampIdentity(node, b, result), dtype),
  );
}

const through =
  (suits: (carrier: ElementType, dtype: ElementType) => boolean): Rewrite =>
  (inputs, b, node, target) => {
    const { dtype } = inputs[dataIndex(node.opType)];
    const carrier = CARRIERS.find((type) => suits(type, dtype) && loads(node.opType, type, target));
    return carrier && castAround(node, b, carrier);
  };

/** Adding 2^63 maps uint64 onto int64 in order, and back. */
const withSignFlipped: Rewrite = (_, b, node) => {
  const flip = (x: Value): Value => b.op('Add', [x, -(2n ** 63n)]);
  return carry(
    node,
    b,
    (data) => data.map((value) => flip(b.cast(value, 'int64'))),
    (result) => b.cast(flip(result), 'uint64'),
  );
};

/** Operators that only compare elements, and pass some of them on. */
export const ORDERING = `ArgMax ArgMin Clip Greater GreaterOrEqual Less LessOrEqual Max Min ReduceMax ReduceMin TopK
  Unique`;

const WRAPPING = `Add CumProd CumSum Einsum MatMul Mul Neg ReduceProd ReduceSum ReduceSumSquare Sub`;

const isNumeric = (dtype: ElementType): boolean => dtype === 'bool' || isInteger(dtype) || dtype in PRECISION;

/** Rows that change the element type around an operator. */
export const CARRIER_ROWS: readonly Rule[] = [
  whereMissing('A kernel of another type gives the same result.', isNumeric, {
    // Whatever else an operator computes, it needs the same values and the same kind of arithmetic.
    ...each(
      Object.keys(KERNELS).join(' '),
      through((to, from) => holds(to, from) && isFloat(to) === isFloat(from)),
    ),
    ...each(ORDERING, through(holds)),
    ...each(
      'Pad Trilu Where',
      through((to, from) => keepsBits(to, from) || holds(to, from)),
    ),
    // Sums of bools are counted in a type that no count overflows back to zero.
    ...each(
      WRAPPING,
      through((to, from) =>
        from === 'bool' ? to === 'int64' : isFloat(from) ? holds(to, from) : keepsBits(to, from),
      ),
    ),
  }),
  whereMissing('No wider type holds uint64.', only('uint64'), {
    ...each('ArgMax ArgMin ReduceMax ReduceMin TopK Unique', withSignFlipped),
    Range: (_, b, node) => castAround(node, b, 'int64'),
  }),
];
