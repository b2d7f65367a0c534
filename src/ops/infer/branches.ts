import type { Node, OpName, Value } from '../../ir/index.js';

/** How far back a condition is followed. Tests of shapes are a few nodes long. */
const MAX_ANCESTORS = 256;

const READS_SHAPE: readonly OpName[] = ['Shape', 'Size', 'SequenceLength', 'OptionalHasElement'];

/**
 * Whether an If may be there to keep a branch from shapes that it cannot take. Exporters write "squeeze if the
 * size is 1" so, and loops treat their first iteration apart.
 */
export function guardsShapes(node: Node): boolean {
  const ancestors = new Set<Value | undefined>(node.inputs);
  for (const value of ancestors) {
    const producer = value?.producer;
    if (producer ? producer.isOneOf(READS_SHAPE) : value?.graph?.owner && !value.constant) return true;
    if (ancestors.size <= MAX_ANCESTORS) producer?.inputs.forEach((input) => ancestors.add(input));
  }
  return false;
}
