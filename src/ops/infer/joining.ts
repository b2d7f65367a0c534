/** Operators that join, split, repeat or pad along axes. */
import { dimsDiffer, isStatic, range, type Dim, type Shape } from '../../ir/index.js';
import { MAX_SYMBOLIC, type InferContext, type InferRules, type OutputFacts } from './context.js';
import { sizesFrom } from './creation.js';
import { addDims, multiplyDims, unknownDims } from './dims.js';

function joinedElements(c: InferContext, shape: Shape): Shape | undefined {
  const [length] = shape;
  if (shape.length !== 1 || typeof length !== 'number' || length > MAX_SYMBOLIC) return undefined;
  const parts = c.inputs.map((_, i) => c.elements(i));
  if (!parts.some(Boolean)) return undefined;
  return parts.flatMap((part, i) => part ?? unknownDims(c.shape(i)![0] as number));
}

function inferConcat(c: InferContext): OutputFacts {
  const shapes = c.inputs.map((_, i) => c.shape(i));
  const first = shapes.find(Boolean);
  if (!first) return {};
  if (first.length === 0)
    c.fail('a scalar has no axis to join along', 'Stack scalars, or add an axis first.');
  const axis = c.axis(c.int('axis', 1), first.length);
  const shape = first.with(axis, 0);
  for (const part of shapes) {
    if (part && part.length !== first.length)
      c.fail(`they have ${first.length} and ${part.length} dimensions`);
    for (let i = 0; i < shape.length; i++) {
      const size = part?.[i] ?? null;
      if (i === axis) shape[i] = addDims(shape[i], size);
      else if (size !== shape[i])
        shape[i] = c.same(
          shape[i],
          size,
          `to join along axis ${axis}, the sizes of axis ${i} must be equal, but`,
        );
    }
  }
  return { shape, symbolic: joinedElements(c, shape) };
}

function evenParts(c: InferContext, size: Dim, count: number): Shape {
  if (count === 1) return [size];
  if (typeof size !== 'number') return unknownDims(count);
  const part = Math.ceil(size / count);
  const last = size - part * (count - 1);
  // From opset 18 the last part may be smaller.
  if (last < 0 || (last !== part && c.schema.since < 18)) {
    c.fail(`a size of ${size} does not split into ${count} equal parts`, 'Give the size of each part.');
  }
  return range(count).map((i) => (i < count - 1 ? part : last));
}

/** Refuses parts that do not add up to the size of the axis that they split. */
export function checkPartsFill(c: InferContext, parts: Shape, size: Dim): void {
  const total = parts.reduce(addDims, 0);
  if (dimsDiffer(total, size)) c.fail(`the parts add up to ${total}, but the axis has size ${size}`);
}

function splitSizes(c: InferContext, size: Dim): Shape {
  const count = c.outputCount;
  if (c.has('num_outputs') && c.int('num_outputs') !== count) {
    c.badAttribute('num_outputs', `the number of outputs, ${count}`);
  }
  const sizes = sizesFrom(c, c.setting('split', 1)) ?? unknownDims(count);
  if (sizes.length === 0) return evenParts(c, size, count);
  if (sizes.length !== count) c.fail(`there are ${sizes.length} sizes for ${count} parts`);
  checkPartsFill(c, sizes, size);
  return sizes;
}

function inferSplit(c: InferContext): OutputFacts[] {
  const shape = c.shape(0);
  if (!shape) return [];
  const axis = c.axis(c.int('axis', 0), shape.length);
  const sizes = splitSizes(c, shape[axis]);
  const elements = isStatic(sizes) ? c.elements(0)?.slice() : undefined;
  return sizes.map((size) => ({
    shape: shape.with(axis, size),
    symbolic: elements?.splice(0, size as number),
  }));
}

function inferTile(c: InferContext): OutputFacts {
  const input = c.shape(0);
  // The first version repeats along one axis, and takes both numbers as floats.
  if (c.schema.since < 6) return { shape: input && unknownDims(input.length) };
  const repeats = sizesFrom(c, c.list(1));
  const shape = input ?? (repeats && unknownDims(repeats.length));
  if (shape && repeats && shape.length !== repeats.length) {
    c.fail(`there are ${repeats.length} repeat counts for ${shape.length} axes`);
  }
  return { shape: shape?.map((dim, i) => multiplyDims(dim, repeats?.[i] ?? null)) };
}

function inferPad(c: InferContext): OutputFacts {
  const pads = c.setting(c.schema.since < 2 ? 'paddings' : 'pads', 1);
  c.oneOf('mode', ['constant', 'reflect', 'edge', 'wrap']);
  const input = c.shape(0) ?? (pads && !c.inputs[3] ? unknownDims(pads.length >> 1) : undefined);
  if (!input) return {};
  const given = c.inputs[3] ? c.list(3) : range(input.length);
  if (!isStatic(given)) return { shape: unknownDims(input.length) };
  const axes = c.axes(given, input.length);
  if (pads && pads.length !== 2 * axes.length) {
    c.fail(`${axes.length} axes need ${2 * axes.length} pad widths, not ${pads.length}`);
  }
  const shape = input.slice();
  axes.forEach((axis, i) => {
    shape[axis] = addDims(input[axis], pads ? addDims(pads[i], pads[i + axes.length]) : null);
  });
  return { shape: sizesFrom(c, shape) };
}

export const joiningRules = {
  Concat: inferConcat,
  Split: inferSplit,
  Tile: inferTile,
  Pad: inferPad,
} satisfies InferRules;
