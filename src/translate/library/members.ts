/** Reading and writing `object.key` and `object[key]`, for every kind of value. */
import { requireAtMost } from '../../ir/limits.js';
import { choose, failWhere } from '../flow/branch.js';
import { compare } from '../values/arithmetic.js';
import { present, toNumber, toText } from '../values/coerce.js';
import { call, context, errorHere, refuse, unexpected } from '../values/context.js';
import { contents, getItem, kindOf, lengthOf, replaceContents, setItem } from '../values/heap.js';
import { itemOf } from '../values/lists.js';
import { isScalar } from '../values/scalars.js';
import {
  Callable,
  isConstant,
  isPrimitive,
  isWholeArray,
  Namespace,
  NumberText,
  Ref,
  Scalar,
  Table,
  Tuple,
  typeOf,
  type Constant,
  type Fields,
  type Num,
  type Primitive,
  type Value,
} from '../values/values.js';
import { arrayMethod, isArrayMethod, truncate } from './arrays.js';
import { constantKey } from './globals.js';
import { arrayMember, isArrayMember } from './host.js';
import { invoke, itemsOf, iterable, listing, newArray, refuseGrowth, withPresent } from './iterate.js';
import { hasKey, lookUp, positionIn } from './lookup.js';
import { toFixed } from './math.js';
import { joinText } from './operators.js';

/** The most digits for which `toFixed` is exact. */
const MOST_DIGITS = 11;

/** A key as an index, or undefined if it is a name. */
export function indexFor(key: Value): Num | undefined {
  if (typeof key === 'string') return String(Number(key)) === key ? Number(key) : undefined;
  const given = present(key);
  if (isPrimitive(given) && typeOf(given) !== 'number')
    unexpected(given, 'an index', 'Convert it with Number().');
  return toNumber(key);
}

function tableMember(ref: Ref, key: Value): Value {
  const table = (): Table => contents(ref) as Table;
  const put = (given: Value, value: Value): Value => {
    replaceContents(ref, new Table(new Map(table().entries).set(constantKey(given), value), table().isSet));
    return ref;
  };
  const keys = (): Value[] => [...table().entries.keys()];
  const methods: Record<string, (args: readonly Value[]) => Value> = {
    get: ([wanted]) => lookUp(ref, wanted),
    has: ([wanted]) => hasKey(ref, wanted),
    set: ([given, value]) => put(given, value),
    add: ([given]) => put(given, given),
    keys: () => listing(ref, keys()),
    values: () =>
      listing(
        ref,
        keys().map((each) => lookUp(ref, each)),
      ),
    entries: () => listing(ref, itemsOf(new Table(table().entries, false))),
    forEach: ([fn]) => {
      const before = keys();
      for (const each of before) invoke(fn, [lookUp(ref, each), each, ref]);
      refuseGrowth(ref, before.length);
      return undefined;
    },
  };
  if (key === 'size') return table().entries.size;
  if (typeof key === 'string' && Object.hasOwn(methods, key)) return new Callable(methods[key]);
  return refuse(
    'this member of a Map or Set cannot be translated.',
    `These can: size, ${Object.keys(methods).join(', ')}.`,
  );
}

const isListKey = (key: Value): boolean => typeof key !== 'string' || key === 'length' || isArrayMethod(key);

function refMember(ref: Ref, key: Value): Value {
  const { isList, isFields } = kindOf(ref);
  if (isList) {
    const index = indexFor(key);
    if (index !== undefined) return getItem(ref, index);
    if (key === 'length') return lengthOf(ref);
    if (!isArrayMethod(key as string) && isArrayMember(key as string)) context().onMisread(ref, 'array');
    return ref.namedItems?.get(key as string) ?? arrayMethod(ref, key as string);
  }
  if (!isFields) return tableMember(ref, key);
  const value = lookUp(ref, key);
  if (value !== undefined) return value;
  if (key === 'hasOwnProperty') return new Callable(([wanted]) => hasKey(ref, wanted));
  if (isListKey(key)) context().onMisread(ref, 'list');
  if (typeof key === 'string') context().onMissingKey(ref, key);
  return undefined;
}

function numberMember(value: Primitive, key: Value): Value {
  if (key === 'toString')
    return new Callable(([radix]) => (radix === undefined ? toText(value) : unexpected(radix, 'no radix')));
  if (key === 'toFixed') {
    return new Callable(([digits = 0]) => {
      if (typeof value === 'number' && typeof digits === 'number' && digits >= 0 && digits <= 100)
        return value.toFixed(digits);
      if (Number.isInteger(digits) && (digits as number) >= 0 && (digits as number) <= MOST_DIGITS)
        return new NumberText(toFixed(toNumber(value), digits as number));
      return refuse(
        `toFixed needs a constant from 0 to ${MOST_DIGITS}.`,
        'Use Math.round(x * 10 ** n) / 10 ** n.',
      );
    });
  }
  if (isListKey(key)) context().onMisread(value, 'list');
  else if (isArrayMember(key as string)) context().onMisread(value, 'array');
  return unexpected(value, isListKey(key) ? 'an array' : `an object with "${String(key)}"`);
}

