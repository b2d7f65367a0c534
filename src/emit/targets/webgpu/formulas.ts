/** Operators that the provider lacks, composed from those that it has. */
import { boundsOf, scalarOf } from '../../../analysis/index.js';
import { range, Tensor, type Value } from '../../../ir/index.js';
import { attributesOf, type ByOperator } from '../../../ops/index.js';
import type { Builder, Rewrite, Rule } from '../../../rewrite/index.js';
import { anyType, only, row, type TypeTest } from '../onnxruntime/row.js';
import { runsOnGpu } from './kernels.js';
import { isSizeArithmetic } from './sizes.js';

/** A row for operators that would fall to the CPU, where `accepts` takes the data's type. */
function whereOffGpu(reason: string, accepts: TypeTest, rewrites: ByOperator<Rewrite>): Rule[] {
  return row(
    reason,
    rewrites,
    (dtype, node, { opset }) =>
      accepts(dtype) && !runsOnGpu(node.opType, dtype, opset) && !isSizeArithmetic(node.outputs[0]),
  );
}

const gpuFloat = only('float16', 'float32');

const roundToEven: Rewrite = ([x], b) => {
  const { Ceil, Equal, Floor, Greater, Mul, Sub, Where } = b.ops;
  const below = Floor(x);
  const half = Mul(below, 0.5);
  // Above an odd number a tie goes up, so the fraction need only pass the float before one half.
  const nearlyHalf = 0.5 - (x.dtype === 'float16' ? 2 ** -12 : 2 ** -25);
  const threshold = Where(Equal(Floor(half), half), Tensor.scalar(x.dtype, 0.5), nearlyHalf);
  return Where(Greater(Sub(x, below), threshold), Ceil(x), below);
};

const logSoftmax: Rewrite = ([x], b, node) => {
  const { Exp, Log, ReduceMax, ReduceSum, Sub } = b.ops;
  const axes = [attributesOf(node).int('axis')];
  const shifted = Sub(x, ReduceMax(x, axes));
  return Sub(shifted, Log(ReduceSum(Exp(shifted), axes)));
};

const remainder: Rewrite = ([x, y], b, node) => {
  const { Add, And, Div, Greater, Less, Mul, Or, Sub, Where } = b.ops;
  const rest = Sub(x, Mul(Div(x, y), y));
  const isPositive = boundsOf(y)[0] >= 0;
  if (attributesOf(node).flag('fmod') || (isPositive && boundsOf(x)[0] >= 0)) return rest;
  const signsDiffer = isPositive
    ? Less(rest, 0)
    : Or(And(Less(rest, 0), Greater(y, 0)), And(Greater(rest, 0), Less(y, 0)));
  return Where(signsDiffer, Add(rest, y), rest);
};

const oneHot: Rewrite = ([indices, depth, values], b, node) => {
  const [count, rank] = [scalarOf(depth), indices.shape?.length];
  const isSigned = indices.dtype === 'int32' || indices.dtype === 'int64';
  if (!count || count > b.foldLimit || rank === undefined || !isSigned) return undefined;
  const { Equal, Gather, Or, Where } = b.ops;
  const axis = (attributesOf(node).int('axis') + rank + 1) % (rank + 1);
  const places = range(Math.trunc(count));
  const shape = [places.length, ...range(rank - axis).fill(1)];
  const column = b.unsqueeze(indices, [axis]);
  const from = (first: number): Value =>
    Equal(
      column,
      Tensor.of(
        indices.dtype,
        shape,
        places.map((place) => first + place),
      ),
    );
  const isHot = boundsOf(indices)[0] < 0 ? Or(from(0), from(-places.length)) : from(0);
  return Where(isHot, Gather(values, 1), Gather(values, 0));
};

const sum = (inputs: readonly Value[], b: Builder): Value => inputs.reduce((x, y) => b.op('Add', [x, y]));

/** The function's own sums. These rows go before the hazards, which may then match the additions. */
export const SUM_ROWS = whereOffGpu('Add has a kernel.', gpuFloat, {
  Sum: sum,
  Mean: (inputs, b) => b.op('Div', [sum(inputs, b), inputs.length]),
});

export const FORMULA_ROWS = [
  whereOffGpu('The function is short for others that have kernels.', gpuFloat, {
    Round: roundToEven,
    LogSoftmax: logSoftmax,
    Sign: ([x], b) => {
      const { Abs, Greater, Less, Where } = b.ops;
      return Where(Greater(x, 0), 1, Where(Less(x, 0), -1, Abs(x)));
    },
    Softsign: ([x], b) => b.op('Div', [x, b.op('Add', [b.op('Abs', [x]), 1])]),
    Swish: ([x], b, node) =>
      b.op('Mul', [x, b.op('Sigmoid', [b.op('Mul', [x, attributesOf(node).float('alpha')])])]),
    Selu: ([x], b, node) => {
      const a = attributesOf(node);
      return b.op('Mul', [b.op('Elu', [x], { alpha: a.float('alpha') }), a.float('gamma')]);
    },
    Celu: ([x], b, node) => {
      const alpha = attributesOf(node).float('alpha');
      return alpha > 0 ? b.op('Mul', [b.op('Elu', [b.op('Div', [x, alpha])]), alpha]) : undefined;
    },
  }),
  whereOffGpu('A Sum that keeps a fusion away has no kernel. Max is in no pattern either.', gpuFloat, {
    Sum: (inputs, b) =>
      sum(
        inputs.map((x) => (x.constant ? x : b.op('Max', [x, x]))),
        b,
      ),
  }),
  whereOffGpu('Integers have little but the four operations and comparisons.', only('int32'), {
    Abs: ([x], b) => b.op('Max', [x, b.op('Sub', [0, x])]),
    Neg: ([x], b) => b.op('Sub', [0, x]),
    Relu: ([x], b) => b.op('Max', [x, 0]),
    Sign: ([x], b) => b.op('Min', [b.op('Max', [x, -1]), 1]),
  }),
  // A float's remainder is exact, which no formula of rounded operations is.
  whereOffGpu('A remainder is what division leaves.', only('int32', 'uint32'), { Mod: remainder }),
  whereOffGpu('Logic has only And and Not.', only('bool'), {
    Or: ([x, y], b) => {
      const { And, Not } = b.ops;
      return Not(And(Not(x), Not(y)));
    },
    Xor: ([x, y], b) => {
      const { And, Not, Or } = b.ops;
      return And(Or(x, y), Not(And(x, y)));
    },
  }),
  whereOffGpu('Comparing with each place gives the same.', only('float16', 'float32', 'int32', 'int64'), {
    OneHot: oneHot,
  }),
  row(
    'A constant is filled in on the CPU, and then copied. Expand fills it in place.',
    {
      ConstantOfShape: ([shape], b, node) => {
        const { dtype } = node.outputs[0];
        if (!runsOnGpu('Expand', dtype, b.context.opset)) return undefined;
        const given = node.attributes.get('value')?.value as Tensor | undefined;
        return b.op('Expand', [Tensor.scalar(dtype, given?.numbers()[0] ?? 0), shape]);
      },
    },
    anyType,
  ),
  row(
    'An exponent of int64 has no kernel.',
    {
      Pow: ([x, y], b, node) =>
        y.dtype === 'int64' && y.constant?.numbers().every((n) => Math.abs(n) <= 2048)
          ? b.repeat(node, [x, b.cast(y, x.dtype)])
          : undefined,
    },
    gpuFloat,
  ),
].flat();
