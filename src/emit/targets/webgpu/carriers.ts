/** Computes on int64, uint8 and bool in a type that the provider has kernels for, where that provably loses nothing. */
import {
  analysis,
  boundsOf,
  fits,
  hull,
  magnitude,
  sourcesOf,
  type Interval,
} from '../../../analysis/index.js';
import {
  ELEMENTS,
  isInteger,
  range,
  Tensor,
  type ElementType,
  type OpName,
  type Value,
} from '../../../ir/index.js';
import { attributesOf, each, operatorsWith } from '../../../ops/index.js';
import type { Builder, OpNode, Rewrite } from '../../../rewrite/index.js';
import { carry, dataOf } from '../onnxruntime/missing/carriers.js';
import { dataIndex, row } from '../onnxruntime/row.js';
import { castsOnGpu, runsOnGpu } from './kernels.js';
import { isSizeArithmetic, onesAlong } from './sizes.js';

const isWhole = (dtype: ElementType): boolean => dtype === 'bool' || isInteger(dtype);

const holdsAll = (dtype: ElementType, bounds: Interval): boolean =>
  dtype === 'float32' ? magnitude(bounds) <= 2 ** 24 : isWhole(dtype) && fits(bounds, dtype);

const UNBOUNDED: Interval = [-Infinity, Infinity];

/** The bounds of a float32 that only passes whole numbers on. Any other float is unbounded. */
const carriedBounds = analysis<Interval>(
  ({ constant }) => (constant?.numbers().every(Number.isInteger) ? hull(constant.numbers()) : UNBOUNDED),
  (node, of, value) => {
    const [x, , fill] = node.inputs;
    if (node.is('Cast'))
      return isWhole(x!.dtype) && holdsAll(value.dtype, boundsOf(x!)) ? boundsOf(x!) : undefined;
    const sources = node.is('Pad') ? [x, fill].filter(Boolean) : sourcesOf(node);
    return sources && hull([0, ...sources.flatMap(of)]);
  },
);

function wholeBounds(value: Value): Interval {
  if (value.dtype === 'float32') return carriedBounds(value);
  return isWhole(value.dtype) ? boundsOf(value) : UNBOUNDED;
}

/** The value before the casts that changed none of its elements. */
function uncast(value: Value): Value {
  for (;;) {
    const source = value.producer?.is('Cast') ? value.producer.inputs[0]! : undefined;
    if (!source || !holdsAll(value.dtype, wholeBounds(source))) return value;
    value = source;
  }
}

/**
 * What ArgMax, ArgMin or TopK found, as int32. The provider cannot cast from int64, but Gather takes it as an index, so
 * each place is looked up among 0, 1, 2, ...
 */
function placesAsInt32(b: Builder, places: Value): Value | undefined {
  const node = places.producer;
  if (!node?.isOneOf(['ArgMax', 'ArgMin', 'TopK']) || places !== node.outputs.at(-1)) return undefined;
  const [x, given] = [node.inputs[0]!, attributesOf(node).int('axis')];
  if (!x.shape) return undefined;
  const axis = (given + x.shape.length) % x.shape.length;
  const count = x.shape[axis];
  if (typeof count === 'number' && count <= b.foldLimit)
    return b.op('Gather', [Tensor.of('int32', [count], range(count)), places]);
  if (b.context.opset < 15) return undefined;
  const iota =
    typeof count === 'number'
      ? b.op('Range', [Tensor.scalar('int32', 0), count, 1])
      : b.op('CumSum', [onesAlong(b, x, axis, 'int32'), 0], {
          exclusive: 1,
        });
  return b.op('Gather', [iota, places]);
}

/** The same numbers in a type that the provider can cast from, if it can get them there itself. */
function readable(b: Builder, value: Value): Value | undefined {
  const source = uncast(value);
  if (castsOnGpu(source.dtype, 'int32', b.context.opset)) return source;
  return placesAsInt32(b, source) ?? (castsOnGpu(value.dtype, 'int32', b.context.opset) ? value : undefined);
}

