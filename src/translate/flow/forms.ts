/** What a loop carries from turn to turn must keep one form: a structure, and a dtype for each scalar in it. */
import { magnitude } from '../../analysis/interval.js';
import { promoteTypes, type DType } from '../../api/array/dtypes.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { dimOf } from '../../api/array/sizes.js';
import { fillAll, LENGTH_FACTS, lift, mapParts } from '../values/axes.js';
import { call, machine } from '../values/machine.js';
import { arrayAt, counting, factsOf, isScalar, same } from '../values/scalars.js';
import {
  Dense,
  Fields,
  isList,
  isNullish,
  isPrimitive,
  isWholeArray,
  Maybe,
  Mixed,
  NEVER,
  Scalar,
  Table,
  Tuple,
  typeOf,
  type Bool,
  type Facts,
  type Num,
  type Primitive,
  type Value,
} from '../values/values.js';
import { asMaybe, mismatch, SHORT, toDense, unpack } from '../values/zip.js';

type Shape = NDArray['shape'];

interface LeafForm {
  readonly kind: 'leaf';
  readonly sample: Primitive;
  readonly dtype: DType;
  readonly facts: Facts;
  /** For a whole array of `nx`. */
  readonly shape: Shape;
}

interface ListForm {
  readonly kind: 'list';
  readonly sample: Dense;
  /** Whether the size is always that of the sample. */
  readonly fixedSize: boolean;
  readonly length: 'size' | 'fixed' | 'carried';
  readonly element: Form;
}

export type Form =
  | LeafForm
  | ListForm
  | { readonly kind: 'fixed'; readonly sample: Value }
  | {
      readonly kind: 'maybe';
      readonly sample: Value;
      readonly isNull: boolean | undefined;
      readonly inner: Form;
    }
  | { readonly kind: 'parts'; readonly sample: Tuple | Fields | Table; readonly parts: readonly Form[] };

export const NO_FORM: Form = { kind: 'fixed', sample: NEVER };

/** A whole number that moves by small steps stays in this range for more turns than a run could make. */
const COUNTER = 2 ** 47;
const COUNTER_STEP = 2 ** 10;

/** Numbers start as counters, and become float64, then the inputs' float type, or exact float64, as the turns need. */
function numberType(old: LeafForm | undefined, value: Primitive): Pick<LeafForm, 'dtype' | 'facts'> {
  const facts = factsOf(value);
  const { float } = machine();
  if (facts.native || old?.facts.native) {
    const dtypes = [old?.facts.native && old.dtype, facts.native && (value as Scalar).array.dtype].filter(
      (dtype) => !!dtype,
    ) as DType[];
    const fraction = !facts.native && !facts.whole && /int/.test(old!.dtype);
    const wasFraction = old && !old.facts.native && !old.facts.whole && /int/.test(dtypes[0]);
    return { dtype: fraction || wasFraction ? float : dtypes.reduce(promoteTypes), facts: { native: true } };
  }
  const exact = facts.exact || old?.facts.exact || undefined;
  if (facts.whole && magnitude(facts.range!) <= COUNTER + COUNTER_STEP && (!old || old.facts.whole))
    return { dtype: 'int64', facts: { range: [-COUNTER, COUNTER], whole: true, exact } };
  const fromInput = old?.dtype === float || (isScalar(value) && value.array.dtype === float && !facts.whole);
  return { dtype: fromInput && !exact ? float : 'float64', facts: { exact } };
}

function widenLeaf(old: LeafForm | undefined, value: Primitive): LeafForm {
  const type = typeOf(value);
  if (old && typeOf(old.sample) !== type) throw mismatch(old.sample, value);
  const own = isWholeArray(value) ? value.array.shape : [];
  const before = old?.shape ?? own;
  const rank = Math.max(own.length, before.length);
  const shape = counting(rank, -rank).map((axis) =>
    own.at(axis) === before.at(axis) ? own.at(axis)! : null,
  );
  const { dtype, facts }: Pick<LeafForm, 'dtype' | 'facts'> =
    type === 'number'
      ? numberType(old, value)
      : { dtype: type === 'string' ? 'string' : 'bool', facts: { native: rank > 0 } };
  const form: LeafForm = { kind: 'leaf', sample: value, dtype, facts, shape };
  const text = (leaf: LeafForm): string => JSON.stringify([leaf.dtype, leaf.facts, leaf.shape]);
  return old && text(old) === text(form) ? old : form;
}

