/** The effects of one iteration on a variable or an array, and how those of all iterations are then applied together. */
import { add, multiply } from '../values/arithmetic.js';
import { mapParts } from '../values/axes.js';
import { alias, allocate, noteCopies, poisonAliases, readCell, writeCell } from '../values/cells.js';
import { isMissing, present, toNumber, truthy } from '../values/coerce.js';
import { unpack } from '../values/combine.js';
import { context, Intercepted, unexpected, using } from '../values/context.js';
import { anyAlong, foldAlong, foldStep, lastAlong, NEUTRAL, type NumberFold } from '../values/folds.js';
import {
  changeItem,
  contents,
  freeze,
  getItem,
  kindOf,
  lengthOf,
  pushItems,
  setItem,
  thaw,
  writeItems,
} from '../values/heap.js';
import { compacted, flattened, withElement, within } from '../values/lists.js';
import { not, or } from '../values/scalars.js';
import {
  Accumulator,
  Callable,
  isPrimitive,
  isWholeArray,
  NEVER,
  Ref,
  Tuple,
  typeOf,
  type Bool,
  type Cell,
  type Data,
  type Dense,
  type Num,
  type Primitive,
  type Value,
} from '../values/values.js';
import { branch, choose, NORMAL } from './branch.js';
import type { LoopAnalysis } from './dependence.js';

export interface Effect {
  /** Holds no `Ref`. */
  readonly value: Value;
  /** Applies the effects of all iterations, which are the items of `iterations`. */
  readonly apply: (iterations: Dense) => void;
}

/** Handles a cell of one role: it sets the cell up for an iteration, and its result is called at the end of that. */
export type Strategy = (analysis: LoopAnalysis, cell: Cell) => () => Effect;

/** A copy of a value that can outlive its iteration: it holds no `Ref` and no function. */
function escaping(value: Value, sources: Ref[]): Value {
  const check = (part: Value): Value =>
    part instanceof Callable
      ? unexpected(part, 'data', 'Keep functions out of what a loop makes.')
      : mapParts(unpack(part), check);
  return check(freeze(value, sources));
}

/** `acc + term` and its like, where `acc` may be that of a loop further out. */
export function accumulate(fold: NumberFold, acc: Value, term: Num): Value {
  if (!(acc instanceof Accumulator)) return foldStep(fold, toNumber(acc), term);
  if (!acc.numeric || (acc.fold ?? fold) !== fold || isWholeArray(term)) acc.demand();
  const own = fold === 'fmax' || fold === 'fmin' ? foldStep(fold, NEUTRAL[fold], term) : term;
  return new Accumulator(acc.demand, true, fold, acc.fold ? foldStep(fold, acc.term as Num, term) : own);
}

const reduction: Strategy = (analysis, cell) => {
  const initial = analysis.entry.get(cell) as Value;
  const number = present(initial);
  const numeric =
    initial instanceof Accumulator
      ? initial.numeric
      : initial === number && isPrimitive(number) && typeOf(number) === 'number';
  const demand = (): never => analysis.demote(cell);
  context().state.set(cell, new Accumulator(demand, numeric, undefined, NEVER));
  return () => {
    const held = readCell(cell) as Value;
    const end = held instanceof Accumulator ? held : new Accumulator(demand, numeric, 'last', held, true);
    const { fold } = end;
    if (end.demand !== demand) end.demand();
    if (!fold) return { value: NEVER, apply: () => undefined };
    if (fold !== 'last') {
      const apply = (iterations: Dense): void =>
        writeCell(cell, accumulate(fold, initial, foldAlong(iterations, fold, iterations.element as Num)));
      return { value: end.term, apply };
    }
    const sources: Ref[] = [];
    const apply = (iterations: Dense): void => {
      const [when, term] = (iterations.element as Tuple).items as [Bool, Value];
      const found = anyAlong(iterations, when);
      const identify = (data: Data): Ref => {
        const ref = allocate(data);
        for (const source of sources) {
          if (source === present(end.term)) alias(ref, source);
          else noteCopies(ref, [source]);
          if (source.origin) noteCopies(source.origin.parent, [ref]);
        }
        return ref;
      };
      const last = (): Value => thaw(lastAlong(iterations, when, term, found), identify);
      const final = choose(found, last, () => initial);
      writeCell(cell, final);
    };
    return { value: new Tuple([end.when, escaping(end.term, sources)]), apply };
  };
};

/**
 * Sends the uses of an array to `handlers`. The result is to be told of each write. Its length may be read as long as
 * no write can change it.
 */
function intercept(
  analysis: LoopAnalysis,
  ref: Ref,
  handlers: Intercepted['handlers'],
): (key?: Primitive) => void {
  const { typed, isList } = kindOf(ref);
  const usage = analysis.usageOf(ref);
  const abandon = (): never => analysis.demote(ref);
  const before = (): Num => using({ state: analysis.entry, watchers: [] }, () => lengthOf(ref));
  const length = (): Num => (usage.grows || handlers.push ? abandon() : before());
  context().state.set(ref, new Intercepted(abandon, { ...handlers, length }, typed, isList));
  return (key) => {
    if (typed || !isList || (key !== undefined && within(key as Num, before()))) return;
    usage.grows = true;
    if (usage.accesses.has('length')) abandon();
  };
}

