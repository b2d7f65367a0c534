import type { Node } from '../ir/node.js';
import type { Value } from '../ir/value.js';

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
