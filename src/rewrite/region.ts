import { ELEMENTS, type Node, type Value } from '../ir/index.js';
import type { Builder } from './builder.js';
import { isElementwise, onlyReader } from '../analysis/values.js';

/** Regions stop growing here, which keeps the passes linear. */
const MAX_NODES = 48;

/** The bytes of one element. */
export const widthOf = ({ dtype }: Value): number => ELEMENTS[dtype].bits / 8 || 8;

/** Whether no more elementwise work follows that would belong to the same region. */
export function endsRegion(value: Value): boolean {
  const reader = onlyReader(value);
  return !reader || !isElementwise(reader) || reader.graph !== value.graph;
}

/**
 * The elementwise nodes that exist only to make one value. They give the same elements in any layout, so a change
 * of layout can be made on their leaves instead. A region stops at a node that narrows its elements.
 */
export class Region {
  /** The last first. */
  readonly nodes: Node[] = [];
  readonly #reads = new Map<Value, number>();

  /** @param reads How many of the value's uses are about to go. With all of them, its own node may narrow. */
  constructor(
    readonly value: Value,
    reads: number | 'all' = 1,
  ) {
    this.#reads.set(value, reads === 'all' ? value.useCount : reads);
    const pending = this.owns(value) ? [value] : [];
    for (const next of pending) {
      const node = next.producer;
      if (!node || !this.#fits(node, next, reads === 'all' && next === value)) continue;
      this.nodes.push(node);
      this.#reads.delete(next);
      for (const input of node.inputs) {
        if (!input) continue;
        this.#reads.set(input, (this.#reads.get(input) ?? 0) + 1);
        if (this.owns(input)) pending.push(input);
      }
    }
  }

  /** What the nodes read from outside. Their ranks are known if the value's is. */
  get leaves(): Value[] {
    return [...this.#reads.keys()];
  }

  /** Whether nothing outside reads a leaf. */
  owns(leaf: Value): boolean {
    return this.#reads.get(leaf) === leaf.useCount && leaf.graph === this.value.graph;
  }

  /** Records the nodes again, on changed leaves. Scalars stay as they are. */
  rebuild(b: Builder, change: (leaf: Value) => Value): Value {
    const { origin } = b;
    const copies = new Map(this.leaves.map((leaf) => [leaf, leaf.shape!.length === 0 ? leaf : change(leaf)]));
    for (const node of this.nodes.toReversed()) {
      copies.set(
        node.outputs[0],
        b.again(
          node,
          node.inputs.map((input) => input && copies.get(input)),
        ),
      );
    }
    b.origin = origin;
    return copies.get(this.value)!;
  }

  #fits(node: Node, result: Value, mayNarrow: boolean): boolean {
    if (this.nodes.length >= MAX_NODES || !isElementwise(node)) return false;
    if (!result.shape || result.shape.length !== this.value.shape?.length) return false;
    return node.inputs.every(
      (input) =>
        !input ||
        (input.shape && (mayNarrow || input.shape.length === 0 || widthOf(input) <= widthOf(result))),
    );
  }
}
