/**
 * Before opset 18, a Split with no sizes had to divide evenly. Its newest form cannot say so, but copies of a node
 * share its attributes, so the attribute's identity can: lowering it again then needs no nodes to find the sizes.
 */
import type { Attribute, Node } from '../../ir/index.js';

const even = new WeakSet<Attribute>();

/** The `num_outputs` of a Split whose parts are known to be equal. */
export function evenParts(count: number): Attribute {
  const attribute: Attribute = { type: 'int', value: count };
  even.add(attribute);
  return attribute;
}

/** Whether a Split's `num_outputs` came from `evenParts`. */
export function splitsEvenly({ attributes }: Node): boolean {
  const count = attributes.get('num_outputs');
  return count !== undefined && even.has(count);
}
