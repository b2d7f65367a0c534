/** Respells newest-form nodes in the target opset's form. The operator table says how the two differ. */
import { OpsetError, type Node, type Value } from '../../../ir/index.js';
import {
  attributesOf,
  checkAttributes,
  checkCounts,
  checkTypes,
  isStandardDomain,
  newestSchema,
  requireSchema,
  toAttribute,
  toAttributes,
  type OpSchema,
} from '../../../ops/index.js';
import {
  Driver,
  opsetOf,
  type Builder,
  type Context,
  type OpNode,
  type Rule,
} from '../../../rewrite/index.js';
import { blame } from '../../blame.js';
import { before } from '../adapter.js';
import { actsAsLastAxis, flattenedSoftmax, SOFTMAXES } from '../flattened-softmax.js';
import { RESPELLINGS, type Respell } from './respell.js';

/** How one operator is respelled for one opset. */
interface Plan {
  readonly older: OpSchema;
  readonly steps: readonly Respell[];
  /** The last node that passed the check. Long graphs repeat themselves. */
  passed?: Node;
}

/** An input that is an attribute in the older form, such as `axes`, must be a constant. It is always the last. */
function inputToAttribute(name: string, index: number): Respell {
  return (node, older) => {
    const input = node.inputs[index];
    if (!input) return;
    if (!input.constant)
      throw new OpsetError(`"${name}" of ${node.opType} must be a constant at this opset.`);
    const { type } = older.attributes.get(name)!;
    const numbers = input.constant.numbers();
    if (numbers.length > 0 || older.attributes.get(name)!.required)
      node.setAttribute(name, toAttribute(name, type.endsWith('s') ? numbers : numbers[0], type));
    node.setInput(index, undefined);
  };
}

/** An attribute that the older form lacks may go if it has its default. */
function dropDefault(name: string, value: unknown): Respell {
  return (node) => {
    const given = node.attributes.get(name);
    if (given && String(attributesOf(node).raw(name, given.type)) === String(value))
      node.setAttribute(name, undefined);
  };
}

function planFor({ domain, opType }: OpNode, context: Context): Plan {
  const newest = newestSchema(domain, opType);
  const older = requireSchema(domain, opType, opsetOf(context, domain));
  const steps = [...(RESPELLINGS[opType] ?? [])];
  newest!.inputs.forEach(({ name }, i) => {
    if (older.attributes.has(name) && older.inputs[i]?.name !== name) steps.push(inputToAttribute(name, i));
  });
  for (const [name, formal] of newest!.attributes)
    if (!older.attributes.has(name)) steps.push(dropDefault(name, formal.default));
  return { older, steps };
}

function sameTensorTypes(a: readonly (Value | undefined)[], b: readonly (Value | undefined)[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++)
    if (a[i]?.dtype !== b[i]?.dtype || a[i]?.dtype === 'undefined') return false;
  return true;
}

function adaptNode(node: Node, plan: Plan): void {
  const { older, passed } = plan;
  for (const step of plan.steps) step(node, older);
  while (node.inputs.length > 0 && !node.inputs[node.inputs.length - 1])
    node.setInputs(node.inputs.slice(0, -1));
  // Whatever the rules could not express ends here, never in an invalid file.
  if (passed?.attributes !== node.attributes) checkAttributes(older, node.attributes);
  if (passed && sameTensorTypes(node.inputs, passed.inputs) && sameTensorTypes(node.outputs, passed.outputs))
    return;
  checkCounts(older, node.inputs, node.outputs.length);
  checkTypes(older, 'outputs', node.outputs, checkTypes(older, 'inputs', node.inputs));
  plan.passed = node;
}

/** Before opset 13, one Softmax says what its upgrade says with three nodes. */
const flattenedSoftmaxRule = before(13, ['Reshape'], 'Softmax flattened its input.', (node, b) => {
  const found = node.attributes.has('allowzero') ? flattenedSoftmax(node) : undefined;
  if (!found) return undefined;
  const attributes = toAttributes(undefined, { axis: found.axis });
  const old = b.record('', found.opType, [found.x], attributes, node.outputs);
  adaptNode(old, planFor(old as OpNode, b.context));
  return old.outputs;
});

const innerSoftmaxRule = before(13, SOFTMAXES, 'Softmax had no other axis.', (node, _, a) => {
  if (actsAsLastAxis(node.inputs[0]!, a.int('axis'))) return undefined;
  throw new OpsetError(`${node.opType} along an inner axis needs opset 13.`);
});

/** Puts every node in the form of the builder's opset. Differences of meaning must have been rewritten away first. */
export function toOpsetForms(b: Builder): void {
  const plans = new Map<string, Plan>();
  const respell: Rule = {
    name: 'The older form is spelled differently.',
    rewrite(node) {
      const { domain, opType } = node;
      let plan = plans.get(domain === '' ? opType : domain + opType);
      if (!plan) {
        // Runtimes add operators of their own to the standard domains.
        if (!isStandardDomain(domain) || (node.origin?.foreign && !newestSchema(domain, opType))) return;
        plans.set(domain + opType, (plan = planFor(node, b.context)));
      }
      adaptNode(node, plan);
    },
  };
  new Driver(b, [[flattenedSoftmaxRule, innerSoftmaxRule, respell]], {
    revisit: 'none',
    onError: blame,
  }).run();
}
