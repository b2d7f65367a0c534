/** Rules for what an older opset lacks: whole operators, attribute values, and meanings that changed. */
import type { Rule } from '../rule.js';
import { activationRules } from './down/activations.js';
import { attentionRules } from './down/attention.js';
import { scalarRangeRule, settledBranchRule } from './down/branches.js';
import { einsumRule } from './down/einsum.js';
import { elementwiseRules } from './down/elementwise.js';
import { imageRules } from './down/images.js';
import { indexingRules } from './down/indexing.js';
import { layoutRules } from './down/layout.js';
import { labelRules } from './down/ml.js';
import { normalizationRules } from './down/normalization.js';
import { quantizationRule } from './down/quantization.js';
import { reductionRules } from './down/reductions.js';
import { reshapeRule } from './down/reshape.js';
import { roiAlignRule } from './down/roi-align.js';
import { sequenceRules } from './down/sequences.js';
import { statefulRules } from './down/stateful.js';
import { treeRules } from './down/tree-rules.js';

/** Every rule that lowers a newest-form node for an older opset. */
export const OPSET_RULES: readonly Rule[] = [
  settledBranchRule,
  scalarRangeRule,
  reshapeRule,
  ...layoutRules,
  ...reductionRules,
  ...indexingRules,
  ...elementwiseRules,
  ...activationRules,
  ...labelRules,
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
