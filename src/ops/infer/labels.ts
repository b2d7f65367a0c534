/** The operators of ai.onnx.ml that look labels up. */
import type { InferContext, InferRules, OutputFacts } from './context.js';

function swapsLabels(c: InferContext): OutputFacts {
  const from = c.dtype(0);
  return {
    dtype: from === 'string' ? 'int64' : from === 'int64' ? 'string' : 'undefined',
    shape: c.shape(0),
  };
}

function inferLabelEncoder(c: InferContext): OutputFacts {
  if (c.schema.since < 2) return swapsLabels(c);
  const listed = c.has('values_strings')
    ? 'string'
    : c.has('values_int64s')
      ? 'int64'
      : c.has('values_floats')
        ? 'float32'
        : undefined;
  return { dtype: listed ?? c.tensor('values_tensor').dtype, shape: c.shape(0) };
}

/** The rules of this family. */
export const labelRules = { CategoryMapper: swapsLabels, LabelEncoder: inferLabelEncoder } satisfies InferRules;
