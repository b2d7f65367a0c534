/** Rules for what an older opset lacks: whole operators, attribute values, and meanings that changed. */
import type { Rule } from '../rule.js';
import { activationRules } from './lower/activations.js';
import { attentionRules } from './lower/attention.js';
import { scalarRangeRule, settledBranchRule } from './lower/branches.js';
import { einsumRule } from './lower/einsum.js';
import { elementwiseRules } from './lower/elementwise.js';
import { imageRules } from './lower/images.js';
import { indexingRules } from './lower/indexing.js';
import { layoutRules } from './lower/layout.js';
import { mlRules } from './lower/ml.js';
import { normalizationRules } from './lower/normalization.js';
import { quantizationRule } from './lower/quantization.js';
import { reductionRules } from './lower/reductions.js';
import { reshapeRule } from './lower/reshape.js';
import { roiAlignRule } from './lower/roi-align.js';
import { sequenceRules } from './lower/sequences.js';
import { statefulRules } from './lower/stateful.js';

/** Every rule that lowers a newest-form node for an older opset. */
export const OPSET_RULES: readonly Rule[] = [
  settledBranchRule,
  scalarRangeRule,
  reshapeRule,
  einsumRule,
  roiAlignRule,
  quantizationRule,
  ...layoutRules,
  ...reductionRules,
  ...indexingRules,
  ...elementwiseRules,
  ...activationRules,
  ...normalizationRules,
  ...attentionRules,
  ...imageRules,
  ...sequenceRules,
  ...statefulRules,
  ...mlRules,
];