/** They compute no element of their own, so it does not matter whether a cast comes before or after. */
const MOVES: readonly OpName[] = [...operatorsWith('movesData'), 'Concat', 'Pad', 'Trilu', 'Where'];

// prettier-ignore
const ARITHMETIC: readonly OpName[] = [
  'Abs', 'Add', 'CumSum', 'Div', 'Mod', 'Mul', 'Neg', 'ReduceProd', 'ReduceSum', 'Relu', 'Sign', 'Sub',
];

/** The formulas give int32 these. */
const COMPOSED: readonly OpName[] = ['Abs', 'Mod', 'Neg', 'Relu', 'Sign'];

/** Whether a node gives the same in a carrier that holds its operands. */
function suits(node: OpNode, carrier: ElementType, opset: number): boolean {
  const { opType, outputs } = node;
  if (!ARITHMETIC.includes(opType)) return runsOnGpu(opType, carrier, opset);
  const { dtype } = outputs[0];
  if (carrier !== 'int32' || dtype === 'bool') return false;
  // A narrower type wraps around as it is cast back.
  const isExact = ELEMENTS[dtype].bits < 32 || fits(boundsOf(outputs[0]), carrier);
  return isExact && (COMPOSED.includes(opType) || runsOnGpu(opType, carrier, opset));
}

function inCarrier(node: OpNode, b: Builder, carrier: ElementType): Value[] | undefined {
  const { dtype } = node.inputs[dataIndex(node.opType)]!;
  const data = dataOf(node);
  if (!data.every((x) => holdsAll(carrier, wholeBounds(uncast(x))))) return undefined;
  const sources = data.map((x) => (isSizeArithmetic(x) ? x : readable(b, x)));
  if (sources.includes(undefined)) return undefined;
  return carry(
    node,
    b,
    () => sources.map((x) => b.cast(x!, carrier)),
    (result) => b.cast(result, dtype),
  );
}

/** Moves elements before they are cast, where they come from one type that has the kernel. */
function beforeCast(node: OpNode, b: Builder): Value[] | undefined {
  const data = dataOf(node);
  if (!MOVES.includes(node.opType) || node.isOneOf(['Pad', 'Trilu'])) return undefined;
  const sources = data.map(({ producer }) => (producer?.is('Cast') ? producer.inputs[0] : undefined));
  const from = sources[0]?.dtype;
  if (!from || sources.some((x) => x?.dtype !== from) || !runsOnGpu(node.opType, from, b.context.opset))
    return undefined;
  return carry(
    node,
    b,
    () => sources as Value[],
    (result) => b.cast(result, data[0].dtype),
  );
}

const carried: Rewrite = (_, b, node) => {
  let results = beforeCast(node, b);
  for (const carrier of ['int32', 'float32'] as const)
    if (suits(node, carrier, b.context.opset)) results ??= inCarrier(node, b, carrier);
  return results;
};

/** A cast of carried numbers starts from the carrier. */
const shortCast: Rewrite = ([x], b, { outputs: [{ dtype }] }) => {
  const source = readable(b, x);
  if (!source || source === x || !castsOnGpu(source.dtype, dtype, b.context.opset)) return undefined;
  // An integer wraps around where a float's cast is undefined.
  const isSame = source.dtype !== 'float32' || !isInteger(dtype) || holdsAll(dtype, wholeBounds(source));
  return isSame ? b.cast(source, dtype) : undefined;
};

const isWholeData = (dtype: ElementType, node: OpNode): boolean =>
  isWhole(dtype) && !isSizeArithmetic(node.outputs[0]);

export const CARRIER_ROWS = [
  row(
    'Few kernels take integers other than int32, or bool.',
    each([...MOVES, ...operatorsWith('ordering'), 'Equal', ...ARITHMETIC], carried),
    (dtype, node, { opset }) => isWholeData(dtype, node) && !runsOnGpu(node.opType, dtype, opset),
  ),
  row('No cast from int64 has a kernel.', { Cast: shortCast }, isWholeData),
].flat();
