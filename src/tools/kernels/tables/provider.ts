import type { ByOperator } from '../../../ops/index.js';
import { FALLS_TO_CPU, without, type Restriction, type SupportTable } from '../support.js';

/** The published tables name no element types, but none of these accelerators has these two. */
const TYPES = without('float64', 'string');

/** An execution provider of onnxruntime, from its published table. `contrib` are its operators of com.microsoft. */
export function providerTable(
  source: string,
  operators: ByOperator<readonly Restriction[]>,
  contrib: readonly string[],
): SupportTable {
  return {
    source,
    consequence: FALLS_TO_CPU,
    compileFor: 'portable',
    folds: true,
    restrictionsOf({ op, domain, opType }) {
      const own = op
        ? operators[op]
        : domain === 'com.microsoft' && contrib.includes(opType)
          ? []
          : undefined;
      return own && [TYPES, ...own];
    },
  };
}
