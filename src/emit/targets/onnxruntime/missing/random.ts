/** Random numbers from opset 22 on, where Dropout is the only random operator with a kernel. */
import { PRECISION, range, Tensor, type ElementType, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import { nodeRule, proven, type Builder, type Rewrite } from '../../../../rewrite/index.js';
import { loads } from '../row.js';

/** `count` arrays of numbers in [0, 1), along a new first axis. Each bit of a number is a toss of a coin. */
function uniforms(
  b: Builder,
  node: Node,
  count: number,
  shape: Value,
  dtype: ElementType,
  bits: number,
): Value {
  const given = attributesOf(node).raw('seed', 'float');
  const ones = b.op('Expand', [Tensor.scalar('float32', 1), b.join(count, shape, bits)]);
  const inputs = [ones, Tensor.scalar('float32', 0.5), true];
  // Its seed is an integer, so the float's own bits keep different seeds apart.
  const seed = given === undefined ? undefined : new Uint32Array(Float32Array.of(given).buffer)[0];
  const [, tosses] = b.opMulti('Dropout', inputs, { seed }, 2);
  const weights = Tensor.of(
    dtype,
    [bits],
    range(bits).map((i) => 2 ** (i - bits)),
  );
  return b.op('MatMul', [b.cast(tosses, dtype), weights]);
}

const fromTosses: Rewrite = (_, b, node) => {
  const { dtype } = node.outputs[0];
  const bits = PRECISION[dtype];
  if (!bits || loads('RandomUniformLike', 'float32', b.context.opset)) return undefined;
  const { Add, Cos, Log, Mul, Shape, Sqrt, Sub } = b.ops;
  const a = attributesOf(node);
  const shape = node.inputs[0] ? Shape(node.inputs[0]) : b.join(a.ints('shape'));
  const wide = dtype === 'float64' ? dtype : 'float32';
  const nth = (drawn: Value, i: number): Value => b.op('Gather', [drawn, i]);
  const moved = (x: Value, scale: number, offset: number): Value =>
    b.cast(scale === 1 && offset === 0 ? x : proven(Add(Mul(x, scale), offset)), dtype);
  if (node.isOneOf(['RandomUniform', 'RandomUniformLike']))
    return moved(
      nth(uniforms(b, node, 1, shape, wide, bits), 0),
      a.float('high') - a.float('low'),
      a.float('low'),
    );
  // The Box-Muller transform.
  const drawn = uniforms(b, node, 2, shape, wide, PRECISION[wide]!);
  const radius = Sqrt(Mul(Log(Sub(1, nth(drawn, 0))), -2));
  return moved(Mul(radius, Cos(Mul(nth(drawn, 1), 2 * Math.PI))), a.float('scale'), a.float('mean'));
};

export const RANDOM_ROWS = [
  nodeRule(
    'Their versions of opset 22 have no kernels.',
    ['RandomNormal', 'RandomNormalLike', 'RandomUniform', 'RandomUniformLike'],
    fromTosses,
  ),
];
