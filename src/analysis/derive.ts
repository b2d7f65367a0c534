/** What the analyses share: a bounded, cached walk from a value back to where it came from. */
import type { Node, Value } from '../ir/index.js';
import { hasTrait } from '../ops/index.js';

/** No walk goes further back than this many nodes. */
const MAX_DEPTH = 16;

/**
 * A fact about values. `derive` gets it from a producer's inputs; where it cannot, or the walk is too deep,
 * `assume` gives what holds with no knowledge of the producer. Each value is derived once.
 */
export function analysis<T>(
  assume: (value: Value) => T,
  derive: (node: Node, of: (input: Value | undefined) => T, value: Value) => T | undefined,
): (value: Value) => T {
  const known = new WeakMap<Value, T>();
  function find(value: Value, depth: number): T {
    let fact = known.get(value);
    if (fact !== undefined) return fact;
    const node = value.constant || value.producer?.domain !== '' ? undefined : value.producer;
    if (node && depth === MAX_DEPTH) return assume(value);
    fact = (node && derive(node, (input) => find(input!, depth + 1), value)) ?? assume(value);
    known.set(value, fact);
    return fact;
  }
  return (value) => find(value, 0);
}

/** The inputs that every element of a node's first output is copied from, if it computes none of its own. */
export function sourcesOf(node: Node): readonly (Value | undefined)[] | undefined {
  const { inputs } = node;
  if (hasTrait(node, 'movesData') || node.isOneOf(['TopK', 'Unique'])) return [inputs[0]];
  if (node.is('Where')) return inputs.slice(1);
  if (node.is('Clip')) return inputs.filter(Boolean);
  return node.isOneOf(['Concat', 'Max', 'Min']) ? inputs : undefined;
}
