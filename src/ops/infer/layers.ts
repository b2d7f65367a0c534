/** Layers of neural networks: normalisation, losses and quantisation. */
import { range, type ElementType } from '../../ir/index.js';
import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { keepShape } from './elementwise.js';

/** Checks that each of `count` inputs after the first has one value for each channel. */
function perChannel(c: InferContext, count: number): OutputFacts {
  const shape = c.shape(0);
  for (const i of range(count)) c.same(shape?.[1] ?? null, c.ranked(i + 1, 1)[0], 'the numbers of channels');
  return { shape };
}

function inferBatchNormalization(c: InferContext): OutputFacts[] {
  // Old versions may keep statistics for each element instead.
  const result = c.int('spatial', 1) === 0 ? keepShape(c) : perChannel(c, 4);
  return [result, ...range(4).map(() => ({ shape: c.shape(3) }))];
}

function inferLayerNormalization(c: InferContext): OutputFacts[] {
  const shape = c.shape(0);
  const axis = shape ? c.axis(c.int('axis'), shape.length) : 0;
  c.stretches(1, shape);
  c.stretches(2, shape);
  const statistics = {
    dtype: c.dtypeAttribute('stash_type'),
    shape: shape?.map((dim, i) => (i < axis ? dim : 1)),
  };
  return [{ shape }, statistics, statistics];
}

function inferGroupNormalization(c: InferContext): OutputFacts {
  const channels = c.atLeast(0, 2)?.[1];
  if (c.schema.since < 21) return keepShape(c);
  const groups = c.positive('num_groups');
  if (typeof channels === 'number' && channels % groups !== 0) {
    c.fail(`${channels} channels do not divide into ${groups} groups`);
  }
  return perChannel(c, 2);
}

function inferLoss(c: InferContext): OutputFacts[] {
  const scores = c.atLeast(0, 2);
  c.same(scores?.[1] ?? null, c.ranked(2, 1)[0], 'the numbers of classes and of weights');
  const labels = scores ? c.ranked(1, scores.length - 1) : c.shape(1);
  const each = scores
    ?.toSpliced(1, 1)
    .map((dim, i) => c.same(dim, labels![i], 'the sizes of the scores and the labels'));
  const reduces = c.oneOf('reduction', ['mean', 'sum', 'none']) !== 'none';
  return [{ shape: reduces ? [] : (each ?? labels) }, { shape: scores }];
}

function quantized(c: InferContext, dtype: ElementType | undefined): OutputFacts {
  const [shape, scale] = [c.shape(0), c.shape(1)];
  const perAxis =
    scale?.length === 1 && typeof scale[0] === 'number' && scale[0] !== 1 && !c.flag('block_size');
  if (shape && perAxis && c.schema.since >= 13) {
    c.same(
      shape[c.axis(c.int('axis'), shape.length)],
      scale[0],
      'the size of the axis and the number of scales',
    );
  }
  return { dtype, shape };
}

export const layerRules = {
  BatchNormalization: inferBatchNormalization,
  InstanceNormalization: (c) => perChannel(c, 2),
  GroupNormalization: inferGroupNormalization,
  ...each(['LayerNormalization', 'RMSNormalization'], inferLayerNormalization),
  ...each(['LRN', 'MeanVarianceNormalization'], keepShape),
  ...each(['NegativeLogLikelihoodLoss', 'SoftmaxCrossEntropyLoss'], inferLoss),
  QuantizeLinear: (c) =>
    quantized(c, c.dtypeAttribute('output_dtype') ?? (c.inputs[2] ? c.dtype(2) : 'uint8')),
  DequantizeLinear: (c) =>
    quantized(c, c.dtypeAttribute('output_dtype') ?? (c.schema.since < 19 ? 'float32' : c.dtype(1))),
  DynamicQuantizeLinear: (c) => [keepShape(c), { shape: [] }, { shape: [] }],
} satisfies InferRules;
