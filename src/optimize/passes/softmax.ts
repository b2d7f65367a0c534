/** Recognises Softmax and LogSoftmax. */
import { linesUp, reductionOf } from '../../analysis/index.js';
import { isFloat, type OpName, type Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { rule, type Pass } from '../../rewrite/rule.js';
import { quotient } from '../formulas.js';

interface Parts {
  readonly x: Value;
  readonly top?: Value;
  readonly total: Value;
}

/** The operator, if the reductions are all over one axis and line up with `x`. */
function fused(opType: OpName, { x, top, total }: Parts, b: Builder, result: Value): Value | undefined {
  const reductions = (top ? [total, top] : [total]).map((value) => reductionOf(value.producer!));
  const axis = reductions[0]?.axes[0];
  const agree = reductions.every((r) => r?.axes.length === 1 && r.axes[0] === axis && linesUp(r));
  // The 1 of a reciprocal may have added axes.
  const fits = x.shape?.length === result.shape?.length;
  return agree && fits && isFloat(x.dtype) ? b.op(opType, [x], { axis }) : undefined;
}

const top = p.ReduceMax('x', p.rest).as('top');
const shifted = p.Sub('x', top);
const powers = p.Exp(shifted);
const total = p.ReduceSum(powers, p.rest).as('total');

const barePowers = p.Exp('x');
const bareTotal = p.ReduceSum(barePowers, p.rest).as('total');

export const softmax: Pass = {
  name: 'softmax',
  rules: [
    rule('Softmax', quotient(powers, total), (parts, b, { value }) => fused('Softmax', parts, b, value)),

    rule(
      'LogSoftmax',
      p.either(p.Sub(shifted, p.Log(total)), p.Sub('x', p.Add(p.Log(total), top))),
      (parts, b, { value }) => fused('LogSoftmax', parts, b, value),
    ),

    // These three overflow or underflow where the operators do not.
    rule(
      'unshifted Softmax',
      quotient(barePowers, bareTotal),
      (parts, b, { value }) => fused('Softmax', parts, b, value),
      {
        fast: true,
      },
    ),

    rule(
      'unshifted LogSoftmax',
      p.Sub('x', p.Log(bareTotal)),
      (parts, b, { value }) => fused('LogSoftmax', parts, b, value),
      {
        fast: true,
      },
    ),

    rule(
      'Log of Softmax',
      p.Log(p.Softmax('x')),
      ({ x }, b, { nodes }) => b.op('LogSoftmax', [x], { axis: attributesOf(nodes[1]).int('axis') }),
      { fast: true },
    ),
  ],
};
