/**
 * Reading and writing cells, and alias tracking. Two `Ref`s may stand for one JS object: after a branch has
 * chosen between them, or when an array holds a copy of one. A change to either then poisons the other.
 */
import { context, errorHere, refuse, VIEW, type Held } from './context.js';
import { Poison, Ref, Tuple, type Cell, type Data } from './values.js';

export function readCell(cell: Cell): Held {
  const { state, constants } = context();
  const held = state.has(cell) ? state.get(cell) : constants.get(cell);
  if (held instanceof Poison) throw held.error;
  return held;
}

export function writeCell(cell: Cell, held: Held): void {
  const { state, constants, watchers } = context();
  if (constants.has(cell))
    refuse(
      'this changes a value outside the function, and a model keeps nothing between runs.',
      'Change a copy, such as [...list], and return it.',
    );
  if (state.has(cell) && Object.is(state.get(cell), held)) return;
  for (const watcher of watchers) watcher.wrote(cell, held);
  state.set(cell, held);
}

export function allocate(data: Data | typeof VIEW): Ref {
  const ref = new Ref(context().cells++);
  context().state.set(ref, data);
  return ref;
}

/** The `Ref` in whose contents this one is kept, at any depth; or itself. */
export function rootOf(ref: Ref): Ref {
  return context().state.get(ref) === VIEW ? rootOf(ref.origin!.parent) : ref;
}

/** Relations are kept on the `Ref`s and not in the state, so each is logged for an abandoned attempt to undo. */
function relate(others: Set<Ref>, other: Ref): void {
  if (others.has(other)) return;
  others.add(other);
  context().undo.push(() => others.delete(other));
}

/** Notes, if `test` holds, that one object may fill several places of `ref`. */
export function repeatIf(ref: Ref, test: boolean): void {
  if (!test || ref.repeats) return;
  ref.repeats = true;
  context().undo.push(() => (ref.repeats = false));
}

/** Notes that `holder` keeps a copy of `item`. */
export function noteCopy(holder: Ref, item: Ref): void {
  relate(holder.held, item);
  relate(item.holders, holder);
}

/** Notes that each of two may be the other. */
export function markAliases(a: Ref, b: Ref): void {
  if (a === b) return;
  relate(a.aliases, b);
  relate(b.aliases, a);
}

/** The items of an array that have an identity of their own. */
function objectsIn(ref: Ref): Ref[] {
  const { state, constants } = context();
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
  for (const item of objects) noteCopy(p, item);
}

/** Notes that copies of `sources` were put in `holder`. One that was made before `since` may fill many places. */
export function noteCopies(holder: Ref, sources: readonly Ref[], since = -1): void {
  const root = rootOf(holder);
  repeatIf(root, new Set(sources).size < sources.length);
  for (const source of sources) {
    if (rootOf(source) === source) noteCopy(root, source);
    else shareItems(root, source);
    repeatIf(root, source.repeats || rootOf(source).id < since);
  }
}

/** Notes that `fresh` is, in some lanes, the object that `old` stands for. */
export function alias(fresh: Ref, old: Ref): void {
  const root = rootOf(old);
  fresh.sparse ||= old.sparse;
  repeatIf(fresh, old.repeats);
  for (const holder of old.holders) noteCopy(holder, fresh);
  for (const item of old.held) {
    relate(fresh.held, item);
    relate(item.held.has(old) ? item.held : item.holders, fresh);
  }
  if (root !== old) noteCopy(root, fresh);
  for (const other of root === old ? [old, ...old.aliases] : objectsIn(root)) markAliases(fresh, other);
}

/** What a cell holds when it may have changed by another name. */
export const aliasPoison = (): Poison =>
  new Poison(
    errorHere(
      'an array or object that may have a second name is changed here, and is later read by that name.',
      'Copy it where it gets its second name, as in [...row] or { ...item }, or finish changing it first.',
    ),
  );

/** After a change to `ref`, or with `nested` to one of its items: poisons whatever else may have changed with it. */
export function poisonAliases(ref: Ref, nested: boolean): void {
  if (nested && ref.repeats) {
    refuse(
      'this changes an item that may stand in several places of its array.',
      'Make each item anew, as in Array.from({ length: n }, () => new Array(m).fill(0)).',
    );
  }
  if (ref.aliases.size + ref.holders.size + (nested ? ref.held.size : 0) === 0) return;
  const { state, constants } = context();
  const others = new Set([ref, ...(nested ? ref.held : [])]);
  if (nested) for (const other of others) for (const item of other.held) others.add(item);
  for (const other of [...others]) for (const second of other.aliases) others.add(second);
  for (const other of others) for (const holder of other.holders) others.add(holder);
  others.delete(ref);
  const poison = aliasPoison();
  for (const other of others) {
    if (constants.has(other) || (state.has(other) && !(state.get(other) instanceof Poison)))
      writeCell(other, poison);
  }
}
