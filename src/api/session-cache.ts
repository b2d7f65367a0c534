import type { Session } from '../runtime/session.js';

/** A session, with whatever its user keeps beside it. */
export interface Opened {
  readonly session: Session;
}

interface Slot<T> {
  readonly opening: Promise<T>;
  opened?: T;
}

/** Sessions by key. The least recently used one is released when there are too many. */
export class SessionCache<T extends Opened> {
  readonly #slots = new Map<string, Slot<T>>();
  #newest: string | undefined;

  constructor(readonly limit: number) {}

  get size(): number {
    return this.#slots.size;
  }

  /** The entry, or a promise of it while its session opens. Concurrent callers share one opening. */
  get(key: string): T | Promise<T> | undefined {
    const slot = this.#slots.get(key);
    if (slot && key !== this.#newest) {
      this.#slots.delete(key);
      this.#slots.set((this.#newest = key), slot);
    }
    return slot?.opened ?? slot?.opening;
  }

  add(key: string, opening: Promise<T>): Promise<T> {
    const slot: Slot<T> = { opening };
    this.#slots.set((this.#newest = key), slot);
    opening.then(
      (opened) => (slot.opened = opened),
      // A failure is not kept: the runtime may be there next time.
      () => this.#slots.get(key) === slot && this.#slots.delete(key),
    );
    if (this.#slots.size > this.limit) void this.#evict(this.#slots.keys().next().value!);
    return opening;
  }

  async release(): Promise<void> {
    await Promise.all(Array.from(this.#slots.keys()).map((key) => this.#evict(key)));
  }

  async #evict(key: string): Promise<void> {
    const { opening } = this.#slots.get(key)!;
    this.#slots.delete(key);
    // Callers that were already waiting for it resume first and start their runs, which `release` waits for.
    const opened = await opening.catch(() => undefined);
    await opened?.session.release();
  }
}

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

/** A number that stands for an object in a cache key. */
export function identityOf(object: object): number {
  if (!identities.has(object)) identities.set(object, nextIdentity++);
  return identities.get(object)!;
}
