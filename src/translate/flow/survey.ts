/**
 * What the turns of a loop do to the cells that were there before it. A turn is translated, the survey learns from it,
 * and if that changes how any cell must be treated, the turn is translated again.
 */
import { machine, ATTACHED, type Access, type Held, type State, type Watcher } from '../values/machine.js';
import { affineOf, isScalar } from '../values/scalars.js';
import { Ref, Spoiled, type Cell, type Num, type Primitive } from '../values/values.js';
import { spoiledAlias } from '../values/cells.js';
import type { Outcome } from './branch.js';

/** A loop of any syntax. */
export interface Loop {
  /** The number of turns, which may be negative or NaN for none. Without it, only an exit ends the loop. */
  readonly count?: Num;
  /** Whether the loop makes an array of `count` items, so that its memory is spent in any case. */
  readonly allocates?: boolean;
  /** An array that lies along an axis is not worth unrolling, and separate items are not worth stacking. */
  readonly over?: 'axis' | 'items';
  /** The counter in a turn, from the number of the turn. */
  readonly counterAt: (turn: Num) => Num;
  /** How far the counter moves in a turn. */
  readonly step: number;
  /** What `break` leaves. */
  readonly target: object;
  readonly turn: (counter: Num) => Outcome;
}

/**
 * How a cell that the loop writes is treated.
 * - `running`: a variable that turns add to or assign, but do not read.
 * - `push`, `set`, `add`: an array that turns write in that one way, and do not read.
 * - `own`: an array of which each turn uses items that no other does.
 * - `recurrent`: an array to which each turn adds one item, and of which it reads the last few.
 * - `fields`: an array or object used only at the same few keys, each of which becomes a variable.
 * - `carried`: anything else. It passes from turn to turn, which makes the loop a Loop or Scan.
 * - `spoiled`: one whose value cannot be told after the first turn.
 */
export type Role =
  'running' | 'push' | 'set' | 'add' | 'own' | 'recurrent' | 'fields' | 'carried' | 'spoiled';

/** An index that is `times * counter + plus`. */
export interface OwnKey {
  readonly times: number;
  readonly plus: number;
}

export class Usage {
  written = false;
  spoiled: Spoiled | undefined;
  readonly accesses = new Set<Access>();
  /** The keys that are the same in every turn, by name. */
  readonly steady = new Map<string, Primitive>();
  readonly own = new Map<string, OwnKey>();
  /** The names of the own keys that are written. */
  readonly assigned = new Set<string>();
  /** Whether some key is neither. */
  stray = false;
  /** Whether some write may be past the end. */
  grows = false;
}

/** Ends an attempt, because the survey has learnt something. */
export class Again {
  constructor(readonly survey: Survey) {}
}

export class Survey implements Watcher {
  readonly usages = new Map<Cell, Usage>();
  /** The state before the loop. */
  readonly entry: State = machine().state;
  readonly depth = machine().lanes.length;
  readonly firstCell = machine().cells;
  readonly #firstArray = machine().recorder.count;
  /** That of the turn being translated. */
  counter: Num = 0;
  /** Whether some turn leaves the loop. */
  stops = false;
  /** Whether the turns must run one after another. */
  sequential = false;
  /** Whether a Scan can collect what the turns write to arrays. */
  collectable = true;

  constructor(readonly loop: Loop) {}

  usageOf(cell: Cell): Usage {
    if (!this.usages.has(cell)) this.usages.set(cell, new Usage());
    return this.usages.get(cell)!;
  }

  /** The name of a key that is the same in every turn. */
  steadyName(key: Primitive): string | undefined {
    if (!isScalar(key)) return `${typeof key} ${key}`;
    const { id, root, scale, offset } = affineOf(key);
    return id < this.#firstArray && key.depth <= this.depth ? `${root} ${scale} ${offset}` : undefined;
  }

  ownKey(key: Primitive): (OwnKey & { name: string }) | undefined {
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
    const own = key === undefined ? undefined : this.ownKey(key);
    const steady = key === undefined ? undefined : this.steadyName(key);
    if (own && access !== 'get') usage.assigned.add(own.name);
    if (own) usage.own.set(own.name, own);
    else if (steady) usage.steady.set(steady, key!);
    else usage.stray = true;
  }

  wrote(cell: Cell, held: Held): void {
    if (!this.entry.has(cell)) return;
    const usage = this.usageOf(cell);
    usage.written = true;
    if (held instanceof Spoiled && cell instanceof Ref) usage.spoiled ??= held;
    else if (this.entry.get(cell) === ATTACHED) usage.spoiled ??= spoiledAlias();
  }

  /** Gives up the present treatment of a cell. */
  demote(cell: Cell): never {
    this.usageOf(cell).accesses.add('whole');
    return this.again();
  }

  again(): never {
    throw new Again(this);
  }

  #roleOf(cell: Cell, usage: Usage, inOrder: boolean): Role {
    const { accesses, steady, own, stray, spoiled } = usage;
    if (spoiled) return 'spoiled';
    if (accesses.has('whole')) return 'carried';
    if (!(cell instanceof Ref)) return inOrder ? 'carried' : 'running';
    const distinct = steady.size === 1 || ![...steady.values()].some(isScalar);
    if (!accesses.has('push') && !stray && own.size === 0 && steady.size > 0 && distinct) return 'fields';
    if (inOrder && (!this.collectable || this.stops || this.loop.count === undefined)) return 'carried';
    const [first, ...others] = own.values();
    const offsets = [...own.values()].map(({ plus }) => plus);
    const regular =
      first && !stray && steady.size === 0 && others.every(({ times }) => times === first.times);
    const stride = regular ? Math.abs(first.times * this.loop.step) : 0;
    const apart = regular && Math.max(...offsets) - Math.min(...offsets) < stride;
    const recurs = stride === 1 && !this.stops && usage.assigned.size === (accesses.has('push') ? 0 : 1);
    if (accesses.has('push')) return accesses.size === 1 ? 'push' : recurs ? 'recurrent' : 'carried';
    if (!accesses.has('get') && !accesses.has('add')) return 'set';
    if (apart) return 'own';
    if (recurs) return 'recurrent';
    return accesses.has('get') || accesses.has('set') ? 'carried' : 'add';
  }

  /** The role of each cell that is written. */
  roles(inOrder: boolean): Map<Cell, Role> {
    const written = [...this.usages].filter(([, usage]) => usage.written);
    return new Map(written.map(([cell, usage]) => [cell, this.#roleOf(cell, usage, inOrder)]));
  }

  /** Text that changes whenever the treatment of a cell does. */
  summary(inOrder: boolean): string {
    const cells = Array.from(this.roles(inOrder), ([cell, role]) => {
      const { own, steady } = this.usageOf(cell);
      return `${cell.id} ${role} ${role === 'own' ? own.size : role === 'fields' ? steady.size : ''}`;
    });
    return `${inOrder && this.stops} ${cells.join()}`;
  }
}
