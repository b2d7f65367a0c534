/**
 * Reading and writing cells, and the care of aliases. Two `Ref`s may stand for one JS object: after a branch has
 * chosen between them, or when an array holds a copy of one. A change to either then spoils the other.
 */
import { ATTACHED, errorHere, machine, refuse, type Held } from './machine.js';
import { Ref, Spoiled, Tuple, type Cell, type Data } from './values.js';

/** What a cell holds. */
export function heldBy(cell: Cell): Held {
  const { state, constants } = machine();
  const held = state.has(cell) ? state.get(cell) : constants.get(cell);
  if (held instanceof Spoiled) throw held.error;
  return held;
}

export function write(cell: Cell, held: Held): void {
  const { state, constants, watchers } = machine();
  if (constants.has(cell))
    refuse(
      'this changes a value outside the function, and a model keeps nothing between runs.',
      'Change a copy, such as [...list], and return it.',
    );
  if (state.has(cell) && Object.is(state.get(cell), held)) return;
  for (const watcher of watchers) watcher.wrote(cell, held);
  state.set(cell, held);
}

/** A new array or object. */
export function allocate(data: Data | typeof ATTACHED): Ref {
  const ref = new Ref(machine().cells++);
  machine().state.set(ref, data);
  return ref;
}

/** The `Ref` in whose contents this one is kept, at any depth; or itself. */
export function rootOf(ref: Ref): Ref {
  return machine().state.get(ref) === ATTACHED ? rootOf(ref.origin!.parent) : ref;
}

/** Relations outlive the state, so an attempt that is abandoned must take back those that it noted. */
function relate(others: Set<Ref>, other: Ref): void {
  if (others.has(other)) return;
  others.add(other);
  machine().undo.push(() => others.delete(other));
}

/** Notes, if `test` holds, that one object may fill several places of `ref`. */
export function repeatIf(ref: Ref, test: boolean): void {
  if (!test || ref.repeats) return;
  ref.repeats = true;
  machine().undo.push(() => (ref.repeats = false));
}

/** Notes that `holder` keeps a copy of `item`. */
export function link(holder: Ref, item: Ref): void {
  relate(holder.held, item);
  relate(item.holders, holder);
}

/** Notes that each of two may be the other. */
export function twin(a: Ref, b: Ref): void {
  if (a === b) return;
  relate(a.aliases, b);
  relate(b.aliases, a);
}

/** The items of an array that have an identity of their own. */
function objectsIn(ref: Ref): Ref[] {
  const { state, constants } = machine();
  const held = state.get(ref) ?? constants.get(ref);
  return held instanceof Tuple ? held.items.filter((item) => item instanceof Ref) : [];
}

/** Notes that `a` may have items of `b`. */
export function shareItems(a: Ref, b: Ref): void {
  const [p, q] = [rootOf(a), rootOf(b)];
  const objects = objectsIn(q);
  repeatIf(p, q.repeats || p === q || new Set(objects).size < objects.length);
  relate(p.held, q);
  relate(q.held, p);
  for (const item of objects) link(p, item);
}

/** Notes that copies of `sources` were put in `holder`. One that was made before `since` may fill many places. */
export function adopt(holder: Ref, sources: readonly Ref[], since = -1): void {
  const root = rootOf(holder);
  repeatIf(root, new Set(sources).size < sources.length);
  for (const source of sources) {
    if (rootOf(source) === source) link(root, source);
    else shareItems(root, source);
    repeatIf(root, source.repeats || rootOf(source).id < since);
  }
}

/** Notes that `fresh` is, in some lanes, the object that `old` stands for. */
export function alias(fresh: Ref, old: Ref): void {
  const root = rootOf(old);
  fresh.sparse ||= old.sparse;
  repeatIf(fresh, old.repeats);
  for (const holder of old.holders) link(holder, fresh);
  for (const item of old.held) {
    relate(fresh.held, item);
    relate(item.held.has(old) ? item.held : item.holders, fresh);
  }
  if (root !== old) link(root, fresh);
  for (const other of root === old ? [old, ...old.aliases] : objectsIn(root)) twin(fresh, other);
}

/** What a cell holds when it may have changed by another name. */
export const spoiledAlias = (): Spoiled =>
  new Spoiled(
    errorHere(
      'an array or object that may have a second name is changed here, and is later read by that name.',
      'Copy it where it gets its second name, as in [...row] or { ...item }, or finish changing it first.',
    ),
  );

/** After a change to `ref`, or with `nested` to one of its items: spoils whatever else may have changed with it. */
export function spoilOthers(ref: Ref, nested: boolean): void {
  if (nested && ref.repeats) {
    refuse(
      'this changes an item that may stand in several places of its array.',
      'Make each item anew, as in Array.from({ length: n }, () => new Array(m).fill(0)).',
    );
  }
  if (ref.aliases.size + ref.holders.size + (nested ? ref.held.size : 0) === 0) return;
  const { state, constants } = machine();
  const others = new Set([ref, ...(nested ? ref.held : [])]);
  if (nested) for (const other of others) for (const item of other.held) others.add(item);
  for (const other of [...others]) for (const second of other.aliases) others.add(second);
  for (const other of others) for (const holder of other.holders) others.add(holder);
  others.delete(ref);
  const spoiled = spoiledAlias();
  for (const other of others) {
    if (constants.has(other) || (state.has(other) && !(state.get(other) instanceof Spoiled)))
      write(other, spoiled);
  }
}
