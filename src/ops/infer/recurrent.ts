/** Recurrent layers. */
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { divideDims, multiplyDims } from './dims.js';

function recur(c: InferContext, gates: number): OutputFacts[] {
  const batchFirst = c.flag('layout');
  const x = c.ranked(0, 3);
  const [steps, batch] = batchFirst ? [x[1], x[0]] : x;
  const [w, r] = [c.ranked(1, 3), c.ranked(2, 3)];
  // GRU's first version misspells its default.
  const direction = c.has('direction')
    ? c.oneOf('direction', ['forward', 'reverse', 'bidirectional'])
    : 'forward';
  const directions = c.same(
    direction === 'bidirectional' ? 2 : 1,
    w[0],
    'the numbers of directions and of weight sets',
  );
  const stated = c.has('hidden_size') ? c.positive('hidden_size') : divideDims(w[1], gates);
  const hidden = c.same(stated, r[2], 'the hidden sizes');
  c.same(x[2], w[2], 'the sizes of an input and of what the weights take');
  c.same(multiplyDims(hidden, gates), w[1], `the rows that ${gates} gates need and those of the weights`);
  const state = { shape: batchFirst ? [batch, directions, hidden] : [directions, batch, hidden] };
  return [{ shape: state.shape.toSpliced(batchFirst ? 1 : 0, 0, steps) }, state, state];
}

export const recurrentRules = {
  RNN: (c) => recur(c, 1),
  GRU: (c) => recur(c, 3),
  LSTM: (c) => recur(c, 4),
} satisfies InferRules;
