/** Every family's rules, by domain. */
import type { InferRule, InferRules } from './context.js';
import { creationRules } from './creation.js';
import { elementwiseRules } from './elementwise.js';
import { indexingRules } from './indexing.js';
import { joiningRules } from './joining.js';
import { linearAlgebraRules } from './linear-algebra.js';
import { reductionRules } from './reduction.js';
import { reshapingRules } from './reshaping.js';

const merged = (...families: InferRules[]): ReadonlyMap<string, InferRule> =>
  new Map(families.flatMap((family) => Object.entries(family)));

const RULES = new Map([
  [
    '',
    merged(
      creationRules,
      elementwiseRules,
      indexingRules,
      joiningRules,
      linearAlgebraRules,
      reductionRules,
      reshapingRules,
    ),
  ],
]);

/** The rule that infers an operator, if it is a standard one. */
export function ruleFor(domain: string, opType: string): InferRule | undefined {
  return RULES.get(domain)?.get(opType);
}
