import { each } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';

const likeInput = (c: InferContext, index: number): OutputFacts => ({
  dtype: c.dtype(index),
  shape: c.shape(index),
});

/** After the rate and the step count come the tensors, their gradients and their states. All but the gradients return. */
function inferOptimizer(c: InferContext): OutputFacts[] {
  const groups = c.schema.op === 'Adam' ? 4 : 3;
  const count = (c.inputs.length - 2) / groups;
  if (!Number.isInteger(count)) c.fail(`after the first two, the inputs must come in ${groups} equal groups`);
  return Array.from({ length: count * (groups - 1) }, (_, i) =>
    likeInput(c, 2 + (i < count ? i : i + count)),
  );
}

export const trainingRules = {
  ...each(['Adagrad', 'Adam', 'Momentum'], inferOptimizer),
  Gradient: (c) => c.strings('xs').map((_, i) => likeInput(c, i)),
} satisfies InferRules;
