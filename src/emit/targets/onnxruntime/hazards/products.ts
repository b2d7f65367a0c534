/** Fusions around MatMul and Gemm. */
import { isFixed, isSingle, mayBeEmpty, permOf, sourcesOf } from '../../../../analysis/index.js';
import {
  isFloat,
  isInteger,
  range,
  sameDim,
  type Node,
  type OpName,
  type Value,
} from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import type { Builder, Rewrite } from '../../../../rewrite/index.js';
import { anyType } from '../row.js';
import { timesColumn } from '../wrong/empty.js';
import { hazard, isTraced, needing, shield } from './hazard.js';
import { isCast, loneNumber, madeBy, mayBeTransposed, readBy, readersOf, sourceOf } from './view.js';

/** Operators whose result jumps where an operand is a whole number, or equals another. */
const STEPS: readonly OpName[] = [
  'Floor',
  'Ceil',
  'Round',
  'Mod',
  'Sign',
  'Equal',
  'Less',
  'LessOrEqual',
  'Greater',
  'GreaterOrEqual',
];

/** Operators that can keep an exact value exact. */
const ARITHMETIC: readonly OpName[] = ['Add', 'Sub', 'Mul', 'Div', 'Neg', 'Abs', 'Relu', 'Sum', 'Cast'];

const isStep = (node: Node): boolean =>
  node.isOneOf(STEPS) || (node.is('Cast') && isInteger(node.outputs[0].dtype));

/** Whether the last digit of a value may decide a step, or with `returned` may leave the graph as it is. */
function lastDigitCounts(value: Value, returned: boolean): boolean {
  const keepsExact = (node: Node): boolean =>
    !isStep(node) && (node.isOneOf(ARITHMETIC) || !!sourcesOf(node));
  return readersOf(value, keepsExact).some(({ node }) => isStep(node) || (returned && node.isReturn));
}

/** Whether it matters that a constant factor or divisor becomes a float32 factor, applied after the product. */
function isDelicateScaling(node: Node | undefined, product: Node, b: Builder): boolean {
  if (!node?.is('Mul') && !node?.is('Div')) return false;
  const c = loneNumber(node.inputs[1]) ?? (node.is('Mul') ? loneNumber(node.inputs[0]) : undefined);
  if (c === undefined) return false;
  const exponent = Math.log2(Math.abs(c));
  if (!(Math.abs(exponent) <= 24)) return true;
  if (Number.isInteger(exponent)) return false;
  if (node.outputs[0].dtype === 'float64') return true;
  // A factor that comes last anyway is rounded alike. But 41 * (1 / 41) is less than 1.
  const comesLast = node.inputs.some((input) => madeBy('MatMul', input) === product);
  if (comesLast && node.is('Mul')) return false;
  const returned = node.is('Div') && isTraced(node) && !b.context.fast;
  return lastDigitCounts((comesLast ? node : product).outputs[0], returned);
}

const scalingAfter = shield((x, node, _, b) => {
  const product = madeBy('MatMul', x);
  return product && isDelicateScaling(node, product, b);
});

/** The Transpose that the optimiser would take into a product, which it finds behind a Cast too. */
function transposeBefore(x: Value): Node | undefined {
  const { producer } = sourceOf(x, isCast, (node) => node.is('Transpose'));
  return producer?.is('Transpose') ? producer : undefined;
}

/** Whether the fused kernel goes wrong on this operand, if it has a Transpose of a kind that the kernel can do. */
function isMisread(x: Value, product: Node, index: number): boolean {
  const transpose = transposeBefore(x);
  const perm = transpose && permOf(transpose);
  if (!perm) return false;
  const [other, last] = [product.inputs[1 - index]!, perm.length - 1];
  const swapsMatrices = String(perm) === String([...range(last - 1), last, last - 1]);
  const movesBatch = last > 1 && perm.slice(0, -2).every((axis, i) => axis === i + 1);
  const isEmpty = (operand: Value): boolean =>
    isTraced(product, transpose) ? mayBeEmpty(operand.shape) : (operand.shape?.includes(0) ?? false);
  if (movesBatch) {
    const isCastBetween = x.dtype === 'float16' || x.dtype !== transpose.outputs[0].dtype;
    return isEmpty(x) || (isCastBetween && other.shape?.length !== perm.length);
  }
  if (!swapsMatrices || index > 0) return false;
  // An operand of unknown rank may be a vector.
  return !other.shape || (last > 1 && other.shape.length === 2 && isEmpty(x));
}

const isMove = (node: Node): boolean => node.isOneOf(['Reshape', 'Transpose']);
const isReturned = (x: Value): boolean => readersOf(x).some(({ node }) => node.isReturn);

/** Whether a value comes from a product by Reshapes and Transposes, and one on the way is an output too. */
function passesOutput(x: Value): boolean {
  const product = madeBy('MatMul', x, isMove)?.outputs[0];
  return !!product && readersOf(product, isMove).some(({ node }) => node.isReturn);
}

/** Whether the channels of a value are not the columns of a product that Reshapes and Transposes made it from. */
function scramblesColumns(x: Value): boolean {
  const product = madeBy('MatMul', x, isMove);
  if (!product || !isFixed(product.inputs[1]!) || (product.outputs[0].shape?.length ?? 2) !== 2) return false;
  let axis: number | undefined = 1;
  for (x = sourceOf(x, undefined, isMove); x.producer !== product && axis !== undefined;) {
    const [move, from]: [Node, Value] = [x.producer!, x.producer!.inputs[0]!];
    const staysLast: boolean | undefined =
      x.shape?.slice(axis + 1).every((dim) => dim === 1) &&
      sameDim(x.shape[axis], from.shape?.at(-1) ?? null);
    axis = move.is('Transpose') ? permOf(move)?.[axis] : staysLast ? from.shape!.length - 1 : undefined;
    x = sourceOf(from, undefined, isMove);
  }
  return axis !== 1;
}

