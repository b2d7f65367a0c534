/** Operators on strings and tokens. */
import type { Shape } from '../../ir/index.js';
import type { InferContext, InferRules } from './context.js';

/** The shape of an input that is one row or a batch of rows. */
export function rowOrBatch(c: InferContext): Shape | undefined {
  const shape = c.shape(0);
  if (shape && shape.length !== 1 && shape.length !== 2)
    c.fail('the input must be a row or a matrix of rows');
  return shape;
}

export const textRules = {
  StringNormalizer: (c) => {
    const shape = rowOrBatch(c);
    const count = shape?.at(-1);
    // Stop words go, and a result with no words holds one empty string.
    const keepsAll = typeof count === 'number' && count > 0 && c.strings('stopwords', []).length === 0;
    return { shape: keepsAll ? shape : shape?.with(-1, null) };
  },
  StringSplit: (c) => [{ shape: c.shape(0)?.concat([null]) }, { shape: c.shape(0) }],
  TfIdfVectorizer: (c) => ({
    shape: rowOrBatch(c)?.with(-1, c.ints('ngram_indexes').reduce((a, b) => Math.max(a, b), -1) + 1),
  }),
} satisfies InferRules;
