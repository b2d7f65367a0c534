/** Rules for operators that only `op`, the builder, the kits and loaded models bring. */
import type { Rule } from '../rule.js';
import { attentionRules } from './lower/attention.js';
import { einsumRule } from './lower/einsum.js';
import { imageRules } from './lower/images.js';
import { normalizationRules } from './lower/normalization.js';
import { quantizationRule } from './lower/quantization.js';
import { roiAlignRule } from './lower/roi-align.js';
import { sequenceRules } from './lower/sequences.js';
import { statefulRules } from './lower/stateful.js';
import { treeRules } from './lower/tree-rules.js';

/** They lower a newest-form node for an older opset. */
export const EXTRA_OPSET_RULES: readonly Rule[] = [
  ...attentionRules,
  einsumRule,
  ...imageRules,
  ...normalizationRules,
  quantizationRule,
  roiAlignRule,
  ...sequenceRules,
  ...statefulRules,
  ...treeRules,
];
