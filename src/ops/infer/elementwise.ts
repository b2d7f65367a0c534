import type { InferContext, InferRule, InferRules, OutputFacts } from './context.js';

/** One rule for each of several operators, named in a string with spaces between. */
export function forEachOperator(names: string, rule: InferRule): InferRules {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, rule]));
}

function broadcastAll(c: InferContext): OutputFacts {
  let shape = c.shape(0);
  for (let i = 1; i < c.inputs.length; i++) shape = c.broadcast(shape, c.shape(i));
  return { shape };
}

export const elementwiseRules: InferRules = {
  ...forEachOperator(
    `Abs Acos Acosh Asin Asinh Atan Atanh BitwiseNot Ceil Clip Cos Cosh Erf Exp Floor IsInf IsNaN Log Neg Not
     Reciprocal Relu Round Sigmoid Sign Sin Sinh Sqrt Tan Tanh`,
    (c) => ({ shape: c.shape(0) }),
  ),
  ...forEachOperator(
    `Add And BitShift BitwiseAnd BitwiseOr BitwiseXor Div Equal Greater GreaterOrEqual Less LessOrEqual Max Mean
     Min Mod Mul Or Pow Sub Sum Where Xor`,
    broadcastAll,
  ),
};