/**
 * Whether the fused kernel lacks these types or scales. It takes one scalar, and another or a row for a matrix of
 * weights. It applies any other scale after the bias, even one of shape [1, 1].
 */
function isMisscaled(x: Value, node: Node, index: number): boolean {
  const product = madeBy('MatMulInteger', madeBy('Cast', x)?.inputs[0]);
  const scales = product && (madeBy('Mul', node.inputs[1 - index])?.inputs as Value[] | undefined);
  if (!scales) return false;
  if (product.inputs[0]!.dtype === 'int8' && product.inputs[1]!.dtype === 'uint8') return true;
  const weights = product.inputs[1]!.shape;
  const isScalar = (scale: Value): boolean => isSingle(scale) && scale.shape!.length <= 1;
  const isRow = ({ shape }: Value): boolean =>
    weights?.length === 2 &&
    (shape?.length === 1 ||
      (shape?.length === 2 && (x.shape?.length ?? 1) > 1 && shape[0] === 1 && sameDim(shape[1], weights[1])));
  return !scales.some(isScalar) || !scales.every((scale) => isScalar(scale) || isRow(scale));
}

function isReturnedTranspose(x: Value, node: Node, index: number): boolean {
  const transposed = index < 2 ? transposeBefore(x)?.outputs[0] : undefined;
  if (transposed?.shape?.length !== 2 || (node.is('MatMul') && !readBy('Add', node.outputs[0]))) return false;
  return isReturned(transposed);
}

/** Whether a value is an output, and the result of a Gemm or of the MatMul and Add that become one. */
function isReturnedGemm(x: Value): boolean {
  const isBiased = madeBy('Add', x)?.inputs.some((input) => madeBy('MatMul', input));
  return x.shape?.length === 2 && !!(madeBy('Gemm', x) ?? isBiased) && isReturned(sourceOf(x));
}

/** Our own optimiser makes such nodes in loaded models too, so this fault of a kernel is looked for last. */
const betaAsNode: Rewrite = ([x, y, bias], b, node) => {
  const a = attributesOf(node);
  const [beta, inner] = [a.float('beta'), [a.flag('transA') ? 0 : 1, a.flag('transB') ? 1 : 0]];
  if (!bias || beta === 1 || !mayBeEmpty(x.shape, [inner[0]]) || !mayBeEmpty(y.shape, [inner[1]]))
    return undefined;
  return b.repeat(node, beta === 0 ? [x, y] : [x, y, b.op('Mul', [bias, beta])], { beta: undefined });
};

export const PRODUCT_HAZARDS = [
  needing(
    'MatMul',
    hazard('A constant factor or divisor is applied after the product, as a float32 factor.', isFloat, {
      MatMul: shield((x, node, _, b) => isDelicateScaling(sourceOf(x).producer, node, b)),
      ...each(['Mul', 'Div'], scalingAfter),
    }),
  ),
  hazard('A transposed matrix times a vector is fused into a kernel that misreads the matrix.', isFloat, {
    MatMul: ([x, y], b) =>
      y.shape?.length === 1 && x.shape?.length !== 1 && mayBeTransposed(x) ? timesColumn(b, x, y) : undefined,
  }),
  needing(
    'Transpose',
    hazard(
      'A transposed batch is fused into a kernel that fails if it is empty, or if the ranks differ.',
      isFloat,
      {
        MatMul: shield(isMisread),
      },
    ),
  ),
  needing(
    'Transpose',
    hazard(
      'Fusing a Transpose that is an output too kills the process.',
      isFloat,
      each(['Gemm', 'MatMul'], shield(isReturnedTranspose)),
    ),
  ),
  hazard('Fusing a Transpose into a Gemm that is an output too kills the process.', isFloat, {
    Transpose: shield(isReturnedGemm),
  }),
  hazard('Folding a BatchNormalization into a product, past an output, kills the process.', isFloat, {
    BatchNormalization: shield((x, _, index) => index === 0 && passesOutput(x)),
  }),
  hazard('A batch and its bias become a Gemm between Reshapes, which misread a size of 0.', isFloat, {
    Add: shield((x) => x.shape?.length !== 2 && x.shape?.includes(0) && madeBy('MatMul', x)),
  }),
  hazard("A BatchNormalization is folded into a product's columns, wherever its channels lie.", isFloat, {
    BatchNormalization: shield((x, _, index) => index === 0 && scramblesColumns(x)),
  }),
  needing(
    'MatMulInteger',
    hazard('The scales of an integer product are fused, whatever their shapes and its types.', isFloat, {
      Mul: shield(isMisscaled),
    }),
  ),
  hazard('An array that is always empty, times a vector, fails or gives stale memory.', anyType, {
    MatMul: ([x, y], b) =>
      y.shape?.length === 1 && x.shape?.includes(0) && x.shape.length > 1 ? timesColumn(b, x, y) : undefined,
  }),
  hazard('With an inner size of 0, Gemm ignores beta.', isFloat, { Gemm: betaAsNode }),
].flat();
