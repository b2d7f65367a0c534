/** How names resolve in a file, which reading follows and writing must satisfy. */
import type { Graph } from '../ir/graph.js';
import { assignNames } from '../ir/names.js';
import type { Node } from '../ir/node.js';
import type { Value } from '../ir/value.js';
import { GRAPH } from './fields.js';
import { requireWithin } from './limits.js';
import { wireOf } from './wire.js';

/** An input whose name nothing had defined when its node was reached. */
export interface Forward {
  readonly node: Node;
  readonly index: number;
  readonly name: string;
}

/**
 * What names mean in a file. A name is the latest value so far, in the nearest graph that has one. Failing that,
 * as in a file whose nodes are out of order, it is a later value.
 */
export class Scope {
  readonly depth: number;
  /** Whether a name was given to two nodes, or to a value while it meant another. */
  repeatsNames = false;
  readonly #values = new Map<string, Value>();
  readonly #nodeNames = new Set<string>();
  readonly #forwards: Forward[] = [];

  constructor(readonly outer?: Scope) {
    this.depth = outer ? outer.depth + 1 : 0;
  }

  find(name: string): Value | undefined {
    return this.#values.get(name) ?? this.outer?.find(name);
  }

  define(name: string, value: Value): void {
    if (name === '') return;
    const { size } = this.#values;
    if (this.#values.set(name, value).size === size || this.outer?.find(name)) this.repeatsNames = true;
  }

  nameNode(name: string): void {
    const { size } = this.#nodeNames;
    if (name !== '' && this.#nodeNames.add(name).size === size) this.repeatsNames = true;
  }

  /** Leaves an input to be settled by `close`. */
  defer(forward: Forward): void {
    this.#forwards.push(forward);
  }

  /**
   * Settles the deferred inputs that this graph defines, and hands the others outward. The outermost graph settles
   * those as undefined.
   */
  close(settle: (forward: Forward, value: Value | undefined) => void): void {
    for (const forward of this.#forwards) {
      const value = this.#values.get(forward.name);
      if (value || !this.outer) settle(forward, value);
      else this.outer.defer(forward);
    }
  }
}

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
  if (root.finished && !root.mayNest) return;
  if (!namesHold(root)) assignNames(root);
}
