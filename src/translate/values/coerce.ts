/** The conversions of JS: to a truth value, to a number and to text; and equality. */
import { abs, compare } from './arithmetic.js';
import { context, refuse, unexpected } from './context.js';
import { and, convert, derivedFacts, isScalar, lanewise, not, or, pick } from './scalars.js';
import {
  Accumulator,
  isConstant,
  isNullish,
  isPrimitive,
  Maybe,
  Mixed,
  NEVER,
  NumberText,
  Ref,
  typeOf,
  type Bool,
  type Num,
  type Primitive,
  type Scalar,
  type Value,
} from './values.js';

export function truthy(value: Value): Bool {
  if (isConstant(value) || value === NEVER) return value !== NEVER && Boolean(value);
  if (value instanceof Maybe) return and(not(value.missing), truthy(value.value));
  if (value instanceof Mixed) return pick(value.test, truthy(value.yes), truthy(value.no));
  if (value instanceof Accumulator) value.demand();
  if (!isScalar(value)) return true;
  if (typeOf(value) === 'boolean') return value;
  if (typeOf(value) === 'string' || value.array.dtype.includes('int'))
    return not(strictEqual(value, typeOf(value) === 'string' ? '' : 0));
  // NaN is false, and fails this comparison.
  return compare('>', abs(value), 0);
}

/** Where a value is `undefined` or `null`. */
export function isMissing(value: Value): Bool {
  if (value instanceof Mixed) return pick(value.test, isMissing(value.yes), isMissing(value.no));
  if (value instanceof Accumulator) value.demand();
  return value instanceof Maybe ? or(value.missing, isMissing(value.value)) : isNullish(value);
}

/** A value in the lanes where it is not missing. */
export function present(value: Value): Value {
  if (value instanceof Mixed)
    return new Mixed(value.test, present(value.yes), present(value.no), value.error);
  return value instanceof Maybe ? value.value : isNullish(value) ? NEVER : value;
}

export function toNumber(value: Value): Num {
  if (isConstant(value)) return Number(value);
  if (value === NEVER) return NaN;
  if (value instanceof NumberText) return value.number;
  if (value instanceof Maybe)
    return pick(value.missing, pick<Num>(value.isNull, 0, NaN), toNumber(value.value));
  if (value instanceof Mixed && !mayBeText(value))
    return pick(value.test, toNumber(value.yes), toNumber(value.no));
  if (isScalar(value) && typeOf(value) === 'number') return value;
  if (isScalar(value) && typeOf(value) === 'boolean')
    return convert(value, context().float, { ...derivedFacts([value], [0, 1], true), sized: true });
  if (!(value instanceof Ref))
    return unexpected(value, 'a number', 'Give the model numbers, or look them up in a constant object.');
  return unexpected(value, 'a number', 'Work on the items, with map or a loop.');
}

export function mayBeText(value: Value): boolean {
  if (value instanceof Maybe) return mayBeText(value.value);
  if (value instanceof Mixed) return mayBeText(value.yes) || mayBeText(value.no);
  return value instanceof NumberText || (isPrimitive(value) && typeOf(value) === 'string');
}

export function toText(value: Value): string | Scalar {
  if (isConstant(value)) return String(value);
  if (value === NEVER) return '';
  if (value instanceof Maybe)
    return pick(value.missing, pick(value.isNull, 'null', 'undefined'), toText(value.value));
  if (isScalar(value) && typeOf(value) === 'string') return value;
  if (isScalar(value) && typeOf(value) === 'boolean') return pick<string>(value, 'true', 'false');
  if (isScalar(value) && value.facts.whole) return convert(convert(value, 'int64'), 'string', {});
  if (!isScalar(value) && !(value instanceof NumberText)) return unexpected(value, 'a string');
  return refuse(
    'ONNX does not write numbers as text in the way that JS does.',
    'Return the number, and format it outside the model.',
  );
}

function equalPrimitives(a: Primitive, b: Primitive): Bool {
  if (typeOf(a) !== typeOf(b)) return false;
  if (typeOf(a) === 'number') return compare('===', a as Num, b as Num);
  if (typeOf(a) === 'boolean') return pick(b as Bool, a as Bool, not(a as Bool));
  return isScalar(a) || isScalar(b) ? lanewise('equal', [a, b]) : a === b;
}

export function strictEqual(a: Value, b: Value): Bool {
  if (isConstant(a) && isConstant(b)) return a === b;
  for (const [x, y] of [
    [a, b],
    [b, a],
  ]) {
    if (x instanceof Accumulator || x instanceof NumberText) unexpected(x, 'a number');
    if (x instanceof Mixed) return pick(x.test, strictEqual(x.yes, y), strictEqual(x.no, y));
    if (!(x instanceof Maybe)) continue;
    const ifMissing = pick(x.isNull, strictEqual(null, y), strictEqual(undefined, y));
    return pick(x.missing, ifMissing, strictEqual(x.value, y));
  }
  if (isPrimitive(a) && isPrimitive(b)) return equalPrimitives(a, b);
  if (a === b || !(a instanceof Ref && b instanceof Ref)) return a === b;
  if (!a.origin && !b.origin && !a.aliases.has(b) && a.held.size + b.held.size === 0) return false;
  return refuse(
    'whether these are one and the same object is not known.',
    'Compare their indices, or their fields.',
  );
}

export function looseEqual(a: Value, b: Value): Bool {
  const [p, q] = [present(a), present(b)];
  const [noP, noQ] = [isMissing(a), isMissing(b)];
  if (p === NEVER || q === NEVER) return and(noP, noQ);
  const alike = (mayBeText(p) && mayBeText(q)) || (p instanceof Ref && q instanceof Ref);
  const equal = alike ? strictEqual(p, q) : compare('===', toNumber(p), toNumber(q));
  return pick(or(noP, noQ), and(noP, noQ), equal);
}

/** A test of numbers, which any other value fails. */
export function whereNumber(value: Value, test: (number: Num) => Bool): Bool {
  if (value instanceof Maybe) return and(not(value.missing), whereNumber(value.value, test));
  if (value instanceof Mixed)
    return pick(value.test, whereNumber(value.yes, test), whereNumber(value.no, test));
  if (value instanceof Accumulator) value.demand();
  return isPrimitive(value) && typeOf(value) === 'number' && test(value as Num);
}
