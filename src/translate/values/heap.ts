/** The uses of arrays and objects. Each is reported to the loops around it, which may intercept it. */
import { mapParts } from './axes.js';
import {
  allocate,
  noteCopies,
  noteCopy,
  poisonAliases,
  readCell,
  repeatIf,
  rootOf,
  shareItems,
  writeCell,
} from './cells.js';
import { present } from './coerce.js';
import { itemOf, joined, withElement, within } from './lists.js';
import { context, Intercepted, refuse, unexpected, VIEW, type Access } from './context.js';
import { isScalar } from './scalars.js';
import { stored } from './typed.js';
import { withItem, withItems } from './updates.js';
import {
  Dense,
  Fields,
  isData,
  isList,
  Maybe,
  Mixed,
  NEVER,
  Ref,
  Tuple,
  type Data,
  type List,
  type Num,
  type Primitive,
  type Value,
} from './values.js';
import { lengthOfList } from './combine.js';

/** The `Ref` that takes a use, and its handlers if a loop intercepts it. */
function open(given: Ref, access?: Access, key?: Primitive): { ref: Ref; intercepted?: Intercepted } {
  const held = readCell(given);
  if (held === VIEW) {
    const { parent, key: place } = given.origin!;
    const { intercepted } = open(parent, 'get', place);
    const item = intercepted && present((intercepted.handlers.get ?? intercepted.abandon)(place));
    if (item instanceof Ref) return open(item, access, key);
    intercepted?.abandon();
  }
  const intercepted = held instanceof Intercepted ? held : undefined;
  if (access && !intercepted?.hidden)
    for (const watcher of context().watchers) watcher.used(given, access, key);
  return { ref: given, intercepted };
}

/** The contents of a `Ref` that is open and not intercepted. */
function load(ref: Ref): Data {
  const held = readCell(ref);
  if (held !== VIEW) return held as Data;
  const item = present(rawItem(load(open(ref.origin!.parent).ref), ref.origin!.key));
  return item instanceof Ref ? contents(item) : isData(item) ? item : unexpected(item, 'an array or object');
}

function rawItem(data: Data, key: Primitive): Value {
  if (!isList(data)) return data.entries.get(key as string);
  return itemOf(isScalar(key) ? (freeze(data) as List) : data, key as Num);
}

export function contents(given: Ref): Data {
  const { ref, intercepted } = open(given, 'whole');
  return intercepted ? intercepted.abandon() : load(ref);
}

/** What kind of object a `Ref` stands for. Asking is not a use of it. */
export function kindOf(given: Ref): {
  isList: boolean;
  isFields: boolean;
  isDense?: boolean;
  typed?: string;
} {
  const { ref, intercepted } = open(given);
  if (intercepted)
    return { isList: intercepted.isList, isFields: !intercepted.isList, typed: intercepted.typed };
  const data = load(ref);
  return {
    isList: isList(data),
    isFields: data instanceof Fields,
    isDense: data instanceof Dense,
    typed: isList(data) ? data.typed : undefined,
  };
}

/** A value with every `Ref` replaced by its contents. `sources` gains those. */
export function freeze(value: Value, sources: Ref[] = [], path: readonly Ref[] = []): Value {
  if (!(value instanceof Ref))
    return value instanceof Dense ? value : mapParts(value, (part) => freeze(part, sources, path));
  if (path.includes(value))
    refuse('this array or object contains itself.', 'Keep indices in it, not references.');
  sources.push(value);
  return freeze(contents(value), sources, [...path, value]);
}

/** Contents in which `holder` keeps copies of its items. */
export function frozenFor<T extends Value>(holder: Ref, value: T): T {
  const sources: Ref[] = [];
  const frozen = freeze(value, sources) as T;
  noteCopies(holder, sources);
  return frozen;
}

/** A value with its outermost contents, if any, given an identity by `identify`. */
export function thaw(value: Value, identify: (data: Data) => Ref = allocate): Value {
  if (isData(value)) return identify(value);
  return value instanceof Maybe || value instanceof Mixed
    ? mapParts(value, (part) => thaw(part, identify))
    : value;
}

/** Whether the items of an array may be arrays or objects. */
function hasObjects(list: List): boolean {
  const items = list instanceof Tuple ? list.items : [list.element];
  return items.map(present).some((item) => isData(item) || item instanceof Ref);
}

/** A new array, made of items of others. */
export function deriveList(list: List, ...from: Ref[]): Ref {
  const ref = allocate(list);
  ref.sparse = from.some((source) => source.sparse);
  const copies = list instanceof Dense ? hasObjects(list) : list.items.map(present).some(isData);
  for (const source of copies ? from : []) shareItems(ref, source);
  repeatIf(ref, copies && new Set(from.map(rootOf)).size < from.length);
  return ref;
}

/** `ref[key]`. The key is a number for an array, and a constant for anything else. */
export function getItem(given: Ref, key: Primitive): Value {
  const { ref, intercepted } = open(given, 'get', key);
  if (intercepted) return (intercepted.handlers.get ?? intercepted.abandon)(key);
  return thaw(rawItem(load(ref), key), () => {
    const view = allocate(VIEW);
    view.origin = { parent: ref, key };
    ref.views.push(view);
    return view;
  });
}

export function lengthOf(given: Ref): Num {
  const { ref, intercepted } = open(given, 'length');
  return intercepted
    ? (intercepted.handlers.length ?? intercepted.abandon)()
    : lengthOfList(load(ref) as List);
}

