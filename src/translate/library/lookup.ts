/** Looking a dynamic key up among constant ones. */
import { abs, compare, hasNoFraction } from '../values/arithmetic.js';
import { allocate, noteCopy, rootOf } from '../values/cells.js';
import { present, strictEqual } from '../values/coerce.js';
import { contents, freeze, getItem, kindOf, lengthOf, thaw } from '../values/heap.js';
import { isIndex, itemOf } from '../values/lists.js';
import { call, refuse, unexpected } from '../values/context.js';
import { and, arrayAt, isScalar, pick } from '../values/scalars.js';
import {
  Fields,
  isConstant,
  isPrimitive,
  Maybe,
  Ref,
  Scalar,
  Tuple,
  typeOf,
  type Bool,
  type Constant,
  type Num,
  type Table,
  type Value,
} from '../values/values.js';

/** Up to this many keys, comparing with each is as quick as a table. */
const FEW_KEYS = 4;

function encoded(key: Scalar, keys: readonly Constant[], fits: (key: Constant) => boolean): Num {
  const entries = [...keys.entries()].filter(([, known]) => fits(known));
  const seen = new Set<Constant>();
  const distinct = entries.filter(([, known]) => !seen.has(known) && seen.add(known));
  if (distinct.length === 0) return -1;
  const table = [distinct.map(([, known]) => known), distinct.map(([position]) => position)];
  const array = call('lookup', key.array, table, { default: -1, dtype: 'int64' });
  return new Scalar(array, key.depth, { range: [-1, keys.length - 1], whole: true });
}

/** The first position of a value among constants, or -1. With `nan`, NaN finds NaN, as in a Map. */
export function positionAmong(keys: readonly Constant[], key: Value, nan = false): Num {
  if (isConstant(key)) return keys.findIndex((known) => known === key || (nan && Object.is(known, key)));
  if (key instanceof Maybe)
    return pick(
      key.missing,
      pick<Num>(key.isNull, keys.indexOf(null), keys.indexOf(undefined)),
      positionAmong(keys, key.value, nan),
    );
  if (isScalar(key) && typeOf(key) === 'string')
    return encoded(key, keys, (known) => typeof known === 'string');
  if (
    isScalar(key) &&
    typeOf(key) === 'number' &&
    keys.length > FEW_KEYS &&
    keys.every(Number.isSafeInteger)
  ) {
    const whole = and(hasNoFraction(key), compare('<=', abs(key), Number.MAX_SAFE_INTEGER));
    const integer = new Scalar(arrayAt(pick<Num>(whole, key, 0), key.depth, 'int64'), key.depth);
    return pick(
      whole,
      encoded(integer, keys, () => true),
      -1,
    );
  }
  const matches = (known: Constant): Bool =>
    nan && Number.isNaN(known) ? pick(strictEqual(key, key), false, true) : strictEqual(key, known);
  return keys.reduceRight<Num>((later, known, position) => pick(matches(known), position, later), -1);
}

/** The keys of an object, as the values of this type that name them. */
function keysFor(data: Fields, key: Value): Constant[] {
  const given = present(key);
  if (!isPrimitive(given)) return unexpected(given, 'a key');
  const read = (name: string): Constant => {
    if (key instanceof Maybe && (name === 'undefined' || name === 'null'))
      return name === 'null' ? null : undefined;
    if (typeOf(given) === 'boolean') return name === 'true' ? true : name === 'false' ? false : name;
    return typeOf(given) === 'number' && String(Number(name)) === name ? Number(name) : name;
  };
  return [...data.entries.keys()].map(read);
}

/** The position of a key among those of an object, Map or Set, or -1. */
export function positionIn(data: Fields | Table, key: Value): Num {
  if (!(data instanceof Fields)) return positionAmong([...data.entries.keys()], key, true);
  return isConstant(key)
    ? [...data.entries.keys()].indexOf(String(key))
    : positionAmong(keysFor(data, key), key, true);
}

/** `object[key]` or `map.get(key)`. */
export function lookUp(ref: Ref, key: Value): Value {
  if (isConstant(key)) return getItem(ref, kindOf(ref).isFields ? String(key) : (key as string));
  const data = contents(ref) as Fields | Table;
  const values = freeze(new Tuple([...data.entries.values()])) as Tuple;
  return thaw(itemOf(values, positionIn(data, key)), (item) => {
    const copy = allocate(item);
    noteCopy(rootOf(ref), copy);
    for (const source of data.entries.values()) if (source instanceof Ref) noteCopy(copy, source);
    return copy;
  });
}

/** Refuses to tell the keys of an object that has different ones in different lanes. */
export function requireAllKeys<T extends Fields | Table>(data: T): T {
  if (data instanceof Fields && data.partial)
    refuse('the keys of this object differ from case to case.', 'Give it the same keys everywhere.');
  return data;
}

/** `key in object`, or `map.has(key)`. */
export function hasKey(object: Value, key: Value): Bool {
  if (!(object instanceof Ref)) return unexpected(object, 'an object');
  if (!kindOf(object).isList)
    return compare('>=', positionIn(requireAllKeys(contents(object) as Fields), key), 0);
  if (object.sparse || !isPrimitive(key) || typeOf(key) !== 'number')
    refuse('"in" cannot be translated for this array.', 'Compare with its length.');
  return and(isIndex(key as Num), compare('<', key as Num, lengthOf(object)));
}
