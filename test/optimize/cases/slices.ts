/** Cases for the passes that merge slices and shorten sorts. */
import { nx } from '../../../src/index.js';
import { fast, on, unrunnable, when, whenBuilt } from './words.js';

const END = 2n ** 63n - 1n;
const cut = (x, from, to = END, step = 1) => x.Slice([from], [to], [0], [step]);
const backwards = (x) => cut(x, -1, -END, -1);
const sorted = (x, k = x.Shape({ end: 1 }), options = {}) => x.TopK(k, { axis: 0, ...options })[0];

export const SLICES = {
  'slices/whole axes': {
    fires: [
      on('N,3', (x) => x.slice(':, :3').neg()),
      whenBuilt('a dynamic axis is taken to its end', 'N', (x) => x.Slice([0], [END]).Neg()),
    ],
    stays: [
      when('the size may be greater than the end', 'N,3', (x) => x.slice(':3')),
      when('the step is backwards', 'N,3', (x) => x.slice(':, ::-1')),
      whenBuilt('a dynamic axis is taken in steps', 'N', (x) => cut(x, 0, END, 2)),
      whenBuilt('only a run knows the starts', '3 int64:1=1', (x, y) => x.Slice(y, [3])),
      whenBuilt('only a run knows the ends', '3 int64:1=1', (x, y) => x.Slice([0], y)),
      whenBuilt('only a run knows the axes', '3,4 int64:1=1', (x, y) => x.Slice([0], [3], y)),
      whenBuilt('only a run knows the steps', '3 int64:1=2', (x, y) => x.Slice([0], [3], [0], y)),
      whenBuilt('the rank is unknown', '*3', (x) => cut(x, 0)),
      whenBuilt(
        'an axis is longer than the usual stand-in for the end',
        '0,3000000000',
        (x) => x.Slice([0], [2 ** 31], [1]),
        unrunnable,
      ),
    ],
  },
  'slices/Slice twice': {
    fires: [
      on('M,6', (x) => x.slice('1:-1').slice('1:-1, ::2')),
      on('N,6', (x) => x.slice(':, ::-2').slice(':, 1:')),
      whenBuilt('the result is empty', '6', (x) => cut(cut(x, 0, 0), -1, -END, -1)),
      whenBuilt('the result runs back to the first element', '6', (x) => backwards(cut(x, 0, 4))),
      whenBuilt('the result runs back to an inner element', '6', (x) => backwards(cut(x, 2, 5))),
      whenBuilt('the second has no end', 'M', (x) => cut(cut(x, 1, -1), 1)),
      whenBuilt('the first has no end', 'M', (x) => cut(cut(x, 1), 0, -1)),
      whenBuilt('both are backwards', 'M', (x) => backwards(backwards(x)).Neg(), { gives: 'Neg' }),
      whenBuilt('the head of a reversal is taken', 'M', (x) => cut(backwards(x), 0, 2)),
      whenBuilt('a tail is reversed', 'M', (x) => backwards(cut(x, -3))),
    ],
    stays: [
      when('the ends count from both sides', 'M', (x) => x.slice(':-1').slice(':2')),
      when('the second end counts steps from the back', 'M', (x) => x.slice('::2').slice(':-1')),
      whenBuilt('the first end counts from the front and the second from the back', 'M', (x) =>
        cut(cut(x, 0, 9), 0, -1),
      ),
      whenBuilt('the first step is backwards', 'M', (x) => cut(cut(x, 3, 0, -1), 1)),
      whenBuilt('the second step is backwards', 'M', (x) => cut(cut(x, 1), 9, 0, -1)),
      whenBuilt('the first start counts from the back', 'M', (x) => cut(cut(x, -9), 1)),
      whenBuilt('the second start counts from the back', 'M', (x) => cut(cut(x, 1), -2)),
      whenBuilt('a reversal skips the last element', 'M', (x) => backwards(cut(x, -2, -END, -1))),
      whenBuilt('a reversal stops early', 'M', (x) => backwards(cut(x, -1, -3, -1))),
      whenBuilt('a reversal goes in steps', 'M', (x) => backwards(cut(x, -1, -END, -2))),
      whenBuilt('a reversal is cut at its start', 'M', (x) => cut(backwards(x), 1, 3)),
      whenBuilt('a reversal is cut from the back', 'M', (x) => cut(backwards(x), 0, -1)),
      whenBuilt('a reversal is read backwards from its start', 'M', (x) => cut(backwards(x), 0, 2, -1)),
      whenBuilt('what is reversed starts from the front', 'M', (x) => backwards(cut(x, 1))),
      whenBuilt('what is reversed stops early', 'M', (x) => backwards(cut(x, -3, -1))),
      whenBuilt('what is reversed goes in steps', 'M', (x) => backwards(cut(x, -4, END, 2))),
      whenBuilt('only a run knows the first', '6 int64:1=1', (x, y) => cut(x.Slice(y, [5]), 1)),
      whenBuilt('only a run knows the second', '6 int64:1=1', (x, y) => cut(x, 1).Slice(y, [5])),
      whenBuilt('a step is past every size', 'M', (x) => cut(cut(x, 1, END, 2 ** 31), 0, 1)),
      whenBuilt('a backward slice ends far ahead', '6', (x) => cut(cut(x, 1), 3, END, -1)),
      whenBuilt('the head of a tail is taken', 'M', (x) => cut(cut(x, -3), 0, 2)),
    ],
  },
  'top-k/slice of a sort': {
    fires: [
      on('N,M', (x) => nx.argsort(x, -1).slice(':, :2')),
      on('N,M', (x) => nx.argsort(nx.floor(x), -1).slice(':, ::-1').slice(':, :3')),
      on('M,N', (x) => nx.sort(x, 0).slice('-9:')),
      on('N,9', (x) => nx.argsort(nx.floor(x), -1).slice('1:, 6:8')),
      whenBuilt('the first few are taken', '9', (x) => cut(sorted(x), 0, 3)),
      whenBuilt('the first few are taken in steps', '9', (x) => cut(sorted(x), 0, 3, 2)),
      whenBuilt('the first is skipped', '9', (x) => cut(sorted(x), 1, 3)),
      whenBuilt('the first few are taken backwards', '9', (x) => cut(sorted(x), 2, -END, -1)),
      whenBuilt('the last few are taken', '9', (x) => cut(sorted(x), 6)),
      whenBuilt('the last few are taken backwards', 'M', (x) => cut(sorted(x), -1, -4, -1)),
      whenBuilt('the last few are taken backwards in steps', 'M', (x) => cut(sorted(x), -1, -4, -2)),
      whenBuilt('the last is skipped, backwards', 'M', (x) => cut(sorted(x), -2, -4, -1)),
      whenBuilt('a backward slice from the last is empty', 'M', (x) => cut(sorted(x), -1, -1, -1)),
      whenBuilt('a forward slice from the last is empty', 'M', (x) => cut(sorted(x), -1, -2)),
      whenBuilt('a partial sort is cut shorter', '9', (x) => cut(sorted(x, [5]), 0, 2)),
    ],
    stays: [
      when('the slice is along another axis', 'N,M', (x) => nx.sort(x, -1).slice(':2')),
      when('the slice has no end', 'N,M', (x) => nx.sort(x, -1).slice(':, 1:')),
      when('the whole sort is read too', 'M', (x) => [nx.sort(x).slice(':2'), nx.sort(x)]),
      whenBuilt('the slice is empty', '9', (x) => cut(sorted(x), 3, 3)),
      whenBuilt('the slice needs the whole axis', '9', (x) => cut(sorted(x), 0, END, 2)),
      whenBuilt('a dynamic slice runs backwards from the front', 'M', (x) => cut(sorted(x), 3, 1, -1)),
      whenBuilt('a dynamic slice ends from the back', 'M', (x) => cut(sorted(x), 0, -1)),
      whenBuilt('a dynamic slice starts from the back and ends from the front', 'M', (x) =>
        cut(sorted(x), -3, 4),
      ),
      whenBuilt('a dynamic axis is reversed', 'M', (x) => backwards(sorted(x))),
      whenBuilt('the order is left open', '9', (x) => cut(sorted(x, [5], { sorted: 0 }), 0, 2)),
      whenBuilt('the rank is unknown', '*9', (x) => cut(sorted(x, [5]), 0, 2)),
      whenBuilt('there are three readers', '9', (x) =>
        [sorted(x)].flatMap((all) => [1, 2, 3].map((end) => cut(all, 0, end))),
      ),
      whenBuilt('another reader is no slice', '9', (x) =>
        [sorted(x)].flatMap((all) => [cut(all, 0, 2), all.Neg()]),
      ),
      whenBuilt('another reader takes it as indices', '9', (x) =>
        [x.TopK([9])[1]].flatMap((order) => [cut(order, 0, 2), x.Gather(order)]),
      ),
      whenBuilt('only a run knows k', '9 int64:1=2', (x, y) => cut(sorted(x, y), 0, 3)),
      whenBuilt('the end of a partial sort is read', '9', (x) => cut(sorted(x, [5]), 4)),
      whenBuilt('a partial sort checks a dynamic size', 'M', (x) => cut(sorted(x, [4]), 0, 2)),
      whenBuilt('only a run knows the slice', '9 int64:1=2', (x, y) => sorted(x).Slice([0], y)),
      whenBuilt('a dynamic slice ends at 0', 'M', (x) => cut(sorted(x), 0, 0)),
      whenBuilt("k is another array's size", '9 K', (x, y) => cut(sorted(x, y.Shape()), 0, 4)),
    ],
  },
  'top-k/element of a sort': {
    fires: [
      on('N,M', (x) => nx.sort(x, -1).slice(':', 1)),
      on('N,M', (x) => nx.argsort(nx.floor(x), 0).slice(-2)),
    ],
    stays: [
      when('the index is along another axis', 'N,M', (x) => nx.sort(x, -1).slice(1)),
      whenBuilt('only a run knows the index', 'M int64:=1', (x, y) => sorted(x).Gather(y)),
      whenBuilt('there are several indices', 'M', (x) => sorted(x).Gather([0, 3])),
    ],
  },
  'top-k/order of negated floats': {
    fires: [on('N,M', (x) => nx.argsort(x.neg(), -1), fast)],
    stays: [
      when('the level is safe', 'N,M', (x) => nx.argsort(x.neg(), -1)),
      when('the elements are unsigned integers', 'uint8:N,M', (x) => nx.argsort(x.neg(), -1), fast),
    ],
  },
};
