/** ai.onnx.ml: attributes that older opsets hold as lists, not as tensors. */
import { isInteger, OpsetError, type ElementType, type Scalar, type Tensor } from '../../../ir/index.js';
import type { Rule } from '../../../rewrite/index.js';
import { before } from '../adapter.js';

/** The list type that holds a tensor's elements exactly. */
export function listTypeOf(
  name: string,
  tensor: Tensor,
  since: number,
): readonly [ElementType, suffix: string] {
  if (tensor.dtype === 'string') return ['string', 'string'];
  if (isInteger(tensor.dtype)) return ['int64', 'int64'];
  if (tensor.numbers().every((value) => Object.is(value, Math.fround(value)))) return ['float32', 'float'];
  throw new OpsetError(
    `"${name}" holds numbers that float32 would round, so it needs ai.onnx.ml opset ${since}.`,
  );
}

const itemsOf = (tensor: Tensor): Scalar[] => Array.from(tensor.values() as ArrayLike<Scalar>);

export const labelRules: readonly Rule[] = [
  before(4, ['LabelEncoder'], 'Its tensor attributes came with ai.onnx.ml 4.', (node, b, a, opset) => {
    if (opset < 2) throw new OpsetError('LabelEncoder with keys and values needs ai.onnx.ml opset 2.');
    let x = node.inputs[0]!;
    const changes: Record<string, unknown> = {};
    for (const role of ['keys', 'values', 'default']) {
      const tensor = a.raw(`${role}_tensor`, 'tensor');
      if (!tensor) continue;
      // Rounding the input to float32 would match keys that it does not equal.
      if (role === 'keys' && tensor.dtype === 'float64')
        throw new OpsetError('float64 keys need ai.onnx.ml opset 4.');
      const [dtype, suffix] = listTypeOf(`${role}_tensor`, tensor, 4);
      changes[`${role}_tensor`] = undefined;
      if (role === 'default') changes[`default_${suffix}`] = itemsOf(tensor)[0];
      else changes[`${role}_${suffix}s`] = itemsOf(tensor);
      if (role === 'keys') x = b.cast(x, dtype);
    }
    return Object.keys(changes).length > 0
      ? b.cast(b.repeat(node, [x], changes)[0], node.outputs[0].dtype)
      : undefined;
  }),
];
