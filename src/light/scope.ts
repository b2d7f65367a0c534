/** The names of one graph under construction. */
import { ArgumentError, formatName, type Graph, type Node, type Value } from '../ir/index.js';

/** Knows which value each name stands for, and refuses a name that ONNX would not allow. */
export class Scope {
  readonly #values = new Map<string, Value>();
  readonly #nodeNames = new Set<string>();
  /** For each name that a subgraph uses, the last node that holds such a subgraph. */
  readonly #inner = new Map<string, Node>();

  /** @param mayShadow Whether a subgraph may reuse the name of an outer value. */
  constructor(
    readonly graph: Graph,
    readonly outer: Scope | undefined,
    readonly mayShadow: boolean,
  ) {}

  /** The value of that name, here or in a graph around this one. */
  find(name: string): Value | undefined {
    return this.#values.get(name) ?? this.outer?.find(name);
  }

  /** The value of that name, or an error that lists some names. */
  get(name: string): Value {
    const value = this.find(name);
    if (value) return value;
    const names = [...this.#values.keys(), ...(this.outer ? this.outer.#values.keys() : [])];
    const known =
      names.length > 0 ? ` The latest names are: ${names.slice(-8).map(formatName).join(', ')}.` : '';
    throw new ArgumentError(`no value is called "${name}".${known}`);
  }

  /** Whether a value, a node or a subgraph's value has this name. */
  uses(name: string): boolean {
    return this.#inner.has(name) || this.#nodeNames.has(name) || this.find(name) !== undefined;
  }

  /** Throws unless a value can have this name. It is made by `producer`, or without one is there from the start. */
  requireFree(name: string, producer?: Node): void {
    if (this.#values.has(name)) throw new ArgumentError(`the name "${name}" is taken. Choose another.`);
    if (this.mayShadow) return;
    if (this.outer?.find(name))
      throw new ArgumentError(`the name "${name}" is taken by a value of an outer graph. Choose another.`);
    // A subgraph that comes before the value cannot see it, so they may share the name.
    const holder = this.#inner.get(name);
    let later = holder && producer && !producer.isReturn ? this.graph.next(producer) : undefined;
    while (later && later !== holder) later = this.graph.next(later);
    if (holder && (!producer || later))
      throw new ArgumentError(`the name "${name}" is taken by a value of a subgraph. Choose another.`);
  }

  /** Gives a value a name that `requireFree` allows, and frees its old one. */
  assign(value: Value, name: string): void {
    if (value.name) this.#values.delete(value.name);
    value.name = name;
    if (name) this.#values.set(name, value);
  }

  requireFreeNodeName(name: string): void {
    if (this.#nodeNames.has(name))
      throw new ArgumentError(`a node is called "${name}" already. Choose another name.`);
  }

  /** Notes a new node's name, and the names in its subgraphs. */
  addNode(node: Node, subgraphs: readonly Scope[]): void {
    if (node.name) this.#nodeNames.add(node.name);
    for (const scope of subgraphs) {
      for (const name of scope.#values.keys()) this.#inner.set(name, node);
      for (const name of scope.#inner.keys()) this.#inner.set(name, node);
    }
  }
}
