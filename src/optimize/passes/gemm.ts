/** Takes the transposes, the factor and the bias around a product of two matrices into one Gemm. */
import { fitsInto, permOf } from '../../analysis/index.js';
import { isWideFloat, scalarOf } from '../../analysis/values.js';
import type { Node, Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';

const isMatrix = (value: Pick<Value, 'dtype' | 'shape'>): boolean =>
  value.shape?.length === 2 && isWideFloat(value);

/** The attributes of a product with no bias. */
function settingsOf(node: Node): { alpha: number; transA: boolean; transB: boolean } {
  if (node.is('MatMul')) return { alpha: 1, transA: false, transB: false };
  const a = attributesOf(node);
  return { alpha: a.float('alpha'), transA: a.flag('transA'), transB: a.flag('transB') };
}

/** A Gemm like `node`, with these changes. Attributes that have their defaults are left out. */
function gemmLike(b: Builder, node: Node, inputs: readonly (Value | undefined)[], changes: object): Value {
  const beta = node.is('Gemm') && node.inputs[2] ? attributesOf(node).float('beta') : 1;
  if (node.origin?.sum) b.standingFor([node]);
  const given = Object.entries({ ...settingsOf(node), beta, ...changes });
  return b.op(
    'Gemm',
    inputs,
    Object.fromEntries(given.filter(([, value]) => value !== 1 && value !== false)),
  );
}

function untransposed({ producer }: Value): Value | undefined {
  return producer?.is('Transpose') && String(permOf(producer)) === '1,0' ? producer.inputs[0] : undefined;
}

const [left, right] = [p.any.as('left').where(isMatrix), p.any.as('right').where(isMatrix)];
const product = p.either(p.MatMul(left, right), p.Gemm(left, right)).as('product');

export const gemm: Pass = {
  name: 'gemm',
  rules: [
    nodeRule('transposed operand', ['MatMul', 'Gemm'], ([x, y, bias], b, node) => {
      const [plainX, plainY] = [untransposed(x), untransposed(y)];
      if (!(plainX ?? plainY) || !isMatrix(x) || !isMatrix(y)) return undefined;
      const { transA, transB } = settingsOf(node);
      const changes = { transA: transA !== Boolean(plainX), transB: transB !== Boolean(plainY) };
      return gemmLike(b, node, [plainX ?? x, plainY ?? y, bias], changes);
    }),

    rule(
      'factor',
      p.either(p.Neg(product), p.Mul(product, p.constant.as('factor'))),
      (parts, b, { value }) => {
        const node = parts.product.producer!;
        const alpha = settingsOf(node).alpha * (parts.factor ? (scalarOf(parts.factor) ?? NaN) : -1);
        // The attribute is a float32. With 0 a kernel may skip the product, and so lose a NaN.
        if (!Number.isFinite(alpha) || alpha === 0 || Math.fround(alpha) !== alpha || !isMatrix(value))
          return undefined;
        return gemmLike(b, node, [parts.left, parts.right], { alpha });
      },
    ),

    rule('bias', p.either(p.Add(product, 'bias'), p.Sub(product, 'bias')), (parts, b, { nodes: [sum] }) => {
      if (!fitsInto(parts.bias.shape, parts.product.shape)) return undefined;
      const beta = sum.is('Sub') ? -1 : 1;
      return gemmLike(b, parts.product.producer!, [parts.left, parts.right, parts.bias], { beta });
    }),
  ],
};
