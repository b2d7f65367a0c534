import { graphsIn, NO_ATTRIBUTES, type Attribute, type Attributes } from './attribute.js';
import type { Extras } from './extras.js';
import type { Graph } from './graph.js';
import type { OnnxOpName, OpName } from './op-name.generated.js';
import { Use, Value } from './value.js';

/** One call, or one part of a function that the user named. Its path begins the names of the nodes made within it. */
export interface Scope {
  readonly name: string;
  readonly parent: Scope | undefined;
}

/** Where a node came from. Nodes that replace it inherit this. Only the scope is saved, in the node's name. */
export interface Origin {
  /** The call that the user wrote, such as `nx.log`. */
  readonly call: string;
  readonly scope?: Scope;
  /** `file:line:column` of that call, when tracing with `debug`. */
  readonly location?: string;
  /** Part of an existing model: it keeps the runtime's own behaviour, and gets no guards. */
  readonly foreign?: boolean;
  /** On a matrix product that was written as a sum, and must be as accurate as that was: where the sum came from. */
  readonly sum?: 'traced' | 'foreign';
}

/** One call of an operator. Make nodes with `Graph.addNode`. */
export class Node {
  name = '';
  overload = '';
  origin: Origin | undefined;
  extras: Extras | undefined;
  /** The formula around it keeps away the inputs that a runtime gets wrong, so it needs no guard. */
  proven = false;
  /** Removal is final: to move a node, make a new one. */
  removed = false;
  /** @internal The graph's list. A removed node keeps its links, so that iteration can go on from it. */
  before: Node = this;
  /** @internal */
  after: Node = this;
  readonly outputs: readonly Value[];
  #inputs: (Value | undefined)[];
  #uses: Use[];
  #attributes = NO_ATTRIBUTES;

  constructor(
    readonly graph: Graph,
    readonly domain: string,
    public opType: string,
    inputs: readonly (Value | undefined)[],
    outputCount: number,
  ) {
    this.#inputs = inputs.slice();
    this.#uses = new Array<Use>(inputs.length);
    for (let i = 0; i < inputs.length; i++) {
      this.#uses[i] = new Use(this, i);
      inputs[i]?.link(this.#uses[i]);
    }
    const outputs = new Array<Value>(outputCount);
    for (let i = 0; i < outputCount; i++) {
      outputs[i] = new Value();
      outputs[i].graph = graph;
      outputs[i].producer = this;
    }
    this.outputs = outputs;
  }

  /** Undefined stands for an optional input that is left out. */
  get inputs(): readonly (Value | undefined)[] {
    return this.#inputs;
  }

  get attributes(): Attributes {
    return this.#attributes;
  }

  /** The node becomes the owner of any subgraph among the attributes. */
  set attributes(attributes: Attributes) {
    this.#attributes = attributes;
    for (const graph of graphsIn(attributes)) {
      graph.owner = this;
      this.graph.mayNest = true;
    }
  }

  get subgraphs(): readonly Graph[] {
    return graphsIn(this.#attributes);
  }

  /** Whether this is the pseudo-node that reads its graph's outputs. */
  get isReturn(): boolean {
    return this === this.graph.returns;
  }

  /** The operator, if the domain is ai.onnx. Compare this rather than `opType`, so that a misspelling does not compile. */
  get op(): OnnxOpName | undefined {
    return this.domain === '' ? (this.opType as OnnxOpName) : undefined;
  }

  is(op: OnnxOpName): boolean {
    return this.op === op;
  }

  isOneOf(ops: readonly OpName[]): boolean {
    return ops.includes(this.op!);
  }

  setInput(index: number, value: Value | undefined): void {
    while (this.#inputs.length <= index) {
      this.#uses.push(new Use(this, this.#inputs.length));
      this.#inputs.push(undefined);
    }
    this.#inputs[index]?.unlink(this.#uses[index]);
    this.#inputs[index] = value;
    value?.link(this.#uses[index]);
  }

  setInputs(values: readonly (Value | undefined)[]): void {
    for (let i = values.length; i < this.#inputs.length; i++) this.setInput(i, undefined);
    values.forEach((value, i) => this.setInput(i, value));
    this.#inputs.length = this.#uses.length = values.length;
  }

  /** Sets an attribute, or with undefined removes it. */
  setAttribute(name: string, attribute: Attribute | undefined): void {
    const attributes = new Map(this.#attributes);
    if (attribute) attributes.set(name, attribute);
    else attributes.delete(name);
    this.attributes = attributes;
  }
}
