import { cloneGraph, graphsUnder, type Graph, type IrFunction, type Node } from '../../ir/index.js';

function bindAttributes(node: Node, fn: IrFunction, call: Node): void {
  for (const [name, { ref }] of node.attributes) {
    if (ref === undefined) continue;
    const given = call.attributes.get(ref) ?? fn.attributes.get(ref);
    // A graph belongs to the caller, so it stays unbound and what hangs on it stays unknown.
    if (given?.type !== 'graph' && given?.type !== 'graphs') node.setAttribute(name, given);
  }
}

/** A copy of a function's body as one call sees it: with its attributes, and what is known of its inputs. */
export function bodyForCall(fn: IrFunction, call: Node): Graph {
  const body = cloneGraph(fn.body);
  for (const graph of graphsUnder(body)) for (const node of graph) bindAttributes(node, fn, call);
  body.inputs.forEach((input, i) => {
    const given = call.inputs[i];
    input.type = given?.type;
    input.constant = given?.constant;
    input.symbolic = given?.symbolic;
    if (given) return;
    for (const { node, index } of input.uses) if (!node.isReturn) node.setInput(index, undefined);
  });
  return body;
}
