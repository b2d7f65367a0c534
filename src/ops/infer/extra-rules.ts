/** The rules of operators that only `op`, the builder, the kits and loaded models bring. */
import { ML_DOMAIN } from '../versions.js';
import { attentionRules, previewRules } from './attention.js';
import { containerRules } from './containers.js';
import type { InferRules } from './context.js';
import { imageRules } from './image.js';
import { mlRules } from './ml.js';
import { recurrentRules } from './recurrent.js';
import { trainingRules } from './training.js';

/** The rules by domain. */
export const EXTRA_RULES: ReadonlyMap<string, InferRules> = new Map([
  ['', { ...attentionRules, ...containerRules, ...imageRules, ...recurrentRules }],
  [ML_DOMAIN, mlRules],
  ['ai.onnx.preview', previewRules],
  ['ai.onnx.preview.training', trainingRules],
]);