/** Applies what the iterations put in `ref`, and notes the objects of which it so gets copies. */
function storing(analysis: LoopAnalysis, ref: Ref, value: Value, apply: (iterations: Dense) => void): Effect {
  const sources: Ref[] = [];
  const frozen = escaping(value, sources);
  noteCopies(ref, sources, analysis.firstCell);
  return { value: frozen, apply };
}

const logged =
  (role: 'push' | 'set' | 'add'): Strategy =>
  (analysis, cell) => {
    const [ref, entries] = [cell as Ref, allocate(new Tuple([]))];
    const noteWrite = intercept(analysis, ref, {
      push: role === 'push' ? (items) => pushItems(entries, items) : undefined,
      log: (mode, items) => {
        if (mode !== role) analysis.demote(ref);
        noteWrite(items instanceof Tuple ? ((items.items[0] as Tuple).items[0] as Num) : undefined);
        pushItems(entries, items);
      },
    });
    return () =>
      storing(analysis, ref, entries, (iterations) => {
        if (role === 'push') pushItems(ref, flattened(iterations));
        else writeItems(ref, flattened(iterations), role);
      });
  };

/** One item of an array or object, as a variable. */
class Slot {
  readonly #value: Cell;
  readonly #assigned: Cell;
  /** For an item that is itself an array or object, and whose contents are kept in its parent. */
  readonly #object: { ref: Ref; data: Data } | undefined;

  constructor(
    readonly parent: Ref,
    readonly key: Primitive,
  ) {
    let object: { ref: Ref; data: Data } | undefined;
    const item = getItem(parent, key);
    const view = present(item);
    const own = (part: Value): Value => {
      if (part !== view) return mapParts(part, own);
      const data = contents(view as Ref);
      object = { ref: allocate(data), data };
      return object.ref;
    };
    const isView = view instanceof Ref && view.origin?.parent === parent && view.id === context().cells - 1;
    this.#value = context().cell(isView ? own(item) : item);
    this.#assigned = context().cell(false);
    this.#object = object;
  }

  get value(): Value {
    return readCell(this.#value) as Value;
  }

  get assigned(): Bool {
    return truthy(readCell(this.#assigned) as Value);
  }

  /** The new contents of the object that was there, if they changed. */
  get changed(): Data | undefined {
    const data = this.#object && contents(this.#object.ref);
    return data === this.#object?.data ? undefined : data;
  }

  assign(value: Value): void {
    writeCell(this.#value, value);
    writeCell(this.#assigned, true);
  }
}

function interceptWithSlots(
  analysis: LoopAnalysis,
  ref: Ref,
  slots: Map<string, Slot>,
  nameOf: (key: Primitive) => string | undefined,
): void {
  const slotAt = (key: Primitive): Slot => slots.get(nameOf(key) ?? '') ?? analysis.retry();
  const noteWrite = intercept(analysis, ref, {
    get: (key) => slotAt(key).value,
    set: (key, value) => {
      noteWrite(key);
      slotAt(key).assign(value);
    },
  });
}

const disjoint: Strategy = (analysis, cell) => {
  const ref = cell as Ref;
  const keys = [...analysis.usageOf(ref).affine];
  const slots = new Map(
    keys.map(([name, { times, plus }]) => [
      name,
      new Slot(ref, add(multiply(analysis.counter, times), plus)),
    ]),
  );
  interceptWithSlots(analysis, ref, slots, (key) => analysis.affineKey(key)?.name);
  return () => {
    const entries = Array.from(slots.values(), (slot) => {
      if (slot.changed) poisonAliases(ref, true);
      const keep = slot.changed ? or(slot.assigned, not(isMissing(slot.value))) : slot.assigned;
      const value = slot.changed && slot.assigned === false ? present(slot.value) : slot.value;
      return keep === false ? NEVER : new Tuple([keep, new Tuple([slot.key, value])]);
    });
    return storing(analysis, ref, new Tuple(entries), (iterations) => {
      for (const entry of (iterations.element as Tuple).items) {
        if (entry instanceof Tuple)
          writeItems(ref, compacted(withElement(iterations, entry.items[1]), entry.items[0] as Bool), 'set');
      }
    });
  };
};

export const STRATEGIES = {
  reduction,
  disjoint,
  push: logged('push'),
  set: logged('set'),
  add: logged('add'),
};

/** Scalar replacement: makes a variable of each key at which a loop uses an object. The result writes them back. */
export function scalarize(analysis: LoopAnalysis, ref: Ref): () => void {
  const before = readCell(ref);
  const slots = new Map(
    Array.from(analysis.usageOf(ref).invariant, ([name, key]) => [name, new Slot(ref, key)]),
  );
  interceptWithSlots(analysis, ref, slots, (key) => analysis.invariantName(key));
  return () => {
    context().state.set(ref, before);
    for (const slot of slots.values()) {
      const { changed, key } = slot;
      if (changed) changeItem(ref, key, changed);
      // Writing the old value back is harmless where the item is sure to exist.
      const exists = slot.assigned !== false && isMissing(getItem(ref, key)) === false;
      branch(exists || slot.assigned, () => (setItem(ref, key, slot.value), NORMAL));
    }
  };
}
