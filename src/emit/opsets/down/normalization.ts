/** Normalisations, dropout and losses. */
import { elementTypeOfCode, OpsetError, range, Tensor, type Value } from '../../../ir/index.js';
import type { AttributeReader } from '../../../ops/index.js';
import { inputsOf, type Builder, type Rule } from '../../../rewrite/index.js';
import { before, decomposed } from '../adapter.js';
import { rankOf, scalarLike, typeOf } from '../build.js';

/** The input in the type that statistics are kept in. float64 is never narrowed, as in onnxruntime. */
function stashed(b: Builder, x: Value, a: AttributeReader): Value {
  return typeOf(x) === 'float64' ? x : b.cast(x, elementTypeOfCode(a.int('stash_type', 1))!);
}

/** The axes from `axis` on. */
function axesFrom(x: Value, axis: number): number[] {
  return range(axis < 0 ? -axis : rankOf(x) - axis).map((i) => axis + i);
}

/** Divides by the root of the mean square. */
function byRootMeanSquare(b: Builder, x: Value, axes: number[], a: AttributeReader) {
  const meanSquare = b.op('ReduceMean', [b.op('Mul', [x, x]), axes]);
  const root = b.op('Sqrt', [b.op('Add', [meanSquare, a.float('epsilon')])]);
  return { y: b.op('Div', [x, root]), meanSquare, root };
}

function standardize(b: Builder, x: Value, axes: number[], a: AttributeReader) {
  const mean = b.op('ReduceMean', [x, axes]);
  return { mean, ...byRootMeanSquare(b, b.op('Sub', [x, mean]), axes, a) };
}

/** Scales and shifts each channel of `[batch, channels, rest]`. */
function perChannel(b: Builder, x: Value, scale: Value, bias: Value): Value {
  const [times, plus] = [scale, bias].map((values) => b.op('Unsqueeze', [b.cast(values, x.dtype), [1]]));
  return b.op('Add', [b.op('Mul', [x, times]), plus]);
}

/** The shape `[batch, channels, rest]`. */
function channelShape(b: Builder, x: Value): Value {
  return b.join(b.sizesOf(x, 0, 2), b.productOfSizes(b.sizesOf(x, 2)));
}

function likelihoodLoss(b: Builder, [scores, labels, weights]: readonly Value[], a: AttributeReader): Value {
  const classes = b.cast(labels, 'int64');
  const ignored = a.has('ignore_index') ? b.op('Equal', [classes, a.raw('ignore_index', 'int')]) : undefined;
  const counted = (x: Value): Value => (ignored ? b.op('Where', [ignored, 0, x]) : x);
  const chosen = counted(classes);
  const picked = b.op('GatherElements', [scores, b.op('Unsqueeze', [chosen, [1]])], { axis: 1 });
  const weight = weights
    ? b.op('Gather', [weights, chosen])
    : b.op('Expand', [scalarLike(scores, 1), b.op('Shape', [chosen])]);
  const losses = counted(b.op('Mul', [b.op('Neg', [b.op('Squeeze', [picked, [1]])]), weight]));
  if (a.string('reduction') === 'none') return losses;
  const total = (x: Value): Value => b.op('ReduceSum', [x], { keepdims: 0 });
  return a.string('reduction') === 'sum'
    ? total(losses)
    : b.op('Div', [total(losses), total(counted(weight))]);
}

export const normalizationRules: readonly Rule[] = [
  decomposed(17, ['LayerNormalization'], (node, b, a) => {
    const [x, scale, bias] = inputsOf(node);
    const { y, mean, root } = standardize(b, stashed(b, x, a), axesFrom(x, a.int('axis')), a);
    const scaled = b.op('Mul', [b.cast(y, x.dtype), scale]);
    const stash = elementTypeOfCode(a.int('stash_type'))!;
    return [
      bias ? b.op('Add', [scaled, bias]) : scaled,
      b.cast(mean, stash),
      b.cast(b.op('Reciprocal', [root]), stash),
    ];
  }),

  decomposed(23, ['RMSNormalization'], (node, b, a) => {
    const [x, scale] = inputsOf(node);
    const { y } = byRootMeanSquare(b, stashed(b, x, a), axesFrom(x, a.int('axis')), a);
    return b.op('Mul', [b.cast(y, typeOf(scale)), scale]);
  }),

  // The form of opset 18 is withdrawn, and cannot scale each channel.
  decomposed(21, ['GroupNormalization'], (node, b, a) => {
    const [x, scale, bias] = inputsOf(node);
    const groups = a.int('num_groups');
    const width = b.op('Div', [b.productOfSizes(b.sizesOf(x, 1)), groups]);
    const { y } = standardize(b, b.reshape(stashed(b, x, a), b.join(b.sizeAt(x, 0), groups, width)), [2], a);
    const channels = b.reshape(b.cast(y, x.dtype), channelShape(b, x));
    return b.reshape(perChannel(b, channels, scale, bias), b.op('Shape', [x]));
  }),

  before(
    15,
    ['BatchNormalization'],
    '"training_mode" came with opset 14, and mixed types with 15.',
    (node, b, a) => {
      const inputs = inputsOf(node);
      const [x, scale, bias, ...running] = inputs;
      if (!a.flag('training_mode')) {
        const mixed = inputs.some(({ dtype }) => dtype !== x.dtype && dtype !== 'undefined');
        return mixed
          ? b.repeat(
              node,
              inputs.map((input) => b.cast(input, typeOf(x))),
            )
          : undefined;
      }
      const channels = b.reshape(
        stashed(b, x, a),
        x.shape?.length === 1 ? b.join([-1, 1, 1]) : channelShape(b, x),
      );
      const { y, mean, meanSquare } = standardize(b, channels, [0, 2], a);
      const momentum = a.float('momentum');
      const updated = [mean, meanSquare].map((now, i) => {
        const current = b.cast(b.op('Reshape', [now, [-1]]), typeOf(running[i]));
        return b.op('Add', [b.op('Mul', [running[i], momentum]), b.op('Mul', [current, 1 - momentum])]);
      });
      return [b.reshape(b.cast(perChannel(b, y, scale, bias), x.dtype), b.op('Shape', [x])), ...updated];
    },
  ),

  before(
    12,
    ['Dropout'],
    '"training_mode" came with opset 12. Before it, runtimes never dropped anything.',
    (node, b) => {
      const [x, ratio, training] = inputsOf(node);
      const isZero = (value?: Value): boolean => value?.constant?.numbers()[0] === 0;
      if (training && !isZero(training) && !isZero(ratio))
        throw new OpsetError('Dropout in training needs opset 12.');
      return [x, b.op('Expand', [Tensor.scalar('bool', 1), b.op('Shape', [x])])];
    },
  ),

  decomposed(12, ['NegativeLogLikelihoodLoss'], (node, b, a) => likelihoodLoss(b, inputsOf(node), a)),

  decomposed(12, ['SoftmaxCrossEntropyLoss'], (node, b, a) => {
    const logarithms = b.op('LogSoftmax', [node.inputs[0]], { axis: 1 });
    return [likelihoodLoss(b, inputsOf(node).with(0, logarithms), a), logarithms];
  }),
];
