/** Short names for operators, so that a formula reads like one. */
import type { Node, Value } from '../../../ir/index.js';
import type { Rewriter, NodeInput } from '../../../trace/index.js';

// prettier-ignore
const NAMES = [
  'Abs', 'Add', 'And', 'Cos', 'Div', 'Equal', 'Exp', 'Expand', 'Greater', 'Less', 'Log', 'Max', 'Min', 'Mod', 'Mul',
  'Neg', 'Not', 'Or', 'Reshape', 'Shape', 'Sin', 'Slice', 'Sqrt', 'Squeeze', 'Sub', 'Unsqueeze', 'Where',
] as const;

type Notation = Readonly<Record<(typeof NAMES)[number], (...inputs: NodeInput[]) => Value>>;

const notations = new WeakMap<Rewriter, Notation>();

/** Functions that record attribute-free operators on `b`. */
export function notation(b: Rewriter): Notation {
  let found = notations.get(b);
  if (!found) {
    const entries = NAMES.map((name) => [name, (...inputs: NodeInput[]) => b.op(name, inputs)]);
    notations.set(b, (found = Object.fromEntries(entries) as Notation));
  }
  return found;
}

const provenNodes = new WeakSet<Node>();

/** Exempts the node that makes `value` from guards: the formula around it keeps the faulty inputs away. */
export function proven(value: Value): Value {
  if (value.producer) provenNodes.add(value.producer);
  return value;
}

/** Whether `proven` exempted a node. */
export function isProven(node: Node): boolean {
  return provenNodes.has(node);
}
