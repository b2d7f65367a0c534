/** Takes into a Conv the zeros that are padded before it, and what scales and shifts its channels after it. */
import { atRank, fromFront } from '../../analysis/index.js';
import { isFixed, isWideFloat, numbersOf, scalarOf } from '../../analysis/values.js';
import { range, type Node, type Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { rule, type Pass } from '../../rewrite/rule.js';

const fixed = p.any.where((value) => isFixed(value as Value));
const convolution = p
  .Conv(
    'x',
    fixed
      .as('weights')
      .where(isWideFloat)
      .where(({ shape }) => shape !== undefined),
    p.optional(fixed.as('bias')),
  )
  .as('conv');

interface Convolution {
  readonly x: Value;
  readonly weights: Value;
  readonly bias?: Value;
  readonly conv: Value;
}

/** An infinite factor would turn sums of both signs into NaN. What is computed at loading cannot be seen. */
const isFinite = (value: Value): boolean => numbersOf(value)?.every(Number.isFinite) ?? true;

/** The Conv whose result is `conv * scale + shift`, each with one element for each channel. */
function absorb(
  b: Builder,
  parts: Convolution,
  scale: Value | undefined,
  shift: Value | undefined,
): Value | undefined {
  let { weights, bias } = parts;
  if (scale) {
    // Weights that other nodes read would be stored twice.
    if ((weights.constant && weights.useCount > 1 && weights.constant.size > b.foldLimit) || !isFinite(scale))
      return undefined;
    weights = b.op('Mul', [weights, b.unsqueeze(scale, range(weights.shape!.length).slice(1))]);
    bias &&= b.op('Mul', [bias, scale]);
  }
  if (shift) bias = bias ? b.op('Add', [bias, shift]) : shift;
  return b.repeat(parts.conv.producer!, bias ? [parts.x, weights, bias] : [parts.x, weights])[0];
}

/** A constant as one element for each channel of a Conv's result, if it varies along no other axis. */
function perChannel(b: Builder, { weights }: Convolution, operand: Value): Value | undefined {
  const [channels, { length: rank }] = [weights.shape![0], weights.shape!];
  if (typeof channels !== 'number' || !operand.shape || operand.shape.length > rank) return undefined;
  const fits = atRank(operand.shape, rank).every(
    (dim, axis) => dim === 1 || (axis === 1 && dim === channels),
  );
  return fits ? b.op('Expand', [b.op('Reshape', [operand, [-1]]), [channels]]) : undefined;
}

/** What a Pad adds before and after each axis, if that is zeros and known. */
function zeroPads(node: Node, rank: number): number[] | undefined {
  const [, given, fill, listed] = node.inputs;
  const [pads, axes] = [numbersOf(given), listed ? numbersOf(listed) : range(rank)];
  if (!pads || !axes || (fill && scalarOf(fill) !== 0) || pads.some((pad) => pad < 0)) return undefined;
  const all = new Array<number>(2 * rank).fill(0);
  pads.forEach(
    (pad, i) => (all[fromFront(axes[i % axes.length], rank) + (i < axes.length ? 0 : rank)] = pad),
  );
  return all;
}

export const conv: Pass = {
  name: 'conv',
  rules: [
    rule(
      'BatchNormalization',
      p
        .BatchNormalization(
          convolution,
          fixed.as('gain'),
          fixed.as('offset'),
          fixed.as('mean'),
          fixed.as('variance'),
        )
        .with({ training_mode: 0 }),
      (parts, b, { nodes: [node] }) => {
        const [gain, offset, mean, variance] = [parts.gain, parts.offset, parts.mean, parts.variance].map(
          (value) => b.cast(value, parts.weights.dtype),
        );
        const scale = b.op('Div', [
          gain,
          b.op('Sqrt', [b.op('Add', [variance, attributesOf(node).float('epsilon')])]),
        ]);
        const bias = parts.bias ? b.op('Sub', [parts.bias, mean]) : b.op('Neg', [mean]);
        return absorb(b, { ...parts, bias }, scale, offset);
      },
    ),

    rule('scale', p.Mul(convolution, fixed.as('operand')), (parts, b) => {
      const scale = perChannel(b, parts, parts.operand);
      return scale && absorb(b, parts, scale, undefined);
    }),

    rule('shift', p.Add(convolution, fixed.as('operand')), (parts, b) => {
      const shift = perChannel(b, parts, parts.operand);
      return shift && absorb(b, parts, undefined, shift);
    }),

    rule(
      'Pad',
      p.Conv(p.Pad('x', p.rest).with({ mode: 'constant' }), 'weights', p.optional('bias')),
      ({ x, weights, bias }, b, { nodes: [node, pad] }) => {
        const rank = weights.shape?.length ?? 0;
        const a = attributesOf(node);
        const pads =
          rank > 2 && ['NOTSET', 'VALID'].includes(a.string('auto_pad')) ? zeroPads(pad, rank) : undefined;
        if (!pads || pads.some((size, i) => i % rank < 2 && size > 0)) return undefined;
        const own = a.ints('pads', []);
        const sums = pads.filter((_, i) => i % rank >= 2).map((size, i) => size + (own[i] ?? 0));
        const kept = [...node.attributes].filter(([name]) => name !== 'auto_pad');
        return b.op('Conv', [x, weights, bias], { ...Object.fromEntries(kept), pads: sums });
      },
    ),
  ],
};
