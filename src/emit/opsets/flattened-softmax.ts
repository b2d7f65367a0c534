/** Before opset 13, Softmax, LogSoftmax and Hardmax worked on all the axes from `axis` on, taken as one. */
import type { Node, OpName, Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';

/** The operators whose `axis` changed its meaning. */
export const SOFTMAXES = ['Softmax', 'LogSoftmax', 'Hardmax'] as const satisfies OpName[];

/** Whether the old and the new meaning of `axis` agree on `x`: no later axis holds more than one element. */
export function actsAsLastAxis({ shape }: Value, axis: number): boolean {
  return axis === -1 || (shape?.slice(axis).every((size, i) => i === 0 || size === 1) ?? false);
}

/** Recognises `Reshape(Softmax(Flatten(x)), Shape(x))` by its last node. Old opsets say that with one. */
export function flattenedSoftmax(reshape: Node): { opType: string; x: Value; axis: number } | undefined {
  const [data, target] = reshape.inputs;
  const softmax = data?.producer;
  const flatten = softmax?.inputs[0]?.producer;
  if (!softmax || !SOFTMAXES.some((name) => softmax.is(name)) || !flatten?.is('Flatten')) return undefined;
  const x = flatten.inputs[0]!;
  const axis = attributesOf(flatten).int('axis');
  const source = target?.producer;
  const restores = source
    ? source.is('Shape') && source.inputs[0] === x && source.attributes.size === 0
    : x.shape && String(target?.constant?.numbers()) === String(x.shape);
  const matches = restores && Math.abs(attributesOf(softmax).int('axis')) === 1 && axis !== x.shape?.length;
  return matches ? { opType: softmax.opType, x, axis } : undefined;
}
