/** Operators that pick or overwrite elements by position. */
import { IndexError, isStatic, range, sameDim, sliceSpan, type Dim, type Shape } from '../../ir/index.js';
import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { MAX_NAMED_SIZE, productOf, unknownDims } from './dims.js';

/** Refuses known indices that are out of range. They index `axes` of `shape` in turn. */
function checkIndices(c: InferContext, shape: Shape, axes: readonly number[]): void {
  if (!axes.some((axis) => typeof shape[axis] === 'number')) return;
  const indices = c.inputs[1]?.constant?.values() ?? c.inputs[1]?.symbolic ?? [];
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    const axis = axes[i % axes.length];
    const size = shape[axis];
    if (typeof size !== 'number' || index === null || typeof index === 'string') continue;
    if (index < -size || index >= size) {
      throw new IndexError(`index ${index} is out of range for axis ${axis}, which has size ${size}.`);
    }
  }
}

/** Going backward to the greatest int32 or int64, ONNX takes nothing, and onnxruntime goes on to the start. */
const isDisputedEnd = (end: Dim, step: number): boolean =>
  step < 0 && (end === 2 ** 31 - 1 || end === 2 ** 63);

function slicedSize(size: Dim, start: Dim, end: Dim, step: Dim): Dim {
  if (size === 0) return 0;
  if (typeof step !== 'number' || isDisputedEnd(end, step)) return null;
  if (typeof size === 'number' && typeof start === 'number' && typeof end === 'number') {
    return sliceSpan(size, start, end, step)[1];
  }
  const pastEnd = (at: Dim): boolean => sameDim(at, size) || (typeof at === 'number' && at >= MAX_NAMED_SIZE);
  const beforeStart = (at: Dim): boolean => typeof at === 'number' && at < -MAX_NAMED_SIZE;
  if (step === 1 && (start === 0 || beforeStart(start)) && pastEnd(end)) return size;
  if (step === -1 && (start === -1 || pastEnd(start)) && beforeStart(end)) return size;
  return step > 0 && (end === 0 || sameDim(start, end)) ? 0 : null;
}

function inferSlice(c: InferContext): OutputFacts {
  const input = c.shape(0);
  if (!input) return {};
  const [starts, ends] = [c.setting('starts', 1), c.setting('ends', 2)];
  const count = (starts ?? ends)?.length;
  const given =
    c.inputs[3] || c.has('axes') ? c.setting('axes', 3) : count === undefined ? undefined : range(count);
  if (!isStatic(given)) return { shape: unknownDims(input.length) };
  const steps = c.inputs[4] ? c.list(4) : given.map(() => 1);
  if ([starts, ends, steps].some((list) => list && list.length !== given.length)) {
    c.fail('the starts, ends, axes and steps must be equally many');
  }
  if (steps?.includes(0)) throw new IndexError('the step of a slice cannot be 0.');
  const shape = input.slice();
  c.axes(given, input.length).forEach((axis, i) => {
    shape[axis] = slicedSize(input[axis], starts?.[i] ?? null, ends?.[i] ?? null, steps?.[i] ?? null);
  });
  const elements = c.elements(0);
  if (!elements || given.length !== 1 || !isStatic(starts) || !isStatic(ends) || !isStatic(steps))
    return { shape };
  if (isDisputedEnd(ends[0], steps[0])) return { shape };
  const [first, length] = sliceSpan(elements.length, starts[0], ends[0], steps[0]);
  return { shape, symbolic: range(length).map((i) => elements[first + i * steps[0]]) };
}

function inferGather(c: InferContext): OutputFacts {
  const [data, indices] = [c.atLeast(0, 1), c.shape(1)];
  if (!data) return {};
  const axis = c.axis(c.int('axis'), data.length);
  checkIndices(c, data, [axis]);
  if (!indices) return {};
  const elements = c.elements(0);
  const symbolic =
    elements && c.elements(1)?.map((at) => (typeof at === 'number' ? (elements.at(at) ?? null) : null));
  return { shape: data.slice(0, axis).concat(indices, data.slice(axis + 1)), symbolic };
}

