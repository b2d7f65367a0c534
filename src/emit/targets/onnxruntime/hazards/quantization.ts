/** Rewrites of QuantizeLinear and DequantizeLinear. */
import { fromFront, isFixed, isSingle, mayBeNegative } from '../../../../analysis/index.js';
import { isFloat, warnOnce, type Node, type OpName, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import type { Builder } from '../../../../rewrite/index.js';
import { hazard, isTraced, needing, shield } from './hazard.js';
import { foldedNumbers, loneNumber, madeBy, readBy, readersOf, sourceOf } from './view.js';

/** The optimiser repeats a DequantizeLinear after each of these, behind a QuantizeLinear of its own making. */
const MOVES: readonly OpName[] = ['MaxPool', 'Reshape', 'Slice', 'Squeeze', 'Transpose', 'Unsqueeze'];

const isMove = (node: Node): boolean => node.isOneOf(MOVES);
const dequantizerOf = (x: Value | undefined): Node | undefined => madeBy('DequantizeLinear', x, isMove);

/** Whether the QuantizeLinear that the optimiser adds after a move would be of the wrong type, or be misplaced. */
function isRequantizedWrongly(x: Value, move: Node, index: number, b: Builder): boolean {
  const source = index === 0 ? sourceOf(x, undefined, isMove).producer : undefined;
  if (!source?.is('DequantizeLinear')) return false;
  const [stored, scale, zero] = source.inputs as Value[];
  if (loneNumber(scale) === undefined || stored.constant) return false;
  // It kills the process if a subgraph reads the result.
  if (readersOf(move.outputs[0]).some(({ node }) => node.graph !== move.graph)) return true;
  // From opset 21 it names int8 in an attribute, which stays when the pair becomes uint8. Before, it names no type.
  const isWrong = b.context.opset >= 21 ? stored.dtype === 'int8' : !zero && stored.dtype !== 'uint8';
  return isWrong && move.outputs[0].uses.some(({ node }) => !node.is('QuantizeLinear'));
}

/** Whether a QuantizeLinear rounds again, to another grid, what an earlier pair has rounded. */
function roundsTwice(x: Value, node: Node): boolean {
  const earlier = dequantizerOf(x);
  if (!earlier || !readBy('DequantizeLinear', node.outputs[0])) return false;
  const [from, to] = [earlier, node].map(({ inputs }) => [
    loneNumber(inputs[1]),
    inputs[2] ? loneNumber(inputs[2]) : 0,
  ]);
  const isPair =
    !from.includes(undefined) &&
    !to.includes(undefined) &&
    earlier.inputs[0]!.dtype === node.outputs[0].dtype;
  return isPair && String(from) !== String(to);
}

/** The axis of a product's operand along which an integer kernel takes scales. */
function scaledAxis(node: Node, rank: number): number {
  return node.is('Conv') || (node.is('Gemm') && attributesOf(node).flag('transB')) ? 0 : rank - 1;
}

/** Whether the scales of an operand are not those that the integer kernel takes for granted. */
function hasOddScales(x: Value, node: Node, index: number): boolean {
  const dequantizers = node.inputs.map((input) => madeBy('DequantizeLinear', input));
  const own = dequantizers[index];
  if (!own || !dequantizers[1] || !dequantizerOf(node.inputs[0])) return false;
  if (index < 2) {
    const [a, rank] = [attributesOf(own), x.shape?.length];
    if (isSingle(own.inputs[1]!) || a.int('block_size') > 0 || !rank) return false;
    const isTransposed = x.producer !== own && x.producer!.is('Transpose');
    return index === 0 || (!isTransposed && fromFront(a.int('axis'), rank) !== scaledAxis(node, rank));
  }
  // A bias must have the product of the other two scales.
  const [first, second, third] = [dequantizerOf(node.inputs[0])!, dequantizers[1], own].map(({ inputs }) =>
    foldedNumbers(inputs[1]),
  );
  if (!first || !second || !third) return false;
  const differs = (_: number, i: number): boolean =>
    Math.abs((first[0] * second[i % second.length]) / third[i % third.length] - 1) > 1e-4;
  return second.some(differs) || third.some(differs);
}

/** Whether to stop an approximation that the runtime makes on purpose. A loaded model's author may count on its speed. */
function refuses(node: Node, effect: string): boolean {
  if (isTraced(node)) return true;
  warnOnce(
    `onnxruntime's optimiser ${effect}, so results may be off by a step of quantisation. The graphOptimizationLevel 'disabled' avoids that.`,
  );
  return false;
}

function quantizesActivations(x: Value, node: Node, index: number): boolean {
  const weights = index === 1 ? madeBy('DequantizeLinear', x)?.inputs[0] : undefined;
  if (weights?.shape?.length !== 2 || !isFixed(weights) || dequantizerOf(node.inputs[0])) return false;
  return refuses(node, `rounds to 8 bits the floats that quantised weights multiply in ${node.opType}`);
}

function quantizesParameters(x: Value, node: Node, index: number): boolean {
  if (index > 0 || !dequantizerOf(x)) return false;
  const isStoredFloat = (parameter: Value | undefined): boolean =>
    !!parameter && !dequantizerOf(parameter) && isFixed(parameter);
  const [, weights, bias] = node.inputs;
  const isActivation = (each: Node): boolean => each.isOneOf(['Relu', 'Clip']) || isMove(each);
  const isRounded = isStoredFloat(weights)
    ? readersOf(node.outputs[0], isActivation).some((reader) => reader.node.is('QuantizeLinear'))
    : isStoredFloat(bias) && dequantizerOf(weights) !== undefined;
  return (
    isRounded && refuses(node, 'quantises the float weights and bias of a layer whose input is quantised')
  );
}

export const QUANTIZATION_HAZARDS = [
  needing(
    'DequantizeLinear',
    hazard(
      'Dequantised values are quantised again after a move, to the wrong type or for a subgraph.',
      isFloat,
      each(MOVES, shield(isRequantizedWrongly)),
    ),
    hazard('An int8 pair becomes uint8, but for its output_dtype.', isFloat, {
      QuantizeLinear: (inputs, b, node) =>
        inputs[2]?.dtype === 'int8' && node.attributes.has('output_dtype')
          ? b.repeat(node, inputs, { output_dtype: undefined })
          : undefined,
    }),
    hazard('Two roundings in a row become one, to a grid that neither has.', isFloat, {
      QuantizeLinear: shield((x, node, index) => index === 0 && roundsTwice(x, node)),
    }),
    hazard(
      'A product becomes an integer kernel, whatever its scales.',
      isFloat,
      each(['MatMul', 'Gemm', 'Conv'], shield(hasOddScales)),
    ),
    hazard(
      'Floats are rounded to 8 bits before quantised weights multiply them.',
      isFloat,
      each(['MatMul', 'Gemm'], shield(quantizesActivations)),
    ),
    hazard(
      'Float parameters are quantised where the input is.',
      isFloat,
      each(['Conv', 'ConvTranspose', 'Gemm'], shield(quantizesParameters)),
    ),
  ),
  hazard(
    'A Relu or Clip is left to the saturation of a QuantizeLinear, whatever the sign of its scale.',
    isFloat,
    {
      QuantizeLinear: shield(
        (x, { inputs }, index) =>
          index === 0 &&
          (madeBy('Relu', x, isMove) ?? madeBy('Clip', x, isMove)) &&
          (loneNumber(inputs[1]) ?? -Number(mayBeNegative(inputs[1]!))) < 0,
      ),
    },
  ),
].flat();
