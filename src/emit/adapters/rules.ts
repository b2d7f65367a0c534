/** Rules for what an older opset lacks: whole operators, attribute values, and meanings that changed. */
import type { Rule } from '../rule.js';
import { elementwiseRules } from './lower/elementwise.js';
import { indexingRules } from './lower/indexing.js';
import { layoutRules } from './lower/layout.js';
import { reductionRules } from './lower/reductions.js';
import { reshapeRule } from './lower/reshape.js';

/** Every rule that lowers a newest-form node for an older opset. */
export const OPSET_RULES: readonly Rule[] = [
  reshapeRule,
  ...layoutRules,
  ...reductionRules,
  ...indexingRules,
  ...elementwiseRules,
];
