/** The effects of one turn on a variable or an array, and how those of all turns are then applied together. */
import { add, multiply } from '../values/arithmetic.js';
import { mapParts } from '../values/axes.js';
import { adopt, alias, allocate, heldBy, spoilOthers, write } from '../values/cells.js';
import { isMissing, present, toNumber, truthy } from '../values/coerce.js';
import { anyAlong, foldAlong, foldStep, lastAlong, type NumberFold } from '../values/folds.js';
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
import { Diverted, machine, unexpected, using } from '../values/machine.js';
import { not, or } from '../values/scalars.js';
import {
  Callable,
  isPrimitive,
  isWholeArray,
  NEVER,
  Ref,
  Running,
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
import { unpack } from '../values/zip.js';
import { branch, choose, NORMAL } from './branch.js';
import type { Survey } from './survey.js';

/** What one turn did to one cell. */
export interface Effect {
  /** Holds no `Ref`. */
  readonly value: Value;
  /** Applies the effects of all turns, which are the items of `turns`. */
  readonly apply: (turns: Dense) => void;
}

/** Sets a cell up for a turn. The result is called at the turn's end. */
export type Treatment = (survey: Survey, cell: Cell) => () => Effect;

/** A value that can outlive its turn. */
function exported(value: Value, sources: Ref[]): Value {
  const check = (part: Value): Value =>
    part instanceof Callable
      ? unexpected(part, 'data', 'Keep functions out of what a loop makes.')
      : mapParts(unpack(part), check);
  return check(freeze(value, sources));
}

/** `sofar + term` and its like, where `sofar` may be that of a loop further out. */
export function accumulate(fold: NumberFold, sofar: Value, term: Num): Value {
  if (!(sofar instanceof Running)) return foldStep(fold, toNumber(sofar), term);
  if (!sofar.numeric || (sofar.fold ?? fold) !== fold || isWholeArray(term)) sofar.demand();
  const first = fold === 'above' ? -Infinity : Infinity;
  const own = fold === 'above' || fold === 'under' ? foldStep(fold, first, term) : term;
  return new Running(sofar.demand, true, fold, sofar.fold ? foldStep(fold, sofar.term as Num, term) : own);
}

const running: Treatment = (survey, cell) => {
  const initial = survey.entry.get(cell) as Value;
  const number = present(initial);
  const numeric =
    initial instanceof Running
      ? initial.numeric
      : initial === number && isPrimitive(number) && typeOf(number) === 'number';
  const demand = (): never => survey.demote(cell);
  machine().state.set(cell, new Running(demand, numeric, undefined, NEVER));
  return () => {
    const held = heldBy(cell) as Value;
    const end = held instanceof Running ? held : new Running(demand, numeric, 'last', held, true);
    const { fold } = end;
    if (end.demand !== demand) end.demand();
    if (!fold) return { value: NEVER, apply: () => undefined };
    if (fold !== 'last') {
      const apply = (turns: Dense): void =>
        write(cell, accumulate(fold, initial, foldAlong(turns, fold, turns.element as Num)));
      return { value: end.term, apply };
    }
    const sources: Ref[] = [];
    const apply = (turns: Dense): void => {
      const [when, term] = (turns.element as Tuple).items as [Bool, Value];
      const found = anyAlong(turns, when);
      const identify = (data: Data): Ref => {
        const ref = allocate(data);
        for (const source of sources) {
          if (source === present(end.term)) alias(ref, source);
          else adopt(ref, [source]);
          if (source.origin) adopt(source.origin.parent, [ref]);
        }
        return ref;
      };
      write(
        cell,
        choose(
          found,
          () => thaw(lastAlong(turns, when, term, found), identify),
          () => initial,
        ),
      );
    };
    return { value: new Tuple([end.when, exported(end.term, sources)]), apply };
  };
};

/** Takes over the uses of an array. Its length may be read as long as no write can change it. */
function divert(survey: Survey, ref: Ref, handlers: Diverted['handlers']): (key?: Primitive) => void {
  const { typed, isList } = kindOf(ref);
  const usage = survey.usageOf(ref);
  const abandon = (): never => survey.demote(ref);
  const before = (): Num => using({ state: survey.entry, watchers: [] }, () => lengthOf(ref));
  const length = (): Num => (usage.grows || handlers.push ? abandon() : before());
  machine().state.set(ref, new Diverted(abandon, { ...handlers, length }, typed, isList));
  return (key) => {
    if (typed || !isList || (key !== undefined && within(key as Num, before()))) return;
    usage.grows = true;
    if (usage.accesses.has('length')) abandon();
  };
}

/** Applies what the turns put in `ref`, and notes the objects of which it so gets copies. */
function storing(survey: Survey, ref: Ref, value: Value, apply: (turns: Dense) => void): Effect {
  const sources: Ref[] = [];
  const frozen = exported(value, sources);
  adopt(ref, sources, survey.firstCell);
  return { value: frozen, apply };
}

const logged =
  (role: 'push' | 'set' | 'add'): Treatment =>
  (survey, cell) => {
    const [ref, entries] = [cell as Ref, allocate(new Tuple([]))];
    const noteWrite = divert(survey, ref, {
      push: role === 'push' ? (items) => pushItems(entries, items) : undefined,
      log: (mode, items) => {
        if (mode !== role) survey.demote(ref);
        noteWrite(items instanceof Tuple ? ((items.items[0] as Tuple).items[0] as Num) : undefined);
        pushItems(entries, items);
      },
    });
    return () =>
      storing(survey, ref, entries, (turns) => {
        if (role === 'push') pushItems(ref, flattened(turns));
        else writeItems(ref, flattened(turns), role);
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
    const isView = view instanceof Ref && view.origin?.parent === parent && view.id === machine().cells - 1;
    this.#value = machine().cell(isView ? own(item) : item);
    this.#assigned = machine().cell(false);
    this.#object = object;
  }

  get value(): Value {
    return heldBy(this.#value) as Value;
  }

  get assigned(): Bool {
    return truthy(heldBy(this.#assigned) as Value);
  }

  /** The new contents of the object that was there, if they changed. */
  get changed(): Data | undefined {
    const data = this.#object && contents(this.#object.ref);
    return data === this.#object?.data ? undefined : data;
  }

  assign(value: Value): void {
    write(this.#value, value);
    write(this.#assigned, true);
  }
}

function divertToSlots(
  survey: Survey,
  ref: Ref,
  slots: Map<string, Slot>,
  nameOf: (key: Primitive) => string | undefined,
): void {
  const slotAt = (key: Primitive): Slot => slots.get(nameOf(key) ?? '') ?? survey.again();
  const noteWrite = divert(survey, ref, {
    get: (key) => slotAt(key).value,
    set: (key, value) => {
      noteWrite(key);
      slotAt(key).assign(value);
    },
  });
}

const own: Treatment = (survey, cell) => {
  const ref = cell as Ref;
  const keys = [...survey.usageOf(ref).own];
  const slots = new Map(
    keys.map(([name, { times, plus }]) => [name, new Slot(ref, add(multiply(survey.counter, times), plus))]),
  );
  divertToSlots(survey, ref, slots, (key) => survey.ownKey(key)?.name);
  return () => {
    const entries = Array.from(slots.values(), (slot) => {
      if (slot.changed) spoilOthers(ref, true);
      const keep = slot.changed ? or(slot.assigned, not(isMissing(slot.value))) : slot.assigned;
      const value = slot.changed && slot.assigned === false ? present(slot.value) : slot.value;
      return keep === false ? NEVER : new Tuple([keep, new Tuple([slot.key, value])]);
    });
    return storing(survey, ref, new Tuple(entries), (turns) => {
      for (const entry of (turns.element as Tuple).items) {
        if (entry instanceof Tuple)
          writeItems(ref, compacted(withElement(turns, entry.items[1]), entry.items[0] as Bool), 'set');
      }
    });
  };
};

export const TREATMENTS = { running, own, push: logged('push'), set: logged('set'), add: logged('add') };

/** Makes a variable of each key at which a loop uses an array or object. The result writes them back. */
export function splitIntoFields(survey: Survey, ref: Ref): () => void {
  const before = heldBy(ref);
  const slots = new Map(Array.from(survey.usageOf(ref).steady, ([name, key]) => [name, new Slot(ref, key)]));
  divertToSlots(survey, ref, slots, (key) => survey.steadyName(key));
  return () => {
    machine().state.set(ref, before);
    for (const slot of slots.values()) {
      const { changed, key } = slot;
      if (changed) changeItem(ref, key, changed);
      // Writing the old value back is harmless where the item is sure to exist.
      const exists = slot.assigned !== false && isMissing(getItem(ref, key)) === false;
      branch(exists || slot.assigned, () => (setItem(ref, key, slot.value), NORMAL));
    }
  };
}
