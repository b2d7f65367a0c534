/** Operators that work along axes: reductions, running totals, softmax and sorting. */
import { isStatic, range, type Shape } from '../../ir/index.js';
import { each, operatorsWith } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { productOf, unknownDims } from './dims.js';
import { heldBy } from './symbolic.js';

function reduced(c: InferContext, shape: Shape, axes: readonly number[]): Shape {
  return c.flag('keepdims')
    ? shape.map((dim, i) => (axes.includes(i) ? 1 : dim))
    : shape.filter((_, i) => !axes.includes(i));
}

function inferReduce(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  const axes = c.setting('axes', 1);
  if (axes?.length === 0) {
    if (c.flag('noop_with_empty_axes')) return { shape };
    return { shape: c.flag('keepdims') ? shape?.map(() => 1) : [] };
  }
  if (!shape) return {};
  if (isStatic(axes))
    return {
      shape: reduced(
        c,
        shape,
        axes.map((axis) => c.axis(axis, shape.length)),
      ),
    };
  if (axes?.length === shape.length) return { shape: reduced(c, shape, range(shape.length)) };
  if (c.flag('keepdims')) return { shape: shape.map((dim) => (dim === 1 ? 1 : null)) };
  return axes && axes.length < shape.length ? { shape: unknownDims(shape.length - axes.length) } : {};
}

function inferReduceProd(c: InferContext): OutputFacts {
  const { shape } = inferReduce(c);
  const elements = shape && productOf(shape) === 1 ? c.elements(0) : undefined;
  return { shape, symbolic: elements && [heldBy(c.dtype(0), productOf(elements))] };
}

function inferArgExtreme(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  if (!shape) return {};
  const axis = c.axis(c.int('axis'), shape.length);
  const result = reduced(c, shape, [axis]);
  if (shape[axis] === 0 && isStatic(result) && !result.includes(0)) {
    c.fail(`axis ${axis} is empty, so it has no ${c.schema.op === 'ArgMax' ? 'greatest' : 'least'} element`);
  }
  return { shape: result };
}

function inferTopK(c: InferContext): OutputFacts[] {
  const input = c.shape(0);
  if (!input) return [];
  const axis = c.axis(c.int('axis'), input.length);
  const k = c.schema.since < 10 ? c.int('k') : c.scalar(1);
  const size = input[axis];
  if (typeof k === 'number' && k < 0) c.fail(`k cannot be ${k}`);
  if (typeof k === 'number' && typeof size === 'number' && k > size) {
    c.fail(`k is ${k}, but axis ${axis} has only ${size} elements`);
  }
  const shape = input.with(axis, k);
  return [{ shape }, { shape }];
}

/** The rule of an operator that keeps its input's shape, and whose `axis` attribute must exist in it. */
export function alongAxis(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  const axis = c.int('axis');
  // Before opset 11 the axis is where the input is cut into a matrix, which may be its end.
  if (shape && !(c.schema.since < 11 && axis === shape.length)) c.axis(axis, shape.length);
  return { shape };
}

export const reductionRules = {
  ...each(operatorsWith('reduction'), inferReduce),
  ReduceProd: inferReduceProd,
  ...each(['ArgMax', 'ArgMin'], inferArgExtreme),
  ...each(['CumSum', 'CumProd'], (c) => {
    const [shape, axis] = [c.shape(0), c.scalar(1)];
    if (shape && typeof axis === 'number') c.axis(axis, shape.length);
    return { shape };
  }),
  ...each(['Hardmax', 'LogSoftmax', 'LpNormalization', 'Softmax'], alongAxis),
  TopK: inferTopK,
} satisfies InferRules;
