/** Makes one slice of two, and none of one that takes everything. */
import type { Dim } from '../../ir/index.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { BACKWARDS, isWhole, resolve, slice, spansOf, type Span } from '../spans.js';

const isBackwards = ({ start, end, step }: Span): boolean => start === -1 && end === -Infinity && step === -1;

function composeAt(inner: Span, outer: Span, size: number): Span {
  const first = resolve(inner, size);
  const second = resolve(outer, first.count);
  if (second.count === 0) return { start: 0, end: 0, step: 1 };
  const [start, step] = [first.first + second.first * inner.step, inner.step * outer.step];
  const end = start + (second.count - 1) * step + Math.sign(step);
  return { start, end: end < 0 ? -Infinity : end, step };
}

/** Where two forward spans that count their starts from the front end, if one bound can say so at every size. */
function forwardEnd(inner: Span, outer: Span): number | undefined {
  if (outer.end === Infinity) return inner.end;
  if (outer.end >= 0)
    return inner.end >= 0 ? Math.min(inner.end, inner.start + outer.end * inner.step) : undefined;
  if (inner.step !== 1) return undefined;
  return inner.end === Infinity ? outer.end : inner.end < 0 ? inner.end + outer.end : undefined;
}

/** The span that takes what `outer` takes of what `inner` takes, at any size that the axis may have. */
function compose(inner: Span, outer: Span, size: Dim): Span | undefined {
  if (typeof size === 'number') return composeAt(inner, outer, size);
  if (inner.step > 0 && outer.step > 0 && inner.start >= 0 && outer.start >= 0) {
    const end = forwardEnd(inner, outer);
    const start = inner.start + outer.start * inner.step;
    return end === undefined ? undefined : { start, end, step: inner.step * outer.step };
  }
  if (isBackwards(inner) && isBackwards(outer)) return { start: 0, end: Infinity, step: 1 };
  if (isBackwards(inner) && outer.start === 0 && outer.end >= 0 && outer.step > 0)
    return { start: -1, end: -1 - outer.end, step: -outer.step };
  const isTail = inner.start < 0 && inner.end === Infinity && inner.step === 1;
  return isTail && isBackwards(outer) ? { ...BACKWARDS, end: inner.start - 1 } : undefined;
}

export const slices: Pass = {
  name: 'slices',
  rules: [
    nodeRule('whole axes', ['Slice'], ([x], _, node) => {
      const spans = spansOf(node);
      return spans && [...spans].every(([axis, span]) => isWhole(span, x.shape![axis])) ? x : undefined;
    }),

    rule('Slice twice', p.Slice(p.Slice('x', p.rest).shared(), p.rest), ({ x }, b, { nodes }) => {
      const [outer, spans] = nodes.map(spansOf);
      if (!outer || !spans) return undefined;
      for (const [axis, span] of outer) {
        const inner = spans.get(axis);
        const both = inner ? compose(inner, span, x.shape![axis]) : span;
        if (!both) return undefined;
        spans.set(axis, both);
      }
      return slice(b, x, spans);
    }),
  ],
};
