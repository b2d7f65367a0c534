/** Slices with constant bounds. */
import { fromFront } from '../analysis/index.js';
import { numbersOf } from '../analysis/values.js';
import { range, sliceSpan, Tensor, type Dim, type Node, type Value } from '../ir/index.js';
import type { Builder } from '../rewrite/builder.js';

/** `start:end:step` as ONNX reads it. A bound past every size is infinite. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly step: number;
}

/** A whole axis, backwards. */
export const BACKWARDS: Span = { start: -1, end: -Infinity, step: -1 };

/** Exporters write this or more for "to the end". */
const FAR = 2 ** 31 - 1;

const widen = (bound: number): number => (Math.abs(bound) >= FAR ? bound * Infinity : bound);

/** A Slice's spans by axis, if they are all known. */
export function spansOf(node: Node): Map<number, Span> | undefined {
  const [x, ...given] = node.inputs;
  const [starts, ends] = given.map(numbersOf);
  if (!starts || !ends || !x?.shape || x.shape.some((dim) => typeof dim === 'number' && dim >= FAR))
    return undefined;
  const axes = given[2] ? numbersOf(given[2]) : range(starts.length);
  const steps = given[3] ? numbersOf(given[3]) : starts.map(() => 1);
  // Runtimes disagree with the standard on a backward slice that ends far ahead.
  if (
    !axes ||
    !steps ||
    steps.some((step, i) => step === 0 || Math.abs(step) >= FAR || (step < 0 && ends[i] >= FAR))
  )
    return undefined;
  const rank = x.shape.length;
  return new Map(
    axes.map((axis, i) => [
      fromFront(axis, rank),
      { start: widen(starts[i]), end: widen(ends[i]), step: steps[i] },
    ]),
  );
}

/** The first position that a span takes on an axis of known size, and how many it takes. */
export function resolve({ start, end, step }: Span, size: number): { first: number; count: number } {
  const [first, count] = sliceSpan(size, start, end, step);
  return { first, count };
}

/** Whether a span takes every position, in order. */
export function isWhole(span: Span, size: Dim): boolean {
  if (typeof size === 'number') return span.step > 0 && resolve(span, size).count === size;
  return span.start === 0 && span.end === Infinity && span.step === 1;
}

/** Records a Slice, unless it would take everything. */
export function slice(b: Builder, x: Value, given: Iterable<readonly [axis: number, span: Span]>): Value {
  const spans = Array.from(given).filter(([axis, span]) => !isWhole(span, x.shape![axis]));
  if (spans.length === 0) return x;
  const limit = Number.MAX_SAFE_INTEGER;
  const [starts, ends, steps] = (['start', 'end', 'step'] as const).map((part) =>
    spans.map(([, span]) => Math.min(Math.max(span[part], -limit), limit)),
  );
  const strides = steps.every((step) => step === 1) ? undefined : Tensor.ints(steps);
  return b.op('Slice', [x, Tensor.ints(starts), Tensor.ints(ends), spans.map(([axis]) => axis), strides]);
}
