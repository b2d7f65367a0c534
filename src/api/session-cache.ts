import type { Session } from '../runtime/session.js';

/** A session, with whatever its user keeps beside it. */
export interface Opened {
  readonly session: Session;
}

interface Slot<T> {
  readonly opening: Promise<T>;
  opened?: T;
}

/**
 * Sessions by key, of which at most `limit` are open at any time. One more evicts the least recently used, and waits to
 * open until that has served the calls made so far and is released.
 */
export class SessionCache<T extends Opened> {
  readonly #slots = new Map<string, Slot<T>>();
  #newest: string | undefined;
  /** The sessions that are opening, open or being released. */
  #live = 0;
  /** Served in order. So a session waits only for earlier ones, of which too few stay cached to block it. */
  readonly #waiting = new Set<() => void>();
  readonly #evictions = new Set<Promise<void>>();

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

  /** Calls `open` when there is room. The caller must start its run as soon as the promise resolves. */
  add(key: string, open: () => Promise<T>): Promise<T> {
    const slot: Slot<T> = { opening: this.#openInTurn(open) };
    this.#slots.set((this.#newest = key), slot);
    slot.opening.then(
      (opened) => (slot.opened = opened),
      // A failure is not kept: the runtime may be there next time.
      () => this.#slots.get(key) === slot && this.#slots.delete(key),
    );
    if (this.#slots.size > this.limit) this.#evict(this.#slots.keys().next().value!);
    return slot.opening;
  }

  async release(): Promise<void> {
    for (const key of this.#slots.keys()) this.#evict(key);
    await Promise.all(this.#evictions);
  }

  async #openInTurn(open: () => Promise<T>): Promise<T> {
    if (this.#live < this.limit) this.#live++;
    else await new Promise<void>((resolve) => this.#waiting.add(resolve));
    try {
      return await open();
    } catch (error) {
      this.#makeRoom();
      throw error;
    }
  }

  #makeRoom(): void {
    const [next] = this.#waiting;
    if (this.#waiting.delete(next)) next();
    else this.#live--;
  }

  #evict(key: string): void {
    const eviction = this.#close(this.#slots.get(key)!);
    this.#slots.delete(key);
    this.#evictions.add(eviction);
    const forget = (): boolean => this.#evictions.delete(eviction);
    eviction.then(forget, forget);
  }

  async #close({ opening }: Slot<T>): Promise<void> {
    // Callers that were already waiting for it resume first and start their runs, which `release` waits for.
    const opened = await opening.catch(() => undefined);
    await opened?.session.release().finally(() => this.#makeRoom());
  }
}

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

/** A number that stands for an object in a cache key. */
export function identityOf(object: object): number {
  if (!identities.has(object)) identities.set(object, nextIdentity++);
  return identities.get(object)!;
}
