/** Every family's rules, by domain. */
import { ML_DOMAIN } from '../versions.js';
import type { InferRule, InferRules } from './context.js';
import { controlFlowRules } from './control-flow.js';
import { convolutionRules } from './convolution.js';
import { creationRules } from './creation.js';
import { elementwiseRules } from './elementwise.js';
import { EXTRA_RULES } from './extra-rules.js';
import { indexingRules } from './indexing.js';
import { joiningRules } from './joining.js';
import { labelRules } from './labels.js';
import { layerRules } from './layers.js';
import { linearAlgebraRules } from './linear-algebra.js';
import { reductionRules } from './reduction.js';
import { reshapingRules } from './reshaping.js';
import { signalRules } from './signal.js';
import { textRules } from './text.js';

const merged = (...families: InferRules[]): ReadonlyMap<string, InferRule> =>
  new Map(families.flatMap((family) => Object.entries(family)));

const RULES = new Map([
  [
    '',
    merged(
      controlFlowRules,
      convolutionRules,
      creationRules,
      elementwiseRules,
      indexingRules,
      joiningRules,
      layerRules,
      linearAlgebraRules,
      reductionRules,
      reshapingRules,
      signalRules,
      textRules,
    ),
  ],
  [ML_DOMAIN, merged(labelRules)],
]);

/** The rule that infers an operator, if it is a standard one. */
export function ruleFor(domain: string, opType: string): InferRule | undefined {
  const extra = EXTRA_RULES.get(domain);
  return extra && Object.hasOwn(extra, opType) ? extra[opType] : RULES.get(domain)?.get(opType);
}