function widenList(old: ListForm | undefined, list: Dense): ListForm {
  const even = same(list.length, list.size);
  const element = widen(old?.element ?? NO_FORM, list.element);
  if (!old) return { kind: 'list', sample: list, fixedSize: true, length: even ? 'size' : 'fixed', element };
  if (old.sample.typed !== list.typed) throw mismatch(old.sample, list);
  const fixedSize = old.fixedSize && same(old.sample.size, list.size);
  const holds = old.length === 'size' ? even : old.length === 'fixed' && same(old.sample.length, list.length);
  const length = holds ? old.length : 'carried';
  return fixedSize === old.fixedSize && length === old.length && element === old.element
    ? old
    : { ...old, fixedSize, length, element };
}

const keysOf = (data: Tuple | Fields | Table): unknown[] =>
  data instanceof Tuple ? [...data.items.keys()] : [...data.entries.keys()];

/** The parts of a value, in the order of those of `sample`. */
function partsLike(sample: Tuple | Fields | Table, value: Value): Value[] {
  if (value instanceof Tuple) return [...value.items];
  return keysOf(sample).map((key) =>
    value === NEVER ? NEVER : (value as Fields).entries.get(key as string),
  );
}

function fits(sample: Tuple | Fields | Table, value: Value): boolean {
  if (sample.constructor !== (value as object).constructor) return false;
  const [keys, others] = [keysOf(sample), new Set(keysOf(value as Tuple))];
  if (sample instanceof Fields && sample.partial) return [...others].every((key) => keys.includes(key));
  const alike = (sample as Tuple).typed === (value as Tuple).typed && !(value as Fields).partial;
  return alike && keys.length === others.size && keys.every((key) => others.has(key));
}

/** A form that fits `value` too: the very same one if it did already. The value must hold no `Ref`. */
export function widen(form: Form, given: Value): Form {
  const value = isList(form.sample) ? unpack(given) : given;
  if (value === NEVER || (form.kind === 'fixed' && form.sample === value)) return form;
  if (value instanceof Mixed) throw value.error;
  if (form.kind === 'maybe' || value instanceof Maybe || isNullish(value)) {
    const { missing, isNull: given, value: inner } = asMaybe(value);
    const own = isScalar(given) ? undefined : given;
    if (form.kind !== 'maybe')
      return { kind: 'maybe', sample: value, isNull: own, inner: widen(form, inner) };
    const [isNull, wider] = [
      missing === false || own === form.isNull ? form.isNull : undefined,
      widen(form.inner, inner),
    ];
    return isNull === form.isNull && wider === form.inner ? form : { ...form, isNull, inner: wider };
  }
  const fresh = form === NO_FORM;
  if (isPrimitive(value) && (fresh || form.kind === 'leaf'))
    return widenLeaf(form.kind === 'leaf' ? form : undefined, value);
  if (
    form.kind === 'parts' &&
    form.sample instanceof Fields &&
    value instanceof Fields &&
    !fits(form.sample, value)
  ) {
    // A key that some turns lack is undefined in those.
    const sample = new Fields(new Map([...form.sample.entries, ...value.entries]), true);
    const parts = keysOf(sample).map((_, i) => form.parts[i] ?? widen(NO_FORM, undefined));
    return widen({ kind: 'parts', sample, parts }, value);
  }
  if (form.kind === 'parts' && fits(form.sample, value)) {
    const parts = partsLike(form.sample, value).map((part, i) => widen(form.parts[i], part));
    return parts.every((part, i) => part === form.parts[i]) ? form : { ...form, parts };
  }
  if (
    fresh &&
    (value instanceof Fields ||
      value instanceof Table ||
      (value instanceof Tuple && value.items.length <= SHORT))
  )
    return {
      kind: 'parts',
      sample: value,
      parts: partsLike(value, value).map((part) => widen(NO_FORM, part)),
    };
  if (!isList(value)) {
    if (fresh) return { kind: 'fixed', sample: value };
    throw mismatch(form.sample, value);
  }
  if (!fresh && !isList(form.sample)) throw mismatch(form.sample, value);
  // A short array that turns out to need an axis starts again from the value that it had first.
  const old =
    form.kind === 'parts'
      ? widenList(undefined, toDense(form.sample as Tuple))
      : fresh
        ? undefined
        : (form as ListForm);
  return widenList(old, toDense(value));
}

