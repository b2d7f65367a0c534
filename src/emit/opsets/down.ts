/** Respells newest-form nodes in the target opset's form. The operator table says how the two differ. */
import { graphsUnder, OpsetError, type Graph, type Node, type Value } from '../../ir/index.js';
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
} from '../../ops/index.js';
import { blame } from '../blame.js';
import { opsetOf, type Target } from '../rule.js';
import { actsAsLastAxis, flattenedSoftmax, SOFTMAXES } from './flattened-softmax.js';
import { SPELLINGS, type Respell } from './spellings.js';

/** How one operator is respelled for one target. */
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

function planFor({ domain, opType }: Node, target: Target): Plan {
  const newest = newestSchema(domain, opType);
  const older = requireSchema(domain, opType, opsetOf(target, domain));
  const steps = [...(SPELLINGS.get(opType) ?? [])];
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

/** For opsets before 13: says with one old node what raising says with three, and refuses any other axis. */
function adaptSoftmax(node: Node): Node {
  const isSoftmax = node.isOneOf(SOFTMAXES);
  if (isSoftmax && !actsAsLastAxis(node.inputs[0]!, attributesOf(node).int('axis')))
    throw new OpsetError(`${node.opType} along an inner axis needs opset 13.`);
  const found = node.is('Reshape') && node.attributes.has('allowzero') && flattenedSoftmax(node);
  if (!found) return node;
  const { graph, outputs } = node;
  const old = graph.addNode(
    '',
    found.opType,
    [found.x],
    toAttributes(undefined, { axis: found.axis }),
    1,
    node,
  );
  Object.assign(old, { name: node.name, origin: node.origin, extras: node.extras });
  Object.assign(old.outputs[0], { name: outputs[0].name, type: outputs[0].type });
  graph.replaceNode(node, old.outputs);
  return old;
}

/** Differences of meaning must have been rewritten away by the rules before this runs. False if all reads stay. */
export function adaptDown(root: Graph, target: Target): boolean {
  const plans = new Map<string, Plan>();
  for (const graph of graphsUnder(root)) {
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      if (node.domain !== '' && !isStandardDomain(node.domain)) continue;
      try {
        if (target.opset < 13) node = adaptSoftmax(node);
        const key = node.domain === '' ? node.opType : node.domain + node.opType;
        let plan = plans.get(key);
        // Runtimes add operators of their own to the standard domains.
        if (!plan && node.origin?.foreign && !newestSchema(node.domain, node.opType)) continue;
        if (!plan) plans.set(key, (plan = planFor(node, target)));
        adaptNode(node, plan);
      } catch (error) {
        throw blame(error, node);
      }
    }
  }
  return target.opset < 13 || [...plans.values()].some(({ steps }) => steps.length > 0);
}