/** `object[key]`. */
export function getMember(given: Value, key: Value): Value {
  return withPresent(given, (object) => {
    if (object instanceof Ref) return refMember(object, key);
    if (object instanceof Namespace)
      return typeof key === 'string' ? object.member(key) : unexpected(key, 'a constant name');
    if (object instanceof Callable && key === 'call')
      return new Callable((args) => object.call(args.slice(1)));
    if (object instanceof Callable && key === 'apply')
      return new Callable(([, args]) => callSpread(object, iterable(args)));
    if (isScalar(object) && context().wholeArrays && typeof key === 'string' && isArrayMember(key))
      return arrayMember(object, key);
    if (isWholeArray(object) && isListKey(key)) return refMember(iterable(object), key);
    if (!isPrimitive(object)) return unexpected(object, 'an array or object');
    return typeOf(object) === 'string' ? stringMember(object as string, key) : numberMember(object, key);
  });
}

/** Calls a function with the items of an array as its arguments. */
export function callSpread(fn: Value, args: Ref): Value {
  const length = lengthOf(args);
  const spread = fn instanceof Callable ? fn.more.spread : undefined;
  if (spread && kindOf(args).isDense) return spread(contents(args) as Tuple);
  if (isScalar(length))
    refuse(
      'this call has a number of arguments that only the run can tell.',
      'Pass the array itself, or give it a fixed size in the signature.',
    );
  return invoke(
    fn,
    Array.from({ length: requireAtMost('unrolled', length as number, 'the spread') }, (_, i) =>
      getItem(args, i),
    ),
  );
}

/** `object[key] = value`. */
export function setMember(given: Value, key: Value, value: Value): void {
  withPresent(given, (object) => {
    if (!(object instanceof Ref)) {
      context().onMisread(object, 'list');
      if (isWholeArray(object))
        refuse('an array of nx cannot be changed.', 'Use x.with(index, value), which gives a copy.');
      return unexpected(object, 'an array or object');
    }
    const { isList, isFields } = kindOf(object);
    const index = isList ? indexFor(key) : undefined;
    if (
      isConstant(key) &&
      typeof index === 'number' &&
      !kindOf(object).typed &&
      !(Number.isInteger(index) && index >= 0)
    )
      refuse(
        `a write at ${index} gives an array a property, not an item.`,
        'Use a whole index of at least 0.',
      );
    if (index !== undefined) setItem(object, index, value);
    else if (isList && key === 'length') truncate(object, toNumber(value));
    else if (isFields && isConstant(key)) setItem(object, String(key), value);
    else if (isFields) setAnyKey(object, key, value);
    else refuse('an array, Map or Set cannot be given a property.', 'Keep it in a variable of its own.');
    return undefined;
  });
}

/** A write under a dynamic key. An object cannot gain a key while a model runs, so one that it lacks fails the run. */
function setAnyKey(object: Ref, key: Value, value: Value): void {
  const { entries } = contents(object) as Fields;
  if (entries.size === 0) constantKey(key);
  const position = positionIn(contents(object) as Fields, key);
  failWhere(compare('<', position, 0), () =>
    errorHere('an object cannot gain a key while a model runs.', 'Give it every key from the start.'),
  );
  [...entries.keys()].forEach((name, i) =>
    choose(compare('===', position, i), () => void setItem(object, name, value)),
  );
}

/** The methods that are computed while translating, for constant strings. */
const OF_CONSTANTS =
  /^(at|charAt|charCodeAt|codePointAt|concat|endsWith|includes|indexOf|lastIndexOf|padEnd|padStart|repeat|replace|replaceAll|slice|split|startsWith|substring|toLowerCase|toUpperCase|trim|trimEnd|trimStart)$/;

/** The methods of dynamic strings, and their functions in `nx.strings`. */
const OF_INPUTS = new Map([
  ['startsWith', 'startsWith'],
  ['endsWith', 'endsWith'],
  ['includes', 'contains'],
  ['toLowerCase', 'lower'],
  ['toUpperCase', 'upper'],
]);

function refuseMember(name: string): never {
  return refuse(
    `"${name}" cannot be translated for a string that is not a constant.`,
    `These can: ${[...OF_INPUTS.keys()].join(', ')}, with a constant argument. If this is an array of strings, annotate it as string[] in a file or a source text.`,
  );
}

function constantMethod(text: string, name: string, args: readonly Value[]): Value {
  if (!args.every(isConstant)) return refuseMember(name);
  const result = (text[name as 'slice'] as (...args: Constant[]) => Constant | string[]).apply(
    text,
    args as Constant[],
  );
  return Array.isArray(result) ? newArray(result) : result;
}

function stringMember(text: string | Scalar, key: Value): Value {
  if (key === 'toString') return new Callable(() => text);
  if (!isScalar(text)) {
    if (key === 'length') return text.length;
    if (typeof key !== 'string') return itemOf(new Tuple(text.split('')), toNumber(key));
    return OF_CONSTANTS.test(key)
      ? new Callable((args) => constantMethod(text, key, args))
      : refuseMember(key);
  }
  const name = typeof key === 'string' ? key : 'an index';
  if (isArrayMethod(name) && !(name in String.prototype)) context().onMisread(text, 'list');
  if (name === 'concat') return new Callable((args) => args.map(toText).reduce(joinText, text));
  const target = OF_INPUTS.get(name) ?? refuseMember(name);
  return new Callable((args) => {
    const wanted = name.endsWith('Case') ? 0 : 1;
    if (args.length !== wanted || !args.every((argument) => typeof argument === 'string')) refuseMember(name);
    return new Scalar(call(`strings.${target}`, text.array, ...args), text.depth);
  });
}
