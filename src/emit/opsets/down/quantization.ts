/** Quantisation by axis, by block, and in types that older opsets lack. */
import {
  ELEMENTS,
  integerRange,
  isInteger,
  range,
  Tensor,
  type Node,
  type Value,
} from '../../../ir/index.js';
import { schemaAt, type AttributeReader } from '../../../ops/index.js';
import { inputsOf, type Builder, type Rule } from '../../../rewrite/index.js';
import { before, type Lower } from '../adapter.js';
import { rankOf, typeOf } from '../build.js';

const isSingle = ({ shape }: Value): boolean => shape?.every((size) => size === 1) ?? false;

/** A scale or a zero point in a shape that broadcasts against `x`. */
function spread(b: Builder, parameter: Value, x: Value, a: AttributeReader): Value {
  if (isSingle(parameter)) return b.op('Reshape', [parameter, Tensor.ints([])]);
  const axis = a.int('axis');
  if (a.int('block_size') > 0)
    return b.op('Gather', [parameter, b.op('Div', [b.iota(b.sizeAt(x, axis)), a.int('block_size')])], {
      axis,
    });
  const later = axis < 0 ? -axis - 1 : rankOf(x) - axis - 1;
  return b.op('Reshape', [parameter, [-1, ...range(later).map(() => 1)]]);
}

/** Whether the opset's own operator can say it, once the attributes that change nothing are gone. */
function isExpressible(node: Node, a: AttributeReader, opset: number): boolean {
  const [x, scale] = inputsOf(node);
  const [y] = node.outputs;
  const { inputs, outputs, types } = schemaAt('', node.opType, opset)!;
  const typed = [x, scale, y].every(
    ({ dtype }, i) =>
      dtype === 'undefined' || (types.get((i < 2 ? inputs[i] : outputs[0]).type)?.has(dtype) ?? true),
  );
  const real = node.is('QuantizeLinear') ? x : y;
  const precision = a.int('precision', 0);
  return (
    typed &&
    real.dtype === scale.dtype &&
    (precision === 0 || precision === ELEMENTS[scale.dtype].code) &&
    (opset >= 21 || a.int('block_size') === 0) &&
    (opset >= 13 || isSingle(scale))
  );
}

function respell(b: Builder, node: Node, a: AttributeReader, opset: number): readonly Value[] | undefined {
  const [x, scale, given] = inputsOf(node);
  const namesType = a.int('output_dtype') !== 0 && (opset < 21 || node.is('DequantizeLinear'));
  if (!namesType && !a.has('precision') && !(opset < 13 && a.has('axis'))) return undefined;
  // A zero point of zero says the type as well.
  const zeros = (): Value =>
    b.op('Expand', [
      b.op('Cast', [Tensor.scalar('float32', 0)], { to: node.outputs[0].dtype }),
      b.op('Shape', [scale]),
    ]);
  const zero = given ?? (namesType && node.is('QuantizeLinear') ? zeros() : undefined);
  const kept = {
    ...(!namesType ? {} : { output_dtype: undefined }),
    ...(opset >= 13 ? {} : { axis: undefined }),
  };
  return b.repeat(node, [x, scale, zero], { ...kept, precision: undefined });
}

const lowerQuantization: Lower = (node, b, a, opset) => {
  if (isExpressible(node, a, opset)) return respell(b, node, a, opset);
  const [x, scale, zero] = inputsOf(node);
  const [y] = node.outputs;
  const stored = typeOf(node.is('QuantizeLinear') ? y : x);
  // Arithmetic cannot stand in for the narrow types. The check of the node refuses them.
  if (!isInteger(stored) || ELEMENTS[stored].bits < 8) return undefined;
  const [step, offset] = [scale, zero].map(
    (parameter) => parameter && spread(b, b.cast(parameter, 'float32'), x, a),
  );
  const wide = b.cast(x, 'float32');
  if (node.is('DequantizeLinear'))
    return b.cast(b.op('Mul', [offset ? b.op('Sub', [wide, offset]) : wide, step]), typeOf(y));
  const steps = b.op('Round', [b.op('Div', [wide, step])]);
  const [least, greatest] = integerRange(stored).map(Number);
  return b.cast(b.op('Clip', [offset ? b.op('Add', [steps, offset]) : steps, least, greatest]), stored);
};

/** The rule of this topic. */
export const quantizationRule: Rule = before(
  23,
  ['QuantizeLinear', 'DequantizeLinear'],
  'Scales by axis came with opset 13, by block with 21, and mixed types with 23.',
  lowerQuantization,
);
