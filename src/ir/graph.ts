import { NO_ATTRIBUTES, type Attributes } from './attribute.js';
import { ModelError } from './errors.js';
import type { Extras } from './extras.js';
import { Node } from './node.js';
import type { Tensor } from './tensor.js';
import { Value } from './value.js';

const NO_VALUES: readonly Value[] = [];

/** An ordered list of nodes. Adding and removing cost O(1), and are safe during iteration. */
export class Graph implements Iterable<Node> {
  extras: Extras | undefined;
  /** For a subgraph: the node that holds it. */
  owner: Node | undefined;
  readonly inputs: Value[] = [];
  /** The values that have stored data, in file order. */
  readonly initializers = new Set<Value>();
  /**
   * A pseudo-node whose inputs are the graph's outputs, so that an output is a use like any other. It also
   * closes the ring of nodes: adding before it appends.
   */
  readonly returns: Node = new Node(this, '', 'Return', NO_VALUES, 0);
  /** @internal Whether a node of it has ever held a subgraph. If not, the search for them skips its nodes. */
  mayNest = false;
  /** @internal Whether it has been named and will never change again, so that saving need not check its names. */
  finished = false;
  #nodeCount = 0;

  constructor(public name = '') {}

  get outputs(): readonly Value[] {
    return this.returns.inputs as readonly Value[];
  }

  set outputs(values: readonly Value[]) {
    this.returns.setInputs(values);
  }

  get nodeCount(): number {
    return this.#nodeCount;
  }

  /** A snapshot of the nodes, in order. */
  get nodes(): Node[] {
    const nodes: Node[] = [];
    for (let node = this.next(this.returns); node; node = this.next(node)) nodes.push(node);
    return nodes;
  }

  addInput(value: Value): Value {
    value.graph = this;
    this.inputs.push(value);
    return value;
  }

  addOutput(value: Value): void {
    this.returns.setInput(this.outputs.length, value);
  }

  /** Adds a constant that is stored with the graph. */
  addInitializer(tensor: Tensor, name?: string): Value {
    const value = new Value(tensor.type, name);
    value.graph = this;
    value.initializer = value.constant = tensor;
    this.initializers.add(value);
    return value;
  }

  /** Adds a node with fresh, untyped outputs, at the end or before another node. */
  addNode(
    domain: string,
    opType: string,
    inputs: readonly (Value | undefined)[],
    attributes: Attributes = NO_ATTRIBUTES,
    outputCount = 1,
    before: Node = this.returns,
  ): Node {
    if (before.graph !== this || before.removed) {
      throw new ModelError(`cannot add ${opType} before a ${before.opType} node that is not in the graph.`);
    }
    const node = new Node(this, domain, opType, inputs, outputCount);
    if (attributes.size > 0) node.attributes = attributes;
    node.before = before.before;
    node.after = before;
    before.before.after = node;
    before.before = node;
    this.#nodeCount++;
    return node;
  }

  /** Removes a node whose outputs nothing reads, and lets go of all that it and its subgraphs read. */
  removeNode(node: Node): void {
    if (node.removed) return;
    if (node.graph !== this || node.outputs.some((value) => value.useCount > 0)) {
      throw new ModelError(`cannot remove a ${node.opType} node that is in use or in another graph.`);
    }
    node.before.after = node.after;
    node.after.before = node.before;
    this.#nodeCount--;
    release(node);
  }

  /** Makes the readers of a node's outputs read `values`, and removes it. Unread outputs need no value. */
  replaceNode(node: Node, values: readonly (Value | undefined)[]): void {
    node.outputs.forEach((output, i) => values[i] && output.replaceWith(values[i]));
    this.removeNode(node);
  }

  /** The node that now follows `node`, even if `node` has been removed. `next(returns)` is the first. */
  next(node: Node): Node | undefined {
    while (node.removed) node = node.before;
    return node.after === this.returns ? undefined : node.after;
  }

  /** The node that now precedes `node`, even if `node` has been removed. `previous(returns)` is the last. */
  previous(node: Node): Node | undefined {
    while (node.removed) node = node.after;
    return node.before === this.returns ? undefined : node.before;
  }

  /** Visits nodes added after the current one, and skips those removed before it reaches them. */
  *[Symbol.iterator](): Iterator<Node> {
    for (let node = this.next(this.returns); node; node = this.next(node)) yield node;
  }
}

function release(node: Node): void {
  node.removed = true;
  node.setInputs(NO_VALUES);
  for (const graph of node.subgraphs) {
    // A replacement may have taken the subgraph over.
    if (graph.owner !== node) continue;
    graph.nodes.forEach(release);
    graph.outputs = NO_VALUES;
  }
}

/** A graph and every graph nested in it, outer ones first. */
export function graphsUnder(root: Graph): Graph[] {
  const graphs = [root];
  for (const graph of graphs) {
    if (!graph.mayNest) continue;
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      for (const subgraph of node.subgraphs) graphs.push(subgraph);
    }
  }
  return graphs;
}
