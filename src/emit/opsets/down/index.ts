/** Rules for what an older opset lacks: whole operators, attribute values, and meanings that changed. */
import { nodeRule, type Rule } from '../../../rewrite/index.js';
import { activationRules } from './activations.js';
import { attentionRules } from './attention.js';
import { einsumRule } from './einsum.js';
import { elementwiseRules } from './elementwise.js';
import { imageRules } from './images.js';
import { indexingRules } from './indexing.js';
import { layoutRules } from './layout.js';
import { labelRules } from './ml.js';
import { normalizationRules } from './normalization.js';
import { quantizationRule } from './quantization.js';
import { reductionRules } from './reductions.js';
import { reshapeRule } from './reshape.js';
import { roiAlignRule } from './roi-align.js';
import { sequenceRules } from './sequences.js';
import { statefulRules } from './stateful.js';
import { treeRules } from './trees.js';

const scalarRangeRule = nodeRule(
  'Files pass Range vectors of one element. onnxruntime takes those only while it cannot see their shape.',
  ['Range'],
  (inputs, b, node) =>
    inputs.some(({ shape }) => shape?.length === 1)
      ? b.repeat(
          node,
          inputs.map((input) => b.op('Reshape', [input, []])),
        )
      : undefined,
);

/** Every rule that lowers a newest-form node for an older opset. */
export const OPSET_RULES: readonly Rule[] = [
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
