/**
 * A loop traces its body again whenever a carried type changes. If the loops inside that body began their own searches
 * afresh each time, loops nested d deep would be traced 2^d times. So each starts from what it learnt the time before.
 */

/** What one loop has learnt, and the memories of the loops in its body. */
export class LoopMemory<Learnt = unknown> {
  learnt: Learnt | undefined;
  readonly #inner = new Map<string, LoopMemory[]>();

  /** For one trace of the body. A loop in it is known by its key, and by how many with that key came before it. */
  beginBody(): RecallLoop {
    const met = new Map<string, number>();
    return <T>(key: string) => {
      const index = met.get(key) ?? 0;
      met.set(key, index + 1);
      if (!this.#inner.has(key)) this.#inner.set(key, []);
      return (this.#inner.get(key)![index] ??= new LoopMemory()) as LoopMemory<T>;
    };
  }

  /** The memories of the loops inside this one, at any depth. */
  descendants(): LoopMemory[] {
    return [...this.#inner.values()].flat().flatMap((inner) => [inner, ...inner.descendants()]);
  }
}

/** Finds the memory of a loop that the body being traced has come to. */
export type RecallLoop = <Learnt>(key: string) => LoopMemory<Learnt>;
