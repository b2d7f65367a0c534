import type { Graph } from '../ir/graph.js';
import { assignNames, FINISHED } from '../ir/names.js';
import type { Node } from '../ir/node.js';
import type { Value } from '../ir/value.js';
import { GRAPH } from './fields.js';
import { requireWithin } from './limits.js';
import { Scope } from './scope.js';
import { wireOf } from './wire.js';

function defineAll(scope: Scope, values: Iterable<Value>): boolean {
  for (const value of values) {
    if (value.name === undefined) return false;
    scope.define(value.name, value);
  }
  return true;
}

function inputsResolve(scope: Scope, node: Node): boolean {
  const { inputs } = node;
  for (let index = 0; index < inputs.length; index++) {
    const value = inputs[index];
    if (!value) continue;
    if (!value.name) return false;
    const found = scope.find(value.name);
    if (!found) scope.defer({ node, index, name: value.name });
    else if (found !== value) return false;
  }
  return true;
}

/** Whether the names as they stand would read back as this same graph, with no repeat that is our doing. */
function namesHold(graph: Graph, outer?: Scope): boolean {
  const wire = wireOf(GRAPH, graph.extras);
  if (!graph.name && !wire) return false;
  const scope = new Scope(outer);
  requireWithin('nesting', scope.depth, 'a subgraph');
  if (!defineAll(scope, new Set([...graph.inputs, ...graph.initializers]))) return false;
  for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
    if (!inputsResolve(scope, node)) return false;
    for (const subgraph of node.subgraphs) if (!namesHold(subgraph, scope)) return false;
    if (!defineAll(scope, node.outputs)) return false;
    scope.nameNode(node.name);
  }
  let holds = inputsResolve(scope, graph.returns);
  scope.close(({ node, index }, value) => {
    if (value && value !== node.inputs[index]) holds = false;
  });
  return holds && (!scope.repeatsNames || wire?.repeatsNames === true);
}

/**
 * Names the values of a graph, unless they need none. `assignNames` alone would change a file that uses a name
 * in two branches, which ONNX allows.
 */
export function ensureNames(root: Graph): void {
  // The check also bounds the nesting of subgraphs.
  if (FINISHED.has(root) && !root.mayNest) return;
  if (!namesHold(root)) assignNames(root);
}