/** Gives each view of an item its own copy of the contents. It must run before the items move or are replaced. */
function detachViews(ref: Ref): void {
  for (const view of ref.views) {
    if (context().state.get(view) !== VIEW) continue;
    writeCell(view, contents(view));
    noteCopy(rootOf(ref), view);
  }
}

function replaced(ref: Ref, data: Data, key: Primitive, value: Value, inside: boolean): Data {
  if (!isList(data))
    return new Fields(new Map((data as Fields).entries).set(key as string, value), (data as Fields).partial);
  const index = key as Num;
  ref.sparse ||= !inside && !data.typed && index !== lengthOfList(data) && !within(index, lengthOfList(data));
  if (data instanceof Dense || isScalar(index) || index > 2 * data.items.length + 1024)
    return withItem(frozenFor(ref, data), index, frozenFor(ref, value), inside);
  if (!Number.isInteger(index) || index < 0 || (data.typed && index >= data.items.length)) return data;
  const items = data.items.concat(new Array<Value>(Math.max(index - data.items.length, 0)).fill(undefined));
  items[index] = value;
  return new Tuple(items, data.typed, data.literal && index < data.items.length);
}

/** Gives an open `Ref` new contents. `nested` says that one of its items was changed, not replaced. */
function store(ref: Ref, data: Data, nested = false): void {
  if (readCell(ref) === VIEW) return changeItem(ref.origin!.parent, ref.origin!.key, data);
  writeCell(ref, data);
  poisonAliases(ref, nested);
}

/** Notes that the array or object at `ref[key]` now has these contents. */
export function changeItem(given: Ref, key: Primitive, data: Data): void {
  const { ref, intercepted } = open(given, 'set', key);
  const item = intercepted ? present(getItem(ref, key)) : isScalar(key) ? NEVER : rawItem(load(ref), key);
  if (item instanceof Ref) return replaceContents(item, data);
  intercepted?.abandon();
  store(ref, replaced(ref, load(ref), key, frozenFor(ref, data), true), true);
}

/** Gives an array or object other contents, in which the items may have moved. */
export function replaceContents(given: Ref, data: Data): void {
  const { ref, intercepted } = open(given, 'whole');
  intercepted?.abandon();
  detachViews(ref);
  store(ref, data);
}

function put({ ref, intercepted }: ReturnType<typeof open>, key: Primitive, given: Value): void {
  const value = stored(given, kindOf(ref).typed);
  if (intercepted?.handlers.log) return intercepted.handlers.log('set', new Tuple([new Tuple([key, value])]));
  detachViewsFor(ref, key);
  if (intercepted) return (intercepted.handlers.set ?? intercepted.abandon)(key, value);
  repeatIf(rootOf(ref), rootOf(ref).held.has(value as Ref));
  store(ref, replaced(ref, load(ref), key, value, false));
}

/** Views at other constant keys are not touched by a write. */
function detachViewsFor(ref: Ref, key: Primitive): void {
  const touched = ({ origin }: Ref): boolean => isScalar(key) || isScalar(origin!.key) || origin!.key === key;
  if (ref.views.some(touched)) detachViews(ref);
}

export const setItem = (ref: Ref, key: Primitive, value: Value): void =>
  put(open(ref, 'set', key), key, value);

/** `ref[index] += term`, where the order of such additions does not matter. `plus` adds to one item. */
export function addToItem(given: Ref, index: Num, term: Num, plus: (old: Value) => Value): void {
  const opened = open(given, 'add', index);
  const { ref, intercepted } = opened;
  if (intercepted?.handlers.log)
    return intercepted.handlers.log('add', new Tuple([new Tuple([index, term])]));
  put(
    opened,
    index,
    plus(intercepted ? (intercepted.handlers.get ?? intercepted.abandon)(index) : rawItem(load(ref), index)),
  );
}

/** Makes many writes at once. `entries` holds `[index, value]` pairs. */
export function writeItems(given: Ref, entries: Dense, mode: 'set' | 'add'): void {
  const { ref, intercepted } = open(given, mode);
  if (intercepted) return (intercepted.handlers.log ?? intercepted.abandon)(mode, entries);
  detachViews(ref);
  const list = withItems(frozenFor(ref, load(ref) as List), entries, mode);
  ref.sparse ||= list instanceof Dense && list.element instanceof Maybe;
  store(ref, list);
}

/** `a` followed by `b`, for `holder` to hold. */
export function joinedFor(holder: Ref, a: List, b: List): List {
  if (a instanceof Tuple && b instanceof Tuple) return joined(a, b);
  repeatIf(
    rootOf(holder),
    b instanceof Tuple && b.items.some((item) => rootOf(holder).held.has(item as Ref)),
  );
  return joined(frozenFor(holder, a), frozenFor(holder, b));
}

export function pushItems(given: Ref, items: List): void {
  const { ref, intercepted } = open(given, 'push');
  if (intercepted) (intercepted.handlers.push ?? intercepted.abandon)(items);
  else store(ref, joinedFor(ref, load(ref) as List, items));
}

export function mapItems(list: List, change: (item: Value) => Value): List {
  return list instanceof Tuple
    ? new Tuple(
        list.items.map((item) => change(item)),
        list.typed,
      )
    : withElement(list, change(list.element));
}
