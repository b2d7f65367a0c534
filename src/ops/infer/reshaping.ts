/** Operators that keep the elements and change the shape. */
import {
  broadcastShapes,
  dimsDiffer,
  formatShape,
  isStatic,
  range,
  ShapeError,
  formatType,
  type Dim,
  type Shape,
} from '../../ir/index.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { filledElements, sizesFrom } from './creation.js';
import { multiplyDims, productOf, unknownDims } from './dims.js';

/** The facts of a result that holds its input's elements in their order. */
function rearranged(c: InferContext, shape: Shape | undefined): OutputFacts {
  const elements = shape && shape.length <= 1 ? c.elements(0) : undefined;
  if (!elements) return { shape };
  return { shape: shape!.length === 0 ? shape : [elements.length], symbolic: elements };
}

function refuseReshape(c: InferContext, target: Shape, reason: string): never {
  throw new ShapeError(
    `${formatType(c.inputs[0]?.type)} cannot take the shape ${formatShape(target)}: ${reason}.`,
  );
}

/** The size that `whole` leaves for one more axis beside `others`, none of which is 0. Equal names cancel. */
function remainingSize(whole: Shape, others: Shape): Dim {
  const left = whole.slice();
  let divisor = 1;
  for (const dim of others) {
    if (typeof dim === 'number') divisor *= dim;
    else if (dim !== null && left.includes(dim)) left.splice(left.indexOf(dim), 1);
    else return null;
  }
  const factor = productOf(left.filter((dim) => typeof dim === 'number')) as number;
  if (factor % divisor !== 0) return null;
  return multiplyDims(factor / divisor, productOf(left.filter((dim) => typeof dim !== 'number')));
}

/** Each size that the target asks for, with 0 resolved where it means "as in the input". */
function targetSizes(c: InferContext, target: Shape, input: Shape | undefined): Dim[] {
  if (c.flag('allowzero')) return target.slice();
  return target.map((size, i) => {
    const beyond = input !== undefined && i >= input.length;
    if (size === 0 && beyond) refuseReshape(c, target, `0 copies a size, and there is no axis ${i} to copy`);
    if (size === 0) return input?.[i] ?? null;
    // A name may be 0 at run time, and would then copy.
    return typeof size === 'string' && !beyond && input?.[i] !== size && input?.[i] !== 0 ? null : size;
  });
}

function inferReshape(c: InferContext): OutputFacts {
  const target = c.setting('shape', 1);
  if (!target) return {};
  const input = c.shape(0);
  const free = target.indexOf(-1);
  if (target.some((size) => typeof size === 'number' && size < -1))
    refuseReshape(c, target, 'a size is negative');
  if (target.lastIndexOf(-1) !== free) refuseReshape(c, target, 'only one size may be -1');
  const shape = targetSizes(c, target, input);
  if (free >= 0) shape[free] = null;
  if (!input) return { shape };

  const size = productOf(input);
  const open = free >= 0 ? free : shape.indexOf(null);
  if (open < 0) {
    const wanted = productOf(shape);
    if (dimsDiffer(size, wanted)) refuseReshape(c, target, `it has ${size} elements, not ${wanted}`);
    return rearranged(c, shape);
  }
  // An axis that is copied cancels even where its size is unknown or 0.
  const copied = (i: number): boolean => free >= 0 && target[i] === 0 && !c.flag('allowzero');
  const whole = input.filter((_, i) => !copied(i));
  const others = shape.filter((_, i) => i !== open && !copied(i));
  if (others.includes(0)) {
    if (free >= 0) refuseReshape(c, target, 'beside a size of 0, -1 could be anything');
  } else if (free >= 0 || isStatic(others)) {
    // Without a -1, a name among the others may be 0, and then the open size is free.
    shape[open] = remainingSize(whole, others);
    if (shape[open] === null && isStatic(input) && isStatic(others) && size !== 0) {
      refuseReshape(c, target, `its ${size} elements do not divide evenly among the other sizes`);
    }
  }
  return rearranged(c, shape);
}

function inferFlatten(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  const given = c.int('axis');
  if (!shape) return { shape: [given === 0 ? 1 : null, null] };
  const axis = given === shape.length ? given : c.axis(given, shape.length);
  return { shape: [productOf(shape.slice(0, axis)), productOf(shape.slice(axis))] };
}

function inferSqueeze(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  const axes = c.setting('axes', 1);
  if (!shape || !axes) return {};
  if (axes.length === 0)
    return isStatic(shape)
      ? rearranged(
          c,
          shape.filter((dim) => dim !== 1),
        )
      : {};
  if (!isStatic(axes)) {
    if (axes.length > shape.length) c.fail(`${axes.length} axes cannot be removed from ${shape.length}`);
    return rearranged(c, unknownDims(shape.length - axes.length));
  }
  const removed = axes.map((axis) => c.axis(axis, shape.length));
  for (const axis of removed) {
    if (dimsDiffer(shape[axis], 1))
      c.fail(`axis ${axis} has size ${shape[axis]}, and only size 1 can be removed`);
  }
  return rearranged(
    c,
    shape.filter((_, i) => !removed.includes(i)),
  );
}

function inferUnsqueeze(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  const axes = c.setting('axes', 1);
  if (!shape || !axes) return {};
  const rank = shape.length + axes.length;
  if (!isStatic(axes)) return rearranged(c, new Array<Dim>(rank).fill(productOf(shape) === 1 ? 1 : null));
  const added = new Set(c.axes(axes, rank));
  let next = 0;
  return rearranged(
    c,
    range(rank).map((i) => (added.has(i) ? 1 : shape[next++])),
  );
}

function inferTranspose(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  if (!c.has('perm')) return { shape: shape?.toReversed() };
  const perm = c.ints('perm');
  if (shape && perm.length !== shape.length) {
    c.fail(`the order [${perm.join(',')}] must name each of the ${shape.length} axes once`);
  }
  return { shape: c.axes(perm, perm.length).map((axis) => shape?.[axis] ?? null) };
}

function inferExpand(c: InferContext): OutputFacts {
  const input = c.shape(0);
  const target = sizesFrom(c, c.list(1));
  if (!input || !target) return {};
  const shape = broadcastShapes(input, target);
  if (!shape) {
    throw new ShapeError(
      `${formatType(c.inputs[0]?.type)} does not broadcast to ${formatShape(target)}: ` +
        'counted from the last axis, sizes must be equal or 1.',
    );
  }
  const elements = c.elements(0);
  return { shape, symbolic: elements?.length === 1 ? filledElements(shape, elements[0]) : undefined };
}

export const reshapingRules = {
  Reshape: inferReshape,
  Flatten: inferFlatten,
  Squeeze: inferSqueeze,
  Unsqueeze: inferUnsqueeze,
  Transpose: inferTranspose,
  Expand: inferExpand,
} satisfies InferRules;
