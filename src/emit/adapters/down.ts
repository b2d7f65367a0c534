/** Respells newest-form nodes in the target opset's form. The operator table says how the two differ. */
import { graphsUnder, OpsetError, type Attribute, type Graph, type Node } from '../../ir/index.js';
import {
  checkCall,
  isStandardDomain,
  newestSchema,
  requireSchema,
  toAttribute,
  type OpSchema,
} from '../../ops/index.js';
import { blame } from '../blame.js';
import { opsetOf, type Target } from '../rule.js';

const same = (a: unknown, b: unknown): boolean => String(a) === String(b);

/** An input that is an attribute in the older form, such as `axes`, must be a constant. */
function moveInputsToAttributes(node: Node, newest: OpSchema, older: OpSchema): void {
  const kept = node.inputs.filter((input, i) => {
    const name = newest.inputs[i]?.name;
    const formal = older.attributes.get(name);
    if (!formal || older.inputs[i]?.name === name) return true;
    if (!input) return false;
    if (!input.constant)
      throw new OpsetError(`"${name}" of ${node.opType} must be a constant at this opset.`);
    const numbers = input.constant.numbers();
    node.setAttribute(name, toAttribute(name, formal.type.endsWith('s') ? numbers : numbers[0], formal.type));
    return false;
  });
  node.setInputs(kept);
}

function adaptAttributes(node: Node, newest: OpSchema, older: OpSchema): void {
  for (const [name, formal] of newest.attributes) {
    const given: Attribute | undefined = node.attributes.get(name);
    const old = older.attributes.get(name);
    if (!old && given?.value !== undefined && same(given.value, formal.default))
      node.setAttribute(name, undefined);
    if (old && !given && formal.default !== undefined && !same(old.default, formal.default)) {
      node.setAttribute(name, toAttribute(name, formal.default, formal.type));
    }
  }
}

function adaptNode(node: Node, opset: number): void {
  const newest = newestSchema(node.domain, node.opType)!;
  const older = requireSchema(node.domain, node.opType, opset);
  if (older !== newest) {
    moveInputsToAttributes(node, newest, older);
    adaptAttributes(node, newest, older);
  }
  // Whatever the rules could not express ends here, never in an invalid file.
  checkCall(older, node.inputs, node.attributes, node.outputs.length);
}

/** Differences of meaning must have been rewritten away by the rules before this runs. */
export function adaptDown(root: Graph, target: Target): void {
  for (const graph of graphsUnder(root)) {
    for (const node of graph) {
      try {
        if (isStandardDomain(node.domain)) adaptNode(node, opsetOf(target, node.domain));
      } catch (error) {
        throw blame(error, node);
      }
    }
  }
}
