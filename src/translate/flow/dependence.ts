/**
 * Dependence analysis: what the iterations of a loop do to the cells that were there before it. The body is translated
 * while the analysis watches, and if what it sees changes the role of any cell, the body is translated again.
 */
import { context, VIEW, type Access, type Held, type State, type Watcher } from '../values/context.js';
import { affineOf, isScalar } from '../values/scalars.js';
import { Poison, Ref, type Cell, type Num, type Primitive } from '../values/values.js';
import { aliasPoison } from '../values/cells.js';
import type { Outcome } from './branch.js';

export interface Loop {
  /** The number of iterations, which may be negative or NaN for none. Without it, only an exit ends the loop. */
  readonly count?: Num;
  /** Whether the loop makes an array of `count` items, so that its memory is spent in any case. */
  readonly allocates?: boolean;
  /** What a loop over an array reads: an axis, which is never unrolled, or separate items, which are if they are few. */
  readonly over?: 'axis' | 'items';
  /** The counter in an iteration, from the number of the iteration. */
  readonly counterAt: (iteration: Num) => Num;
  /** How far the counter moves in an iteration. */
  readonly step: number;
  /** What `break` leaves. */
  readonly target: object;
  readonly iteration: (counter: Num) => Outcome;
}

/**
 * How a cell that the loop writes is treated.
 * - `reduction`: a variable that iterations add to or assign, but do not read.
 * - `push`, `set`, `add`: an array that iterations write in that one way, and do not read.
 * - `disjoint`: an array of which each iteration uses items that no other does.
 * - `recurrent`: an array to which each iteration adds one item, and of which it reads the last few.
 * - `scalarized`: an array or object used only at the same few keys, each of which becomes a variable.
 * - `carried`: anything else. It passes from iteration to iteration, which makes the loop a Loop or Scan.
 * - `poisoned`: one whose value cannot be told after the first iteration.
 */
export type Role =
  'reduction' | 'push' | 'set' | 'add' | 'disjoint' | 'recurrent' | 'scalarized' | 'carried' | 'poisoned';

/** An index that is `times * counter + plus`. */
export interface AffineKey {
  readonly times: number;
  readonly plus: number;
}

/** Exits that go further than the loop. They stop it like `break`, and store their target and value in cells. */
export interface NonLocalExits {
  readonly targets: object[];
  /** 0 where no such exit was taken; otherwise 1 plus the index of its target in `targets`. */
  readonly code: Cell;
  readonly value: Cell;
  /** Whether any exit goes no further than the loop. */
  breaks: boolean;
}

export class Usage {
  written = false;
  poison: Poison | undefined;
  readonly accesses = new Set<Access>();
  /** The keys that are the same in every iteration, by name. */
  readonly invariant = new Map<string, Primitive>();
  readonly affine = new Map<string, AffineKey>();
  /** The names of the affine keys that are written. */
  readonly assigned = new Set<string>();
  /** Whether some key is neither invariant nor affine in the counter. */
  irregular = false;
  /** Whether some write may be past the end. */
  grows = false;
}

/** Thrown to translate the body again, because the analysis has learnt something. */
export class Retry {
  constructor(readonly analysis: LoopAnalysis) {}
}

export class LoopAnalysis implements Watcher {
  readonly usages = new Map<Cell, Usage>();
  readonly entry: State = context().state;
  readonly depth = context().lanes.length;
  readonly firstCell = context().cells;
  readonly #firstArray = context().builder.count;
  /** The loop's counter in the iteration being translated. */
  counter: Num = 0;
  /** Whether some iteration leaves the loop. */
  stops = false;
  /** Whether the iterations must run one after another. */
  sequential = false;
  /** Whether a Scan can collect what the iterations write to arrays. */
  collectable = true;

  constructor(
    readonly loop: Loop,
    readonly nonLocal: NonLocalExits,
  ) {}

  usageOf(cell: Cell): Usage {
    if (!this.usages.has(cell)) this.usages.set(cell, new Usage());
    return this.usages.get(cell)!;
  }

