/** Recognises LayerNormalization, and then takes in the scale and the bias that follow it. */
import { fitsInto, fromFront, linesUp, reductionOf } from '../../analysis/index.js';
import { isWideFloat, numbersOf, scalarOf } from '../../analysis/values.js';
import { isStatic, sameShape, sizeOf, Tensor, type Node, type Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { rule, type Pass } from '../../rewrite/rule.js';
import { quotient } from '../formulas.js';

const SINCE = { since: 17 };

/** The kernel loses digits on longer rows, and the scale of ones that it needs would weigh on the file. */
const MAX_ROW = 8192;

const mean = p.ReduceMean('x', p.rest).as('mean');
const centred = p.Sub('x', mean);
const variance = p.ReduceMean(p.Mul(centred, centred), p.rest).as('variance');
const padded = p.optional(p.Add(variance, p.constant.as('epsilon')));

const normalized = p.either(quotient(centred, p.Sqrt(padded)), p.Mul(centred, p.Pow(padded, -0.5)));

/** `weights` in the shape of the rows that a LayerNormalization node normalises, if they fit it. */
function asRow(b: Builder, node: Node, weights: Value): Value | undefined {
  const { shape } = node.inputs[0]!;
  const row = shape?.slice(fromFront(attributesOf(node).int('axis'), shape.length));
  if (!isStatic(row) || !fitsInto(weights.shape, row)) return undefined;
  return sameShape(weights.shape, row) ? weights : b.op('Expand', [weights, Tensor.ints(row)]);
}

export const layerNorm: Pass = {
  name: 'layer-norm',
  rules: [
    rule(
      'LayerNormalization',
      normalized,
      ({ x, ...parts }, b, { value }) => {
        const [first, second] = [parts.mean, parts.variance].map(({ producer }) => reductionOf(producer!));
        if (!first || !second || !linesUp(first) || !linesUp(second) || !isWideFloat(x)) return undefined;
        const { shape, axes } = first;
        const row = shape.slice(axes[0]);
        // The runtime refuses a row with no elements, which a dynamic size may be.
        if (String(axes) !== String(second.axes) || row.length !== axes.length || !isStatic(row))
          return undefined;
        const [size, epsilon] = [sizeOf(row), parts.epsilon ? scalarOf(parts.epsilon) : 0];
        if (size === 0 || size > MAX_ROW || value.shape?.length !== shape.length) return undefined;
        // The attribute is a float32.
        if (epsilon === undefined || Math.fround(epsilon) !== epsilon) return undefined;
        const ones = Tensor.of(x.dtype, row, new Uint8Array(size).fill(1));
        return b.op('LayerNormalization', [x, ones], { axis: axes[0], epsilon });
      },
      SINCE,
    ),

    rule(
      'scale',
      p.Mul(p.LayerNormalization('x', p.constant.as('ones')), 'weights'),
      ({ x, ones, weights }, b, { nodes: [, node] }) => {
        const scale = numbersOf(ones)?.every((one) => one === 1) ? asRow(b, node, weights) : undefined;
        return scale && b.repeat(node, [x, scale])[0];
      },
      SINCE,
    ),

    rule(
      'bias',
      p.Add(p.LayerNormalization('x', 'scale'), 'weights'),
      ({ x, scale, weights }, b, { nodes: [, node] }) => {
        const bias = asRow(b, node, weights);
        return bias && b.repeat(node, [x, scale, bias])[0];
      },
      SINCE,
    ),
  ],
};
