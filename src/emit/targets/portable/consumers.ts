/** Spellings that every consumer takes, for nodes that one of them refuses or misreads. Each rule's name says which. */
import { fromFront, numbersOf, reducedAxes } from '../../../analysis/index.js';
import { holds, isStatic, range, Tensor, type Shape, type Value } from '../../../ir/index.js';
import { attributesOf, each, operatorsWith } from '../../../ops/index.js';
import { resolve, spansOf } from '../../../optimize/spans.js';
import { nodeRule, type Builder, type Rule } from '../../../rewrite/index.js';
import { setAttributes } from '../../opsets/adapter.js';
import { through } from '../onnxruntime/missing/carriers.js';
import { only, whereMissing } from '../onnxruntime/row.js';

/** A list of indices up to this long is small beside the array that it reorders. */
const MAX_INDICES = 1024;

/** A Reshape to a shape with at most one dynamic size, and none of 0. */
function reshapeTo(b: Builder, x: Value, shape: Shape): Value | undefined {
  const sizes = shape.map((dim) => (typeof dim === 'number' ? dim : -1));
  const isPlain = sizes.indexOf(-1) === sizes.lastIndexOf(-1) && !sizes.includes(0);
  return isPlain ? b.op('Reshape', [x, Tensor.ints(sizes)]) : undefined;
}

/** They come after the optimiser, which would undo some. */
export const CONSUMER_ROWS: readonly Rule[] = [
  nodeRule(
    'OpenCV 4 does not read it from the weights.',
    ['Conv', 'ConvTranspose'],
    ([, weights], _, node) => {
      const kernel = weights.shape?.slice(2);
      if (isStatic(kernel) && !node.attributes.has('kernel_shape'))
        setAttributes(node, { kernel_shape: kernel });
      return undefined;
    },
  ),

  nodeRule('OpenCV 4 counts back from the wrong rank.', ['Concat'], ([{ shape }], _, node) => {
    const axis = attributesOf(node).int('axis');
    if (shape && axis < 0) setAttributes(node, { axis: axis + shape.length });
    return undefined;
  }),

  nodeRule('OpenCV fails on a list of all the axes.', operatorsWith('reduction'), ([x, axes], b, node) =>
    axes && x.shape?.length && reducedAxes(node)?.length === x.shape.length
      ? b.repeat(node, [x], { noop_with_empty_axes: undefined })
      : undefined,
  ),

  nodeRule(
    'OpenCV 4 adds one axis at a time, and takes a vector for a matrix.',
    ['Unsqueeze'],
    ([x, given], b, node) => {
      const [axes, { shape }] = [numbersOf(given), node.outputs[0]];
      if (!axes || !shape || (axes.length === 1 && shape.length !== 2)) return undefined;
      const ascending = axes.map((axis) => fromFront(axis, shape.length)).sort((p, q) => p - q);
      return reshapeTo(b, x, shape) ?? ascending.reduce((wider, axis) => b.unsqueeze(wider, [axis]), x);
    },
  ),

  nodeRule(
    'OpenCV 4 leaves stale numbers in a vector of indices that reuses the memory of an earlier result.',
    ['ArgMax', 'ArgMin'],
    ([x], b, node) => {
      const a = attributesOf(node);
      // With fewer than two nodes before it, no memory has been freed.
      const isDeep = x.producer?.inputs.some((input) => input?.producer);
      if (x.shape?.length !== 2 || a.flag('keepdims') || !isDeep) return undefined;
      return b.squeeze(b.repeat(node, [x], { keepdims: 1 })[0], [fromFront(a.int('axis'), 2)]);
    },
  ),

  nodeRule('jax-js misreads a negative index.', ['Gather'], ([x, index], b, node) => {
    const size = x.shape?.at(attributesOf(node).int('axis'));
    const places = (index.constant?.size ?? Infinity) <= MAX_INDICES ? numbersOf(index)! : [];
    if (typeof size !== 'number' || !places.some((at) => at < 0) || places.some((at) => at < -size))
      return undefined;
    const forward = places.map((at) => fromFront(at, size));
    return b.again(node, [x, Tensor.of('int64', index.constant!.shape, forward)]);
  }),

  nodeRule('OpenCV 4 and jax-js cannot slice backwards.', ['Slice'], ([x], b, node) => {
    const spans = [...(spansOf(node) ?? [])];
    const isShort = ([axis]: (typeof spans)[number]): boolean =>
      typeof x.shape![axis] === 'number' && x.shape![axis] <= MAX_INDICES;
    if (!spans.some(([, { step }]) => step < 0) || !spans.every(isShort)) return undefined;
    return spans.reduce((part, [axis, span]) => {
      const { first, count } = resolve(span, x.shape![axis] as number);
      return b.op('Gather', [part, Tensor.ints(range(count).map((i) => first + i * span.step))], { axis });
    }, x);
  }),

  nodeRule(
    'Shape picks a run of sizes itself.',
    ['Gather'],
    ([{ producer }, index], b) => {
      const rank = producer?.is('Shape') ? producer.inputs[0]!.shape?.length : undefined;
      const axes =
        rank && index.shape?.length === 1
          ? numbersOf(index)?.map((axis) => fromFront(axis, rank))
          : undefined;
      if (!axes?.length || !rank || producer!.attributes.size > 0) return undefined;
      if (!axes.every((axis, i) => axis === axes[0] + i && axis >= 0 && axis < rank)) return undefined;
      return axes.length === rank
        ? producer!.outputs[0]
        : b.op('Shape', producer!.inputs, { start: axes[0], end: axes[0] + axes.length });
    },
    { since: 15 },
  ),
];

/** They come before onnxruntime's fallbacks, and also meet the nodes that break up its optimiser's hazards. */
export const CONSUMER_FALLBACKS: readonly Rule[] = [
  // An Add would bring the hazard back. Neither of these is in any of the optimiser's patterns.
  nodeRule('jax-js has no Sum.', ['Sum'], (inputs, b) => {
    if (inputs.length === 1) return b.op('Max', inputs);
    const mean = inputs.findIndex(({ producer }) => producer?.is('ReduceMean'));
    const other = inputs.length === 2 && mean >= 0 ? inputs[1 - mean] : undefined;
    // Subtracting a constant that is 0 as a float32 would be dropped.
    return other && !numbersOf(other)?.some((n) => Math.fround(n) === 0)
      ? b.op('Sub', [inputs[mean], b.op('Neg', [other])])
      : undefined;
  }),

  ...whereMissing(
    'jax-js has no uint8, and TensorRT has it only at the edge.',
    only('bool'),
    each([...operatorsWith('ordering'), 'Pad', 'Trilu', 'Where'], through(holds, ['int32', 'float32'])),
  ),
];
