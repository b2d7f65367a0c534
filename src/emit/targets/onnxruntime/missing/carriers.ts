/** Computes an operator in another element type, which loses nothing that the operator depends on. */
import { mayBeEmpty, reducedAxes } from '../../../../analysis/index.js';
import {
  ELEMENTS,
  holds,
  integerRange,
  isFloat,
  isInteger,
  PRECISION,
  type ElementType,
  type OpName,
  type Value,
} from '../../../../ir/index.js';
import { each, newestSchema, operatorsIn, operatorsWith, parameterAt } from '../../../../ops/index.js';
import type { Builder, OpNode, Rewrite } from '../../../../rewrite/index.js';
import { KERNELS } from '../kernels.generated.js';
import { dataIndex, loads, only, whereMissing } from '../row.js';

/** Narrow types first. The runtime orders floats faster than int64, and rightly. */
const CARRIERS: readonly ElementType[] = ['uint8', 'int8', 'int32', 'float32', 'float64', 'int64'];

/** Whether `to` keeps the bits of an integer, which is all that wrapping arithmetic needs. */
const keepsBits = (to: ElementType, from: ElementType): boolean =>
  isInteger(to) && isInteger(from) && ELEMENTS[to].bits >= ELEMENTS[from].bits;

/** Whether each input of a node is there, and has the type that picks the kernel. */
function dataFlags(node: OpNode): boolean[] {
  const { inputs } = newestSchema(node.domain, node.opType)!;
  const variable = inputs[dataIndex(node.opType)].type;
  return node.inputs.map((input, i) => input !== undefined && parameterAt(inputs, i)?.type === variable);
}

/** The inputs that have the type which picks the kernel. */
export function dataOf(node: OpNode): Value[] {
  const isData = dataFlags(node);
  return node.inputs.filter((_, i) => isData[i]) as Value[];
}

/** Repeats a node with its data encoded, and decodes the outputs that have the data's type. */
export function carry(
  node: OpNode,
  b: Builder,
  encode: (data: Value[]) => Value[],
  decode: (result: Value) => Value,
): Value[] {
  const { inputs, outputs } = newestSchema(node.domain, node.opType)!;
  const variable = inputs[dataIndex(node.opType)].type;
  const isData = dataFlags(node);
  const encoded = encode(dataOf(node));
  let next = 0;
  return b
    .repeat(
      node,
      node.inputs.map((input, i) => (isData[i] ? encoded[next++] : input)),
    )
    .map((result, i) => (parameterAt(outputs, i)?.type === variable ? decode(result) : result));
}

/** In the order of `integerRange`: each gives that end of its type's range for an empty input. */
export const EXTREMES: readonly OpName[] = ['ReduceMax', 'ReduceMin'];

/** The greatest or least of nothing is the end of the carrier's range, and must become that of the type's. */
function clampIdentity(node: OpNode, b: Builder, result: Value): Value {
  const { dtype, shape } = node.inputs[0]!;
  const end = EXTREMES.indexOf(node.opType);
  if (end < 0 || isFloat(dtype) || !mayBeEmpty(shape, reducedAxes(node))) return result;
  if (dtype === 'bool' && (end === 1 || result.dtype === 'uint8')) return result;
  return b.op(end ? 'Min' : 'Max', [result, dtype === 'bool' ? 0 : Number(integerRange(dtype)[end])]);
}

/** Repeats a node with its data cast to `carrier`, and casts the results back. */
export function castAround(node: OpNode, b: Builder, carrier: ElementType): Value[] {
  const { dtype } = node.inputs[dataIndex(node.opType)]!;
  return carry(
    node,
    b,
    (data) => data.map((value) => b.cast(value, carrier)),
    (result) => b.cast(clampIdentity(node, b, result), dtype),
  );
}

/** Computes a node in the first of `carriers` that suits its data and has a kernel. */
export const through =
  (suits: (carrier: ElementType, dtype: ElementType) => boolean, carriers = CARRIERS): Rewrite =>
  (inputs, b, node) => {
    const { dtype } = inputs[dataIndex(node.opType)];
    const carrier = carriers.find((type) => suits(type, dtype) && loads(node.opType, type, b.context.opset));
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

/** Integer arithmetic that wraps around, and so needs only the low bits of its operands. */
// prettier-ignore
const WRAPPING: readonly OpName[] = [
  'Add', 'CumProd', 'CumSum', 'Einsum', 'MatMul', 'Mul', 'Neg', 'ReduceProd', 'ReduceSum', 'ReduceSumSquare', 'Sub',
];

const isNumeric = (dtype: ElementType): boolean => dtype === 'bool' || isInteger(dtype) || dtype in PRECISION;

/** Rows that change the element type around an operator. */
export const CARRIER_ROWS = [
  whereMissing('A kernel of another type gives the same result.', isNumeric, {
    // Whatever else an operator computes, it needs the same values and the same kind of arithmetic.
    ...each(
      operatorsIn(KERNELS),
      through((to, from) => holds(to, from) && isFloat(to) === isFloat(from)),
    ),
    ...each(operatorsWith('ordering'), through(holds)),
    ...each(
      ['Pad', 'Trilu', 'Where'],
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
    ...each(['ArgMax', 'ArgMin', 'ReduceMax', 'ReduceMin', 'TopK', 'Unique'], withSignFlipped),
    Range: (_, b, node) => castAround(node, b, 'int64'),
  }),
].flat();
