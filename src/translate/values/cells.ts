/**
 * Reading and writing cells, and the care of aliases. Two `Ref`s may stand for one JS object: after a branch has
 * chosen between them, or when an array holds a copy of one. A change to either then spoils the other.
 */
import { ATTACHED, errorHere, machine, refuse, type Held } from './machine.js';
import { Ref, Spoiled, type Cell, type Data } from './values.js';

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

/** Notes that `holder` keeps a copy of `item`. */
export function link(holder: Ref, item: Ref): void {
  holder.held.add(item);
  item.holders.add(holder);
}

/** Notes that two arrays may have items in common. */
export function shareItems(a: Ref, b: Ref): void {
  const [p, q] = [rootOf(a), rootOf(b)];
  p.repeats ||= q.repeats || p === q;
  p.held.add(q);
  q.held.add(p);
}

/** Notes that copies of `sources` were put in `holder`. One that was made before `since` may fill many places. */
export function adopt(holder: Ref, sources: readonly Ref[], since = -1): void {
  const root = rootOf(holder);
  root.repeats ||= new Set(sources).size < sources.length;
  for (const source of sources) {
    if (rootOf(source) === source) link(root, source);
    else shareItems(root, source);
    root.repeats ||= source.repeats || rootOf(source).id < since;
  }
}

/** Notes that `fresh` is, in some lanes, the object that `old` stands for. Says whether that is news. */
export function alias(fresh: Ref, old: Ref): boolean {
  const before = fresh.aliases.size;
  fresh.sparse ||= old.sparse;
  fresh.repeats ||= old.repeats;
  if (rootOf(old) !== old) link(rootOf(old), fresh);
  for (const holder of old.holders) link(holder, fresh);
  for (const item of old.held) {
    fresh.held.add(item);
    (item.held.has(old) ? item.held : item.holders).add(fresh);
  }
  for (const other of rootOf(old) === old ? [old, ...old.aliases] : []) {
    if (other === fresh) continue;
    fresh.aliases.add(other);
    other.aliases.add(fresh);
  }
  return fresh.aliases.size > before;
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
  for (const other of [...others]) for (const twin of other.aliases) others.add(twin);
  for (const other of others) for (const holder of other.holders) others.add(holder);
  others.delete(ref);
  const spoiled = spoiledAlias();
  for (const other of others) {
    if (constants.has(other) || (state.has(other) && !(state.get(other) instanceof Spoiled)))
      write(other, spoiled);
  }
}