  /** The name of a key that is the same in every iteration. */
  invariantName(key: Primitive): string | undefined {
    if (!isScalar(key)) return `${typeof key} ${key}`;
    const { id, root, scale, offset } = affineOf(key);
    return id < this.#firstArray && key.depth <= this.depth ? `${root} ${scale} ${offset}` : undefined;
  }

  affineKey(key: Primitive): (AffineKey & { name: string }) | undefined {
    if (!isScalar(key) || !isScalar(this.counter)) return undefined;
    const [index, counter] = [affineOf(key), affineOf(this.counter)];
    const times = index.scale / counter.scale;
    if (index.root !== counter.root || !Number.isInteger(times)) return undefined;
    const plus = index.offset - times * counter.offset;
    return { times, plus, name: `${times} ${plus}` };
  }

  used(ref: Ref, access: Access, key?: Primitive): void {
    if (!this.entry.has(ref)) return;
    const usage = this.usageOf(ref);
    usage.accesses.add(access);
    if (access !== 'get' && access !== 'set' && access !== 'add') return;
    const affine = key === undefined ? undefined : this.affineKey(key);
    const invariant = key === undefined ? undefined : this.invariantName(key);
    if (affine && access !== 'get') usage.assigned.add(affine.name);
    if (affine) usage.affine.set(affine.name, affine);
    else if (invariant) usage.invariant.set(invariant, key!);
    else usage.irregular = true;
  }

  wrote(cell: Cell, held: Held): void {
    if (!this.entry.has(cell)) return;
    const usage = this.usageOf(cell);
    usage.written = true;
    if (held instanceof Poison && cell instanceof Ref) usage.poison ??= held;
    else if (this.entry.get(cell) === VIEW) usage.poison ??= aliasPoison();
  }

  /** Makes a cell loop-carried, because a use does not fit its role, and starts again. */
  demote(cell: Cell): never {
    this.usageOf(cell).accesses.add('whole');
    return this.retry();
  }

  retry(): never {
    throw new Retry(this);
  }

  #roleOf(cell: Cell, usage: Usage, isSequential: boolean): Role {
    const { accesses, invariant, affine, irregular, poison } = usage;
    if (poison) return 'poisoned';
    if (accesses.has('whole')) return 'carried';
    if (!(cell instanceof Ref)) return isSequential ? 'carried' : 'reduction';
    const distinct = invariant.size === 1 || ![...invariant.values()].some(isScalar);
    if (!accesses.has('push') && !irregular && affine.size === 0 && invariant.size > 0 && distinct)
      return 'scalarized';
    if (isSequential && (!this.collectable || this.stops || this.loop.count === undefined)) return 'carried';
    const [first, ...others] = affine.values();
    const offsets = [...affine.values()].map(({ plus }) => plus);
    const regular =
      first && !irregular && invariant.size === 0 && others.every(({ times }) => times === first.times);
    const stride = regular ? Math.abs(first.times * this.loop.step) : 0;
    const isDisjoint = regular && Math.max(...offsets) - Math.min(...offsets) < stride;
    const recurs = stride === 1 && !this.stops && usage.assigned.size === (accesses.has('push') ? 0 : 1);
    if (accesses.has('push')) return accesses.size === 1 ? 'push' : recurs ? 'recurrent' : 'carried';
    if (!accesses.has('get') && !accesses.has('add')) return 'set';
    if (isDisjoint) return 'disjoint';
    if (recurs) return 'recurrent';
    return accesses.has('get') || accesses.has('set') ? 'carried' : 'add';
  }

  roles(isSequential: boolean): Map<Cell, Role> {
    const written = [...this.usages].filter(([, usage]) => usage.written);
    return new Map(written.map(([cell, usage]) => [cell, this.#roleOf(cell, usage, isSequential)]));
  }

  /** Text that changes whenever the role of a cell does. */
  fingerprint(isSequential: boolean): string {
    const cells = Array.from(this.roles(isSequential), ([cell, role]) => {
      const { affine, invariant } = this.usageOf(cell);
      return `${cell.id} ${role} ${role === 'disjoint' ? affine.size : role === 'scalarized' ? invariant.size : ''}`;
    });
    return `${isSequential && this.stops} ${cells.join()}`;
  }
}
