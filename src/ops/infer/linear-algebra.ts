/** Products of matrices and tensors. */
import { broadcastShapes, formatShape, type Shape } from '../../ir/index.js';
import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { inferEinsum } from './einsum.js';

function matrixProduct(c: InferContext, a: Shape | undefined, b: Shape | undefined): OutputFacts {
  if (a?.length === 0 || b?.length === 0) c.fail('a scalar has no matrix product', 'Multiply by it instead.');
  if (!a || !b) return {};
  c.same(a[a.length - 1], b[Math.max(b.length - 2, 0)], 'the inner sizes');
  const [left, right] = [a.slice(0, -2), b.slice(0, -2)];
  const batch =
    broadcastShapes(left, right) ??
    c.fail(`the batch sizes ${formatShape(left)} and ${formatShape(right)} do not broadcast`);
  return { shape: batch.concat(a.slice(-2, -1), b.length > 1 ? b.slice(-1) : []) };
}

function inferGemm(c: InferContext): OutputFacts {
  const a = c.flag('transA') ? c.ranked(0, 2).toReversed() : c.ranked(0, 2);
  const b = c.flag('transB') ? c.ranked(1, 2).toReversed() : c.ranked(1, 2);
  const product = matrixProduct(c, a, b);
  c.stretches(2, product.shape);
  return product;
}

export const linearAlgebraRules = {
  ...each(['MatMul', 'MatMulInteger'], (c) => matrixProduct(c, c.shape(0), c.shape(1))),
  QLinearMatMul: (c) => matrixProduct(c, c.shape(0), c.shape(3)),
  Gemm: inferGemm,
  Einsum: inferEinsum,
  Det: (c) => {
    const shape = c.atLeast(0, 2);
    if (shape)
      c.same(shape[shape.length - 2], shape[shape.length - 1], 'a determinant needs a square, but the sides');
    return { shape: shape?.slice(0, -2) };
  },
} satisfies InferRules;
