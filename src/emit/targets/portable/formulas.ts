/** Passes that say the same in fewer of ONNX's operators, as someone who wrote the graph by node would. */
import {
  boundsOf,
  isWideFloat,
  numbersOf,
  reductionOf,
  sameValue,
  scalarOf,
} from '../../../analysis/index.js';
import { isInteger, Tensor, type Node, type OpName, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { MAX_READERS } from '../../../optimize/passes/reductions.js';
import { inputsOf, nodeRule, pattern as p, rule, type Builder, type Pass } from '../../../rewrite/index.js';

const floats = p.any.as('x').where(isWideFloat);

/** Another reduction of `x`, over the axes of `sum`. */
const reducedAs = (name: OpName, b: Builder, x: Value, { producer }: Value): Value =>
  b.op(name, [x, producer!.inputs[1]], Object.fromEntries(producer!.attributes));

/** Over no axes, runtimes disagree on whether these operators still square their input. */
const normOf = (name: OpName, b: Builder, x: Value, sum: Value): Value | undefined =>
  reductionOf(sum.producer!) && reducedAs(name, b, x, sum);

export const norms: Pass = {
  name: 'norms',
  rules: [
    rule('ReduceSumSquare', p.ReduceSum(p.Mul(floats, 'x'), p.rest), ({ x }, b, { value }) =>
      normOf('ReduceSumSquare', b, x, value),
    ),
    rule('ReduceL2', p.Sqrt(p.ReduceSumSquare(floats, p.rest).as('sum')), ({ x, sum }, b) =>
      normOf('ReduceL2', b, x, sum),
    ),
    rule('ReduceL1', p.ReduceSum(p.Abs(floats), p.rest), ({ x }, b, { value }) =>
      normOf('ReduceL1', b, x, value),
    ),
  ],
};

/** The node that makes a value, if nothing else needs it. */
const soleSource = (value: Value): Node | undefined => (value.useCount === 1 ? value.producer : undefined);

const scalar = p.constant.where(({ shape }) => shape?.length === 0);

/** The scales of a Resize that repeats each element a whole number of times. */
function repeatsOf(node: Node | undefined): number[] | undefined {
  if (!node?.is('Resize') || node.attributes.has('axes')) return undefined;
  const [a, scales] = [attributesOf(node), numbersOf(node.inputs[2])];
  const modes = ['mode', 'coordinate_transformation_mode', 'nearest_mode'].map((name) => a.string(name));
  const repeats = String(modes) === 'nearest,asymmetric,floor' && scales?.every(Number.isInteger);
  return repeats && scales!.length > 0 ? scales : undefined;
}

export const idioms: Pass = {
  name: 'idioms',
  rules: [
    rule('Clip', p.Min(p.Max(floats, scalar.as('low')), scalar.as('high')), ({ x, low, high }, b) =>
      b.op('Clip', [x, low, high]),
    ),

    rule(
      'Clip from above',
      p.Max(p.Min(floats, scalar.as('high')), scalar.as('low')),
      ({ x, low, high }, b) => (scalarOf(low)! <= scalarOf(high)! ? b.op('Clip', [x, low, high]) : undefined),
    ),

    rule(
      'common factor',
      p.Where('test', p.Mul('x', p.constant.as('first')), p.Mul('x', 'second')),
      ({ test, x, first, second }, b) => b.op('Mul', [x, b.op('Where', [test, first, second])]),
    ),

    // Any element is above a threshold if the greatest is, and all are if the least is.
    nodeRule('threshold of an extreme', ['ReduceMax', 'ReduceMin'], ([truth], b, node) => {
      const test = soleSource(truth);
      if (!test?.isOneOf(['Greater', 'GreaterOrEqual', 'Less', 'LessOrEqual'])) return undefined;
      const [x, threshold] = inputsOf(test);
      if (!isWideFloat(x) || threshold.shape?.length !== 0) return undefined;
      const greatest = node.is('ReduceMax') === test.isOneOf(['Greater', 'GreaterOrEqual']);
      return b.again(test, [
        reducedAs(greatest ? 'ReduceMax' : 'ReduceMin', b, x, node.outputs[0]),
        threshold,
      ]);
    }),

    nodeRule('repeats on both axes', ['Resize'], ([inner], b, node) => {
      const [first, second] = [repeatsOf(soleSource(inner)), repeatsOf(node)];
      if (!first || !second || first.some((count, axis) => count > 1 && second[axis] > 1)) return undefined;
      const scales = first.map((count, axis) => count * second[axis]);
      return b.again(node, [
        inner.producer!.inputs[0],
        undefined,
        Tensor.of('float32', [scales.length], scales),
      ]);
    }),

    // OpenCV 4 divides integers as floats. Where a flat index is unravelled, one more node makes the quotient whole.
    nodeRule('quotient beside its remainder', ['Div'], ([x, y], b) => {
      if (!isInteger(x.dtype) || !y.constant || x.symbolic || x.useCount > MAX_READERS) return undefined;
      const twin = x.uses.find(
        ({ node, index }) => index === 0 && node.is('Mod') && sameValue(node.inputs[1]!, y),
      );
      if (!twin || boundsOf(x)[0] < 0 || boundsOf(y)[0] <= 0) return undefined;
      return b.op('Div', [b.op('Sub', [x, b.repeat(twin.node, [x, y])[0]]), y]);
    }),

    // OpenCV 4 has no And and no Or.
    nodeRule('nested choice', ['Where'], ([test, yes, no], b) => {
      const both = soleSource(test);
      if (!both?.isOneOf(['And', 'Or']) || yes.dtype === 'bool') return undefined;
      const inner = b.op('Where', [both.inputs[1], yes, no]);
      return b.op('Where', both.is('And') ? [both.inputs[0], inner, no] : [both.inputs[0], yes, inner]);
    }),
  ],
};
