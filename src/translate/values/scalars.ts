/** Operations that work lane by lane, and the choice of the dtype in which they do. */
import { hull, magnitude, type Interval } from '../../analysis/interval.js';
import { promoteTypes, type DType } from '../../api/array/dtypes.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { call, context, refuse } from './context.js';
import { Scalar, typeOf, type Affine, type Bool, type Facts, type Primitive } from './values.js';

/** float32 holds every whole number up to this one. */
export const FLOAT32_WHOLE = 2 ** 24;

/** A loop of up to this many iterations may be vectorized, whatever the sizes of the inputs. */
export const FEW_ITERATIONS = 256;

export const isScalar = (value: unknown): value is Scalar => value instanceof Scalar;

/** `[from, from + 1, ...]`. */
export const iota = (count: number, from = 0): number[] => Array.from({ length: count }, (_, i) => from + i);

const deepest = (values: readonly Primitive[]): number =>
  values.reduce<number>((depth, value) => (isScalar(value) ? Math.max(depth, value.depth) : depth), 0);

export function factsOf(value: Primitive): Facts {
  if (isScalar(value)) return value.facts;
  if (typeof value !== 'number' || !Number.isFinite(value)) return { sized: true };
  return { sized: true, range: [value, value], whole: Number.isSafeInteger(value) && !Object.is(value, -0) };
}

export const withFacts = (value: Scalar, facts: Facts): Scalar =>
  new Scalar(value.array, value.depth, { ...value.facts, ...facts });

/** The facts that still hold when elements are moved about. */
export function factsAfterMove({ range, whole, sized, exact, native }: Facts): Facts {
  return { range, whole, sized, exact, native };
}

/** The facts of a result in this range, made of these operands. */
export function derivedFacts(operands: readonly Primitive[], range?: Interval, whole = false): Facts {
  const all = operands.map(factsOf);
  const native = all.some((facts) => facts.native);
  const known = !native && range !== undefined && magnitude(range) <= Number.MAX_SAFE_INTEGER;
  return {
    range: known ? range : undefined,
    whole: known && whole,
    sized: all.every((facts) => facts.sized),
    exact: all.some((facts) => facts.exact),
    native,
  };
}

/** The facts of a result that is one of these values. */
export function unionFacts(values: readonly Primitive[]): Facts {
  const all = values.map(factsOf);
  const range = all.every(({ range }) => range) ? hull(all.flatMap(({ range }) => range!)) : undefined;
  const whole = all.every((facts) => facts.whole);
  const facts = derivedFacts(values, range, whole);
  // A choice of a large constant says nothing of the inputs' sizes.
  const large = values.some(
    (value) => typeof value === 'number' && value > FEW_ITERATIONS && value < Infinity,
  );
  return large ? { ...facts, sized: false } : facts;
}

export function affineOf(value: Scalar): Affine {
  const id = context().builder.idOf(value.array);
  return value.facts.affine ?? { root: `${id}@${value.depth}`, id, scale: 1, offset: 0 };
}

/** Whether two values are sure to be equal. */
export function same(a: unknown, b: unknown): boolean {
  if (!isScalar(a) || !isScalar(b)) return Object.is(a, b);
  const [p, q] = [affineOf(a), affineOf(b)];
  return p.root === q.root && p.scale === q.scale && p.offset === q.offset;
}

function nativeType(operands: readonly Primitive[]): DType {
  const natives = operands.filter(isScalar).filter(({ facts }) => facts.native);
  const dtype = natives.map(({ array }) => array.dtype).reduce(promoteTypes);
  if (!/int|bool/.test(dtype)) return dtype;
  if (!operands.map(factsOf).every((facts) => facts.native || facts.whole)) return context().float;
  return dtype === 'bool' || natives.length < operands.filter(isScalar).length ? 'int64' : dtype;
}

/**
 * The dtype in which to compute a result with these facts. Whatever touches a float input has that input's type.
 * Lengths, counters and integer inputs stay exact: int64 where the range is known to be safe, and else float64.
 */