/** Checks indices that have one entry for each element picked or written, and gives their shape. */
function elementIndices(c: InferContext): Shape | undefined {
  const data = c.atLeast(0, 1);
  if (!data) return c.shape(1);
  const indices = c.ranked(1, data.length);
  const axis = c.axis(c.int('axis'), data.length);
  indices.forEach((count, i) => {
    const size = data[i];
    if (i !== axis && typeof count === 'number' && typeof size === 'number' && count > size) {
      c.fail(`along axis ${i} there are ${count} indices for ${size} elements`);
    }
  });
  checkIndices(c, data, [axis]);
  return indices;
}

/** Checks indices whose last axis holds coordinates, and gives the shape of what they select. */
function selectedByCoordinates(c: InferContext): Shape | undefined {
  const batch = c.int('batch_dims', 0);
  if (batch < 0) c.badAttribute('batch_dims', 'at least 0');
  const [data, indices] = [c.atLeast(0, batch), c.atLeast(1, batch + 1)];
  const depth = indices?.at(-1);
  if (!data || !indices || typeof depth !== 'number') return undefined;
  if (batch + depth > data.length)
    c.fail(`${depth} coordinates are too many for ${data.length - batch} axes`);
  checkIndices(
    c,
    data,
    range(depth).map((i) => batch + i),
  );
  const outer = indices
    .slice(0, -1)
    .map((dim, i) => (i < batch ? c.same(data[i], dim, 'the batch sizes') : dim));
  return outer.concat(data.slice(batch + depth));
}

function scatterInto(c: InferContext, selected: Shape | undefined): OutputFacts {
  c.oneOf('reduction', ['none', 'add', 'mul', 'max', 'min']);
  if (selected) {
    c.ranked(2, selected.length).forEach((dim, i) =>
      c.same(dim, selected[i], `along axis ${i}, the sizes of the updates and of the selection`),
    );
  }
  return { shape: c.shape(0) };
}

function inferCompress(c: InferContext): OutputFacts {
  c.ranked(1, 1);
  if (!c.has('axis')) return { shape: [null] };
  const shape = c.shape(0);
  return { shape: shape?.with(c.axis(c.int('axis'), shape.length), null) };
}

function inferUnique(c: InferContext): OutputFacts[] {
  const input = c.shape(0);
  const list = { shape: [null] };
  if (!c.has('axis')) return [list, list, { shape: [input ? productOf(input) : null] }, list];
  if (!input) return [{}, list, list, list];
  const axis = c.axis(c.int('axis'), input.length);
  return [{ shape: input.with(axis, null) }, list, { shape: [input[axis]] }, list];
}

export const indexingRules = {
  Slice: inferSlice,
  Gather: inferGather,
  GatherElements: (c) => ({ shape: elementIndices(c) }),
  GatherND: (c) => ({ shape: selectedByCoordinates(c) }),
  ...each(['Scatter', 'ScatterElements'], (c) => scatterInto(c, elementIndices(c))),
  ScatterND: (c) => scatterInto(c, selectedByCoordinates(c)),
  Compress: inferCompress,
  Unique: inferUnique,
  // For a scalar, ONNX says no rows and onnxruntime gives one.
  NonZero: (c) => ({ shape: [c.shape(0)?.length || null, null] }),
  Trilu: (c) => ({ shape: c.atLeast(0, 2) }),
  ReverseSequence: (c) => {
    const shape = c.atLeast(0, 2);
    const [batch] = c.axes([c.int('batch_axis'), c.int('time_axis')], 2);
    c.same(shape?.[batch] ?? null, c.ranked(1, 1)[0], 'the batch size and the number of lengths');
    return { shape };
  },
} satisfies InferRules;
