import type { ElementType } from './dtype.js';
import type { Extras } from './extras.js';
import type { Graph } from './graph.js';
import type { Node } from './node.js';
import type { Shape } from './shape.js';
import type { SparseTensor, Tensor } from './tensor.js';
import { dtypeOf, formatType, shapeOf, type ValueType } from './type.js';

/** One input slot of a node: a link in its value's list of uses, which makes unlinking O(1). */
export class Use {
  previous: Use | undefined;
  next: Use | undefined;

  constructor(
    readonly node: Node,
    readonly index: number,
  ) {}
}

/** An edge of a graph: a graph's input, an initializer, or a node's output. */
export class Value {
  /** Undefined until names are given out. The empty string is an optional output that is left out. */
  name: string | undefined;
  type: ValueType | undefined;
  /** Whether a file states the type of this inner value. Types that any reader can infer are not saved. */
  declared = false;
  /** The graph that defines it. Undefined for a name that a file uses and never defines. */
  graph: Graph | undefined;
  producer: Node | undefined;
  /** The data stored in the file. It is only a default where the value is also a graph input. */
  initializer: Tensor | SparseTensor | undefined;
  /** The contents, where they are known to be the same in every run. */
  constant: Tensor | undefined;
  /** What is known of the elements of a small integer tensor of rank 0 or 1, such as a shape. */
  symbolic: Shape | undefined;
  extras: Extras | undefined;
  #firstUse: Use | undefined;
  #useCount = 0;

  constructor(type?: ValueType, name?: string) {
    this.type = type;
    this.name = name;
  }

  /** `'undefined'` where it is not known, or the value is no tensor. */
  get dtype(): ElementType {
    return dtypeOf(this.type);
  }

  get shape(): Shape | undefined {
    return shapeOf(this.type);
  }

  /** How many input slots read it, in any subgraph. Being a graph's output counts as one. */
  get useCount(): number {
    return this.#useCount;
  }

  /** A snapshot of the uses, oldest first. */
  get uses(): Use[] {
    const uses: Use[] = [];
    for (let use = this.#firstUse; use; use = use.next) uses.push(use);
    return uses.reverse();
  }

  /** Makes every reader, graph outputs included, read `other`. O(1) for each use. */
  replaceWith(other: Value): void {
    if (other === this) return;
    while (this.#firstUse) this.#firstUse.node.setInput(this.#firstUse.index, other);
  }

  /** A `Tape` hands values to users, whose console would otherwise show the whole graph behind one. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this.name ?? '?'}: ${formatType(this.type)}`;
  }

  /** @internal For `Node`. */
  link(use: Use): void {
    use.previous = undefined;
    use.next = this.#firstUse;
    if (this.#firstUse) this.#firstUse.previous = use;
    this.#firstUse = use;
    this.#useCount++;
  }

  /** @internal For `Node`. */
  unlink(use: Use): void {
    if (use.previous) use.previous.next = use.next;
    else this.#firstUse = use.next;
    if (use.next) use.next.previous = use.previous;
    this.#useCount--;
  }
}