export function typeFor(operands: readonly Primitive[], result: Facts): DType {
  const type = typeOf(operands[0]);
  if (type !== 'number') return type === 'boolean' ? 'bool' : 'string';
  if (result.native) return nativeType(operands);
  const { float } = context();
  const dynamic = operands.filter(isScalar);
  const allFloat = dynamic.every(({ array }) => array.dtype === float);
  if (result.whole && operands.every((operand) => factsOf(operand).whole))
    return allFloat && (float === 'float64' || magnitude(result.range!) <= FLOAT32_WHOLE) ? float : 'int64';
  const fromInput = dynamic.some(({ array, facts }) => array.dtype === float && !facts.whole);
  return !result.exact && (fromInput || allFloat) ? float : 'float64';
}

/** The array of a value, with this dtype, ready to broadcast with others at `depth`. */
export function arrayAt(value: Primitive, depth: number, dtype?: DType): NDArray {
  if (!isScalar(value)) return call('array', value, dtype ?? typeFor([value], factsOf(value)));
  const array = dtype && dtype !== value.array.dtype ? call('astype', value.array, dtype) : value.array;
  if (array.ndim === 0 || value.depth === depth) return array;
  if (value.depth === 0)
    refuse(
      'a whole array meets the items of a JS array here.',
      'Use nx functions for this part, such as nx.where.',
    );
  return call('expandDims', array, iota(depth - value.depth, array.ndim));
}

/** Arguments for `nx`. A constant is left a plain JS value where a neighbour gives it its dtype. */
function operandsAt(values: readonly Primitive[], depth: number, dtype: DType | undefined): unknown[] {
  const typed = values.some(isScalar) || dtype === 'float32';
  return values.map((value) => (typed && !isScalar(value) ? value : arrayAt(value, depth, dtype)));
}

/** Calls an elementwise function of `nx` on operands of one dtype. */
export function lanewise(name: string, operands: readonly Primitive[], dtype?: DType, facts?: Facts): Scalar {
  const depth = deepest(operands);
  return new Scalar(
    call(name, ...operandsAt(operands, depth, dtype)),
    depth,
    facts ?? derivedFacts(operands),
  );
}

export function convert(value: Scalar, dtype: DType, facts = value.facts): Scalar {
  return new Scalar(arrayAt(value, value.depth, dtype), value.depth, facts);
}

export const not = (a: Bool): Bool => (isScalar(a) ? lanewise('logicalNot', [a]) : !a);

export function and(a: Bool, b: Bool): Bool {
  if (!isScalar(a)) return a && b;
  if (!isScalar(b)) return b && a;
  return same(a, b) ? a : lanewise('logicalAnd', [a, b]);
}

export function or(a: Bool, b: Bool): Bool {
  if (!isScalar(a)) return a || b;
  if (!isScalar(b)) return b || a;
  return same(a, b) ? a : lanewise('logicalOr', [a, b]);
}

/** `test ? yes : no`, for two values of one type. */
export function pick<T extends Primitive>(test: Bool, yes: T, no: T): T | Scalar {
  if (!isScalar(test)) return test ? yes : no;
  if (same(yes, no)) return yes;
  if (typeof yes === 'boolean') return (yes ? or(test, no as Bool) : and(not(test), no as Bool)) as T;
  if (typeof no === 'boolean') return (no ? or(not(test), yes as Bool) : and(test, yes as Bool)) as T;
  const facts = unionFacts([yes, no]);
  const depth = deepest([test, yes, no]);
  const array = call(
    'where',
    arrayAt(test, depth),
    ...operandsAt([yes, no], depth, typeFor([yes, no], facts)),
  );
  const flag = yes === 1 && no === 0 ? test : undefined;
  return new Scalar(array, depth, {
    ...facts,
    flag,
    native: facts.native || (depth === 0 && array.ndim > 0),
  });
}

/** Whether a condition holds in any lane at all. */
export function anywhere(test: Bool): Bool {
  return isScalar(test) && test.array.ndim > 0 ? new Scalar(call('any', test.array), 0) : test;
}
