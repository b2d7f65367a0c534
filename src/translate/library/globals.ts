import { failWhere } from '../flow/branch.js';
import { LIBRARY } from '../source/modules.js';
import { abs, compare, hasNoFraction, isFinite, isNotANumber, toWhole } from '../values/arithmetic.js';
import { allocate } from '../values/cells.js';
import { present, toNumber, toText, truthy, whereNumber } from '../values/coerce.js';
import { contents, freeze, getItem, kindOf, setItem, thaw } from '../values/heap.js';
import { isIndex, tabulate } from '../values/lists.js';
import { context, errorHere, refuse, unexpected } from '../values/context.js';
import { and, isScalar, not, pick } from '../values/scalars.js';
import { TYPED_ARRAYS } from '../values/typed.js';
import {
  Accumulator,
  Callable,
  Fields,
  isConstant,
  isPrimitive,
  Maybe,
  Mixed,
  Namespace,
  NumberText,
  Ref,
  Table,
  Tuple,
  typeOf,
  type Bool,
  type Constant,
  type Num,
  type Value,
} from '../values/values.js';
import { concatenated, storedAs } from './arrays.js';
import { collectItems, push } from './callbacks.js';
import { libraryValue } from './host.js';
import { invoke, isUndefined, iterable, listOf, newArray, toInteger, withPresent } from './iterate.js';
import { hasKey, requireAllKeys } from './lookup.js';
import { MATH } from './math.js';

type Native = (...args: Value[]) => Value;

const builtin = (fn: Native): Callable => new Callable((args) => fn(...args));

function namespace(
  name: string,
  members: Readonly<Record<string, Native | Value>>,
  call?: Native,
): Namespace {
  const member = (key: string): Value => {
    if (!Object.hasOwn(members, key))
      refuse(
        `${name}.${key} cannot be translated.`,
        `These can: ${Object.keys(members).join(', ') || `new ${name}`}.`,
      );
    return typeof members[key] === 'function' ? builtin(members[key]) : members[key];
  };
  return new Namespace(name, member, call && builtin(call));
}

/** Up to this length, a new array is kept item by item, so that a table of constants stays one. */
const MOST_ITEMS = 4096;

/** A new array of `count` zeros, or of holes for a plain one. */
function blank(count: Num, typed: string | undefined): Ref {
  const value = typed ? 0 : undefined;
  const separate = !isScalar(count) && count <= MOST_ITEMS;
  return allocate(
    separate
      ? new Tuple(new Array<Value>(Math.max(count, 0)).fill(value), typed)
      : tabulate(count, 0, () => value, typed),
  );
}

/** The items of an iterable, or of an object with a length. */
function arrayLike(source: Value): Ref {
  if (!(source instanceof Ref && kindOf(source).isFields)) return iterable(source);
  const { entries } = contents(source) as Fields;
  if (!entries.has('length')) context().onMisread(source, 'list');
  if ([...entries.keys()].some((key) => /^\d+$/.test(key)))
    refuse('an object with numbered keys cannot be an array here.', 'Use an array.');
  return blank(toInteger(getItem(source, 'length')), undefined);
}

function copyOf(source: Ref, typed: string | undefined): Ref {
  const copy = concatenated([storedAs(listOf(source), typed)], [source], typed);
  copy.sparse = false;
  return copy;
}

function isArray(value: Value): Bool {
  if (value instanceof Mixed) return pick(value.test, isArray(value.yes), isArray(value.no));
  if (value instanceof Maybe) return and(not(value.missing), isArray(value.value));
  if (value instanceof Accumulator) value.demand();
  context().onMisread(value, 'list?');
  return value instanceof Ref && kindOf(value).isList && !kindOf(value).typed;
}

function arrayClass(name: string): Namespace {
  const typed = name === 'Array' ? undefined : name;
  const of: Native = (...items) => allocate(storedAs(new Tuple(items), typed));
  const from: Native = (source, fn) =>
    fn === undefined
      ? copyOf(arrayLike(source), typed)
      : collectItems(
          arrayLike(source),
          typed,
          (item, index, out) => push(out, invoke(fn, [item, index])),
          'visit',
        );
  const construct: Native = (...args) => {
    const [first] = args;
    if (typed) context().onMisread(first, 'list?');
    const counted =
      args.length === 1 && isPrimitive(present(first)) && typeOf(present(first) as Num) === 'number';
    if (typed && args.length > 1)
      refuse('a view of a buffer cannot be translated.', 'Use subarray or slice.');
    if (!counted) return typed && args.length === 1 ? from(first) : of(...args);
    const count = typed ? toInteger(first) : toNumber(first);
    failWhere(not(isIndex(count)), () =>
      errorHere('this is not a valid length, so JS throws here.', 'Give a whole number of at least 0.'),
    );
    const array = blank(toWhole('trunc', count), typed);
    array.sparse = !typed;
    return array;
  };
  return namespace(name, typed ? { from, of } : { from, of, isArray }, construct);
}

/** A key to store under. */
export function constantKey(key: Value): Constant {
  if (isConstant(key)) return Object.is(key, -0) ? 0 : key;
  return refuse(
    'the keys of an object, Map or Set must be constants.',
    'Count in an array indexed by number, or list the keys in a constant.',
  );
}

