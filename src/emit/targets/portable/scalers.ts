/** Folds the standardising of a table's columns into the linear model that follows it. */
import { isWideFloat, numbersOf } from '../../../analysis/index.js';
import type { OpName, Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { inputsOf, nodeRule, type Pass } from '../../../rewrite/index.js';

/** A mean this many deviations from 0 costs the sum four bits, once it is subtracted after the product. */
const MAX_OFFSET = 16;

/** A scale within this factor of 1 cannot make ordinary weights overflow or vanish. */
const MODERATE = 2 ** 20;

const isRow = ({ constant }: Value): boolean =>
  constant !== undefined && (constant.shape.length < 2 || constant.shape[0] === 1);

/** The operands of the node that makes `value`, if it applies a constant to each column and nothing else reads it. */
function byColumn(value: Value, operators: readonly OpName[]): readonly Value[] | undefined {
  if (value.useCount > 1 || !value.producer?.isOneOf(operators)) return undefined;
  const [x, operand] = inputsOf(value.producer);
  const fits = x.shape?.length === 2 && x.shape[1] === value.shape?.[1];
  return fits && isRow(operand) ? inputsOf(value.producer) : undefined;
}

export const scalers: Pass = {
  name: 'scalers',
  rules: [
    nodeRule('into the weights', ['Gemm'], ([scaled, weights, bias], b, node) => {
      const a = attributesOf(node);
      const [centred, scale] = byColumn(scaled, ['Mul', 'Div']) ?? [];
      if (!scale || !isWideFloat(scaled) || a.flag('transA')) return undefined;
      // Shared or large weights would be stored twice, or be computed by nodes.
      if (weights.useCount > 1 || (weights.constant?.size ?? Infinity) > b.foldLimit) return undefined;
      if (!numbersOf(scale)!.every((n) => Math.abs(n) <= MODERATE && Math.abs(n) >= 1 / MODERATE))
        return undefined;
      const step = scaled.producer!.op!;
      const folded = b.op(step, [weights, b.op('Reshape', [scale, a.flag('transB') ? [1, -1] : [-1, 1]])]);
      const [x, mean] = byColumn(centred, ['Sub']) ?? [];
      const isNear = mean && numbersOf(b.op(step, [mean, scale]))?.every((n) => Math.abs(n) <= MAX_OFFSET);
      if (!isNear || !bias || !isRow(bias) || a.float('beta') !== 1)
        return b.again(node, [centred, folded, bias]);
      // The new bias is the model's answer for a row of zeros.
      const origin = b.op('Expand', [b.op('Neg', [mean]), [1, weights.shape![a.int('transB')] as number]]);
      return b.again(node, [x, folded, b.again(node, [origin, folded, bias])]);
    }),
  ],
};
