/** Every family's rules, by domain. */
import type { OpName } from '../../ir/index.js';
import { isStandardOperator } from '../schema.js';
import { attentionRules, previewRules } from './attention.js';
import { containerRules } from './containers.js';
import type { InferRule } from './context.js';
import { controlFlowRules } from './control-flow.js';
import { convolutionRules } from './convolution.js';
import { creationRules } from './creation.js';
import { elementwiseRules } from './elementwise.js';
import { imageRules } from './image.js';
import { indexingRules } from './indexing.js';
import { joiningRules } from './joining.js';
import { layerRules } from './layers.js';
import { linearAlgebraRules } from './linear-algebra.js';
import { mlRules } from './ml.js';
import { recurrentRules } from './recurrent.js';
import { reductionRules } from './reduction.js';
import { reshapingRules } from './reshaping.js';
import { signalRules } from './signal.js';
import { textRules } from './text.js';
import { trainingRules } from './training.js';

/** Every standard operator has a rule, or this does not compile. */
const RULES: Readonly<Record<OpName, InferRule>> = {
  ...attentionRules,
  ...containerRules,
  ...controlFlowRules,
  ...convolutionRules,
  ...creationRules,
  ...elementwiseRules,
  ...imageRules,
  ...indexingRules,
  ...joiningRules,
  ...layerRules,
  ...linearAlgebraRules,
  ...mlRules,
  ...previewRules,
  ...recurrentRules,
  ...reductionRules,
  ...reshapingRules,
  ...signalRules,
  ...textRules,
  ...trainingRules,
};

/** The rule that infers an operator, if it is a standard one. */
export function ruleFor(domain: string, opType: string): InferRule | undefined {
  return isStandardOperator(domain, opType) ? RULES[opType] : undefined;
}
