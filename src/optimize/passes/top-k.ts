/** Finds only the first or last few of a sorted axis, where no more are read. */
import { fromFront } from '../../analysis/index.js';
import { elementsOf, scalarOf } from '../../analysis/values.js';
import { sameDim, type Dim, type Node, type Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';
import { BACKWARDS, resolve, slice, spansOf, type Span } from '../spans.js';

/** The values and the indices may each be read once. With more readers one sort is cheaper. */
const MAX_READERS = 2;

/** A read that needs only `count` elements from one end of an axis, and its span within those. */
interface Extent {
  readonly count: number;
  readonly atEnd: boolean;
  readonly span: Span;
}

function extentOf(span: Span, size: Dim): Extent | undefined {
  const { start, end, step } = span;
  if (typeof size === 'number') {
    const { first, count } = resolve(span, size);
    const last = first + (count - 1) * step;
    const [low, high] = [Math.min(first, last), Math.max(first, last) + 1];
    if (count === 0) return undefined;
    const atEnd = size - low < high;
    // Counted from the end that is kept, the bounds hold for the shorter axis too.
    const stop = last + Math.sign(step);
    const [shift, isOpen] = atEnd ? [size, stop === size] : [0, stop < 0];
    const within = { start: first - shift, end: isOpen ? step * Infinity : stop - shift, step };
    return { count: atEnd ? size - low : high, atEnd, span: within };
  }
  if (step > 0 && start >= 0 && end > 0) return { count: end, atEnd: false, span };
  if (start >= 0 || (end >= 0 && end < Infinity)) return undefined;
  return { count: step > 0 ? -start : Math.max(-start, -end - 1), atEnd: true, span };
}

/** A TopK that only a few slices and picks read. */
function sortOf({ producer }: Value): { node: Node; x: Value; axis: number; length: Dim } | undefined {
  if (!producer?.is('TopK') || !attributesOf(producer).flag('sorted')) return undefined;
  const [x, k] = producer.inputs as Value[];
  if (!x.shape || producer.outputs.reduce((sum, value) => sum + value.useCount, 0) > MAX_READERS)
    return undefined;
  const isPartial = ({ node, index }: Value['uses'][number]): boolean =>
    index === 0 && (node.is('Slice') || node.is('Gather'));
  if (!producer.outputs.every((value) => value.uses.every(isPartial))) return undefined;
  const axis = fromFront(attributesOf(producer).int('axis'), x.shape.length);
  return { node: producer, x, axis, length: elementsOf(k)?.[0] ?? null };
}

/** The first elements of a sorted value, or its last ones backwards. */
function few(b: Builder, sorted: Value, { count, atEnd }: Omit<Extent, 'span'>): Value | undefined {
  const { node, x, axis, length } = sortOf(sorted)!;
  const isFull = sameDim(length, x.shape![axis]);
  if (typeof length === 'number' ? count >= length : !isFull || count === Infinity) return undefined;
  // A smaller k would not fail on too short an axis, as this one does.
  if (!isFull && (atEnd || typeof x.shape![axis] !== 'number')) return undefined;
  b.standingFor([node]);
  const size = b.sizeAsVector(x, axis);
  const k = b.op('Min', [size, [count]]);
  const output = node.outputs.indexOf(sorted);
  if (!atEnd) return b.repeat(node, [x, k])[output];
  // Equal elements come in the order of their indices, so the last ones backwards are found in the mirror image.
  const largest = !attributesOf(node).flag('largest');
  const found = b.opMulti('TopK', [slice(b, x, [[axis, BACKWARDS]]), k], { axis, largest })[output];
  return output === 0 ? found : b.op('Sub', [b.op('Sub', [size, 1]), found]);
}

export const topK: Pass = {
  name: 'top-k',
  rules: [
    nodeRule('slice of a sort', ['Slice'], ([sorted], b, node) => {
      const axis = sortOf(sorted)?.axis ?? -1;
      const spans = axis < 0 ? undefined : spansOf(node);
      const extent = spans?.has(axis) ? extentOf(spans.get(axis)!, sorted.shape![axis]) : undefined;
      const found = extent && few(b, sorted, extent);
      if (!spans || !found) return undefined;
      const { count, atEnd, span } = extent;
      const takesAll = span.step === 1 && span.start === (atEnd ? -count : 0) && span.end >= count;
      const takesAllBackwards = atEnd && span.step === -1 && span.start === -1 && span.end === -1 - count;
      if (takesAll || takesAllBackwards) spans.delete(axis);
      else spans.set(axis, span);
      const ordered = atEnd && !takesAllBackwards ? slice(b, found, [[axis, BACKWARDS]]) : found;
      return slice(b, ordered, spans);
    }),

    nodeRule('element of a sort', ['Gather'], ([sorted, index], b, node) => {
      const [axis, at] = [sortOf(sorted)?.axis, scalarOf(index)];
      if (axis === undefined || at === undefined) return undefined;
      if (fromFront(attributesOf(node).int('axis'), sorted.shape!.length) !== axis) return undefined;
      const found = few(b, sorted, { count: at < 0 ? -at : at + 1, atEnd: at < 0 });
      return found && b.again(node, [found, at < 0 ? b.op('Sub', [-1, index]) : index]);
    }),

    // Not for NaN, which counts as the greatest before and after it is negated.
    rule(
      'order of negated floats',
      p.TopK(p.Neg(p.any.as('x').where(({ dtype }) => dtype.startsWith('float'))), 'k').output(1),
      ({ x, k }, b, { nodes: [node] }) => {
        const a = attributesOf(node);
        return b.opMulti('TopK', [x, k], {
          axis: a.int('axis'),
          largest: !a.flag('largest'),
          sorted: a.int('sorted'),
        })[1];
      },
      { fast: true },
    ),
  ],
};
