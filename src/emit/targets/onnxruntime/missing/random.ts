/** Random numbers from opset 22 on, where Dropout is the only random operator with a kernel. */
import { range, Tensor, type ElementType, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Rewriter } from '../../../../trace/index.js';
import { joined } from '../../../opsets/build.js';
import type { Rule } from '../../../rule.js';
import { loads } from '../kernels.js';
import { notation, proven } from '../notation.js';
import { PRECISION } from './carriers.js';

/** `count` arrays of numbers in [0, 1), along a new first axis. Each bit of a number is a toss of a coin. */
function uniforms(
  b: Rewriter,
  node: Node,
  count: number,
  shape: Value,
  dtype: ElementType,
  bits: number,
): Value {
  const given = attributesOf(node).raw('seed', 'float');
  const ones = b.op('Expand', [Tensor.scalar('float32', 1), joined(b, count, shape, bits)]);
  const inputs = [ones, Tensor.scalar('float32', 0.5), true];
  // Its seed is an integer, so the float's own bits keep different seeds apart.
  const seed = given === undefined ? undefined : new Uint32Array(Float32Array.of(given).buffer)[0];
  const [, tosses] = b.opMulti('Dropout', inputs, { seed }, { outputs: 2 });
  const weights = Tensor.of(
    dtype,
    [bits],
    range(bits).map((i) => 2 ** (i - bits)),
  );
  return b.op('MatMul', [b.cast(tosses, dtype), weights]);
}

const fromTosses: Rule['rewrite'] = (node, b, target) => {
  const { dtype } = node.outputs[0];
  const bits = PRECISION[dtype];
  if (!bits || loads('RandomUniformLike', 'float32', target)) return undefined;
  const { Add, Cos, Log, Mul, Shape, Sqrt, Sub } = notation(b);
  const a = attributesOf(node);
  const shape = node.inputs[0] ? Shape(node.inputs[0]) : joined(b, a.ints('shape'));
  const wide = dtype === 'float64' ? dtype : 'float32';
  const nth = (drawn: Value, i: number): Value => b.op('Gather', [drawn, i]);
  const moved = (x: Value, scale: number, offset: number): Value =>
    b.cast(scale === 1 && offset === 0 ? x : proven(Add(Mul(x, scale), offset)), dtype);
  if (node.opType.startsWith('RandomUniform'))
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

/** The row for random operators. */
export const RANDOM_ROW: Rule = {
  operators: ['RandomNormal', 'RandomNormalLike', 'RandomUniform', 'RandomUniformLike'],
  reason: 'Their versions of opset 22 have no kernels.',
  rewrite: fromTosses,
};
