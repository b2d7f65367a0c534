/** Before opset 13, Softmax, LogSoftmax and Hardmax worked on all the axes from `axis` on, taken as one. */
import type { Node, OpName, Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import { findMatch, pattern as p } from '../../rewrite/index.js';

/** The operators whose `axis` changed its meaning. */
export const SOFTMAXES = ['Softmax', 'LogSoftmax', 'Hardmax'] as const satisfies OpName[];

/** Whether the old and the new meaning of `axis` agree on `x`: no later axis holds more than one element. */
export function actsAsLastAxis({ shape }: Value, axis: number): boolean {
  return axis === -1 || (shape?.slice(axis).every((size, i) => i === 0 || size === 1) ?? false);
}

const rows = p.Flatten('x');
const restored = p.Reshape(p.either(p.Softmax(rows), p.LogSoftmax(rows), p.Hardmax(rows)), 'target').shared();

/** Recognises `Reshape(Softmax(Flatten(x)), Shape(x))` by its last node. Old opsets say that with one. */
export function flattenedSoftmax(reshape: Node): { opType: OpName; x: Value; axis: number } | undefined {
  return findMatch(restored, reshape.outputs[0], ({ captures, nodes: [, softmax, flatten] }) => {
    const [x, { producer, constant }] = [captures.x!, captures.target!];
    const axis = attributesOf(flatten).int('axis');
    const restores = producer
      ? producer.is('Shape') && producer.inputs[0] === x && producer.attributes.size === 0
      : x.shape && String(constant?.numbers()) === String(x.shape);
    const matches = restores && Math.abs(attributesOf(softmax).int('axis')) === 1 && axis !== x.shape?.length;
    return matches ? { opType: softmax.op!, x, axis } : undefined;
  });
}
