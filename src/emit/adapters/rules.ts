/** Rules for what an older opset lacks: whole operators, attribute values, and meanings that changed. */
import type { Rule } from '../rule.js';
import { EXTRA_OPSET_RULES } from './extra-rules.js';
import { activationRules } from './lower/activations.js';
import { scalarRangeRule, settledBranchRule } from './lower/branches.js';
import { elementwiseRules } from './lower/elementwise.js';
import { indexingRules } from './lower/indexing.js';
import { layoutRules } from './lower/layout.js';
import { labelRules } from './lower/ml.js';
import { reductionRules } from './lower/reductions.js';
import { reshapeRule } from './lower/reshape.js';

/** Every rule that lowers a newest-form node for an older opset. */
export const opsetRules = (): Rule[] => [
  settledBranchRule,
  scalarRangeRule,
  reshapeRule,
  ...layoutRules,
  ...reductionRules,
  ...indexingRules,
  ...elementwiseRules,
  ...activationRules,
  ...labelRules,
  ...EXTRA_OPSET_RULES,
];