function pairsOf(source: Value): [Constant, Value][] {
  const list = iterable(source);
  const data = contents(list);
  if (!(data instanceof Tuple)) return constantKey(data) as never;
  return data.items
    .map((_, i) => [0, 1].map((part) => getItem(iterable(getItem(list, i)), part)))
    .map(([key, value]) => [constantKey(key), value]);
}

/** An object with its keys in the order of JS: whole numbers first. */
export function newObject(pairs: Iterable<readonly [string, Value]>): Ref {
  return allocate(new Fields(new Map(Object.entries(Object.fromEntries(pairs)))));
}

export function entriesOf(object: Value): [string, Value][] {
  if (object === undefined || object === null || typeof object === 'boolean') return [];
  const ref =
    object instanceof Ref ? object : unexpected(object, 'an object', 'Spread the same keys in every case.');
  const data = contents(ref);
  if (data instanceof Tuple)
    return data.items.flatMap((item, i): [string, Value][] => {
      const hole = ref.sparse && isUndefined(item);
      if (isScalar(hole))
        refuse(
          'only the run can tell where this array has holes.',
          'Fill it first, or loop over its indices.',
        );
      return hole ? [] : [[String(i), getItem(ref, i)]];
    });
  if (!(data instanceof Fields)) return unexpected(data, 'a plain object');
  const keys = Object.keys(Object.fromEntries(requireAllKeys(data).entries));
  return keys.map((key) => [key, getItem(ref, key)]);
}

const listing =
  (item: (key: string, value: Value) => Value): Native =>
  (object) =>
    withPresent(object, (given) => newArray(entriesOf(given).map(([key, value]) => item(key, value))));

const OBJECT = namespace('Object', {
  keys: listing((key) => key),
  values: listing((_, value) => value),
  entries: listing((key, value) => newArray([key, value])),
  fromEntries: (source) => newObject(pairsOf(source).map(([key, value]) => [String(key), value])),
  freeze: (object) => object,
  hasOwn: (object, key) => hasKey(object, key),
  assign(target, ...sources) {
    for (const [key, value] of sources.flatMap(entriesOf))
      setItem(
        target instanceof Ref && kindOf(target).isFields ? target : unexpected(target, 'an object'),
        key,
        value,
      );
    return target;
  },
});

const isInteger = (x: Num): Bool => and(isFinite(x), hasNoFraction(x));

/** `parseFloat` or `parseInt`, for constants and for what `toFixed` gives. */
const parser =
  (parse: (text: string, radix?: number) => number): Native =>
  (text, radix) => {
    if (isConstant(text) && isConstant(radix)) return parse(String(text), radix as number);
    return text instanceof NumberText && parse === parseFloat
      ? text.number
      : refuse(
          'only constant text can be parsed.',
          'Give the model numbers, and use Math.trunc to drop a fraction.',
        );
  };

const NUMBER = namespace(
  'Number',
  {
    ...Object.fromEntries(
      Object.getOwnPropertyNames(Number)
        .filter((key) => /^[A-Z]/.test(key))
        .map((key) => [key, Number[key as 'NaN']]),
    ),
    isNaN: (value) => whereNumber(value, isNotANumber),
    isFinite: (value) => whereNumber(value, isFinite),
    isInteger: (value) => whereNumber(value, isInteger),
    isSafeInteger: (value) => whereNumber(value, (x) => and(isInteger(x), compare('<', abs(x), 2 ** 53))),
    parseFloat: parser(parseFloat),
    parseInt: parser(parseInt),
  },
  (...args) => (args.length === 0 ? 0 : toNumber(args[0])),
);

function newSet(source: Value): Value {
  const data = source === undefined ? new Tuple([]) : listOf(source);
  const keys = data instanceof Tuple ? data.items.map(constantKey) : [constantKey(data)];
  return allocate(new Table(new Map(keys.map((key) => [key, key])), true));
}

const GLOBALS = new Map<string, Value>([
  ['undefined', undefined],
  ['NaN', NaN],
  ['Infinity', Infinity],
  ['Math', MATH],
  ['Number', NUMBER],
  ['Object', OBJECT],
  ['Boolean', builtin(truthy)],
  ['String', builtin((value) => toText(value))],
  ['isNaN', builtin((value) => isNotANumber(toNumber(value)))],
  ['isFinite', builtin((value) => isFinite(toNumber(value)))],
  ['parseFloat', builtin(parser(parseFloat))],
  ['parseInt', builtin(parser(parseInt))],
  ['structuredClone', builtin((value) => thaw(freeze(value)))],
  ['Set', namespace('Set', {}, newSet)],
  [
    'Map',
    namespace('Map', {}, (source) =>
      allocate(new Table(new Map(source === undefined ? [] : pairsOf(source)), false)),
    ),
  ],
  ...['Array', ...TYPED_ARRAYS.keys()].map((name) => [name, arrayClass(name)] as const),
  ...Object.entries(LIBRARY).map(([name, part]) => [name, libraryValue(name, part)] as const),
]);

export const isGlobal = (name: string): boolean => GLOBALS.has(name);

export const globalValue = (name: string): Value => GLOBALS.get(name);
