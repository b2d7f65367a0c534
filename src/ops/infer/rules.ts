/** Every family's rules, by domain. */
import { ML_DOMAIN } from '../versions.js';
import { attentionRules, previewRules } from './attention.js';
import { containerRules } from './containers.js';
import type { InferRule, InferRules } from './context.js';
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

const merged = (...families: InferRules[]): ReadonlyMap<string, InferRule> =>
  new Map(families.flatMap((family) => Object.entries(family)));

const RULES = new Map([
  [
    '',
    merged(
      attentionRules,
      containerRules,
      controlFlowRules,
      convolutionRules,
      creationRules,
      elementwiseRules,
      imageRules,
      indexingRules,
      joiningRules,
      layerRules,
      linearAlgebraRules,
      recurrentRules,
      reductionRules,
      reshapingRules,
      signalRules,
      textRules,
    ),
  ],
  [ML_DOMAIN, merged(mlRules)],
  ['ai.onnx.preview', merged(previewRules)],
  ['ai.onnx.preview.training', merged(trainingRules)],
]);

/** The rule that infers an operator, if it is a standard one. */
export function ruleFor(domain: string, opType: string): InferRule | undefined {
  return RULES.get(domain)?.get(opType);
}