const blank = ({ dtype }: LeafForm): Primitive => (dtype === 'string' ? '' : dtype === 'bool' ? false : 0);

/** Adds the arrays of a value to `arrays`. Each has an axis for every lane level, whose sizes are given. */
export function takeApart(form: Form, value: Value, sizes: readonly Num[], arrays: NDArray[]): void {
  if (form.kind === 'leaf') {
    const array = fillAll(value === NEVER ? blank(form) : (value as Primitive), sizes, form.dtype);
    const short = form.shape.length - array.ndim;
    arrays.push(short > 0 ? call('expandDims', array, counting(short)) : array);
  } else if (form.kind === 'maybe') {
    const { missing, isNull, value: inner } = asMaybe(value);
    arrays.push(fillAll(missing, sizes, 'bool'));
    if (form.isNull === undefined) arrays.push(fillAll(isNull, sizes, 'bool'));
    takeApart(form.inner, inner, sizes, arrays);
  } else if (form.kind === 'parts') {
    partsLike(form.sample, value).forEach((part, i) => takeApart(form.parts[i], part, sizes, arrays));
  } else if (form.kind === 'list') {
    const none = form.fixedSize ? form.sample.size : 0;
    const list =
      value === NEVER
        ? new Dense(sizes.length, none, 0, NEVER)
        : lift(toDense(unpack(value) as Dense), sizes.length);
    if (!form.fixedSize) arrays.push(arrayAt(list.size, 0, 'int64'));
    if (form.length === 'carried') arrays.push(fillAll(list.length, sizes, 'int64'));
    takeApart(form.element, list.element, [...sizes, list.size], arrays);
  }
}

/** The dimension that stands for a size in a type. */
export function dimFor(size: Num): Shape[number] {
  return isScalar(size) ? dimOf(size.array) : size;
}

/** A value of this form on new stand-ins, which are added to `arrays` in the order of `takeApart`. */
export function standInFor(form: Form, sizes: readonly Num[], arrays: NDArray[]): Value {
  const leaf = (dtype: DType, facts: Facts, shape: Shape = sizes.map(dimFor)): Scalar => {
    arrays.push(machine().recorder.standIn({ dtype, shape }));
    return new Scalar(arrays.at(-1)!, sizes.length, facts);
  };
  if (form.kind === 'fixed') return form.sample;
  if (form.kind === 'leaf')
    return leaf(form.dtype, form.facts, form.shape.length > 0 ? form.shape : undefined);
  if (form.kind === 'maybe') {
    const missing = leaf('bool', {});
    const isNull: Bool = form.isNull ?? leaf('bool', {});
    return new Maybe(missing, isNull, standInFor(form.inner, sizes, arrays));
  }
  if (form.kind === 'parts') {
    let next = 0;
    return mapParts(form.sample, () => standInFor(form.parts[next++], sizes, arrays));
  }
  const size = form.fixedSize ? form.sample.size : leaf('int64', LENGTH_FACTS, []);
  const length =
    form.length === 'carried'
      ? leaf('int64', LENGTH_FACTS)
      : form.length === 'size'
        ? size
        : form.sample.length;
  return new Dense(
    sizes.length,
    size,
    length,
    standInFor(form.element, [...sizes, size], arrays),
    form.sample.typed,
  );
}
