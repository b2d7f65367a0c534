/**
 * ONNX gives each loop-carried value one type. A layout is the structure of a carried value, with a dtype for each
 * scalar in it. It is widened until it fits both the initial value and what an iteration leaves.
 */
import { magnitude } from '../../analysis/interval.js';
import { promoteTypes, type DType } from '../../api/array/dtypes.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { dimOf } from '../../api/array/sizes.js';
import { broadcastAll, LENGTH_FACTS, lift, mapParts } from '../values/axes.js';
import { call, context } from '../values/context.js';
import { arrayAt, factsOf, iota, isScalar, same } from '../values/scalars.js';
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
import { asMaybe, mismatch, SHORT, toDense, unpack } from '../values/combine.js';

type Shape = NDArray['shape'];

interface LeafLayout {
  readonly kind: 'leaf';
  readonly sample: Primitive;
  readonly dtype: DType;
  readonly facts: Facts;
  /** For a whole array of `nx`. */
  readonly shape: Shape;
}

interface ListLayout {
  readonly kind: 'list';
  readonly sample: Dense;
  /** Whether the size is always that of the sample. */
  readonly fixedSize: boolean;
  readonly length: 'size' | 'fixed' | 'carried';
  readonly element: Layout;
}

export type Layout =
  | LeafLayout
  | ListLayout
  | { readonly kind: 'fixed'; readonly sample: Value }
  | {
      readonly kind: 'maybe';
      readonly sample: Value;
      readonly isNull: boolean | undefined;
      readonly inner: Layout;
    }
  | { readonly kind: 'parts'; readonly sample: Tuple | Fields | Table; readonly parts: readonly Layout[] };

export const NO_LAYOUT: Layout = { kind: 'fixed', sample: NEVER };

/** A whole number that moves by small steps stays in this range for more iterations than a run could make. */
const COUNTER = 2 ** 47;
const COUNTER_STEP = 2 ** 10;

/** A number starts as an int64 counter, and widens to float64, the inputs' float type, or exact float64, as needed. */
function numberType(old: LeafLayout | undefined, value: Primitive): Pick<LeafLayout, 'dtype' | 'facts'> {
  const facts = factsOf(value);
  const { float } = context();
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

function widenLeaf(old: LeafLayout | undefined, value: Primitive): LeafLayout {
  const type = typeOf(value);
  if (old && typeOf(old.sample) !== type) throw mismatch(old.sample, value);
  const own = isWholeArray(value) ? value.array.shape : [];
  const before = old?.shape ?? own;
  const rank = Math.max(own.length, before.length);
  const shape = iota(rank, -rank).map((axis) => (own.at(axis) === before.at(axis) ? own.at(axis)! : null));
  const { dtype, facts }: Pick<LeafLayout, 'dtype' | 'facts'> =
    type === 'number'
      ? numberType(old, value)
      : { dtype: type === 'string' ? 'string' : 'bool', facts: { native: rank > 0 } };
  const layout: LeafLayout = { kind: 'leaf', sample: value, dtype, facts, shape };
  const text = (leaf: LeafLayout): string => JSON.stringify([leaf.dtype, leaf.facts, leaf.shape]);
  return old && text(old) === text(layout) ? old : layout;
}

function widenList(old: ListLayout | undefined, list: Dense): ListLayout {
  const even = same(list.length, list.size);
  const element = widenLayout(old?.element ?? NO_LAYOUT, list.element);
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

/** A layout that fits `value` too: the very same one if it did already. The value must hold no `Ref`. */
export function widenLayout(layout: Layout, given: Value): Layout {
  const value = isList(layout.sample) ? unpack(given) : given;
  if (value === NEVER || (layout.kind === 'fixed' && layout.sample === value)) return layout;
  if (value instanceof Mixed) throw value.error;
  if (layout.kind === 'maybe' || value instanceof Maybe || isNullish(value)) {
    const { missing, isNull: given, value: inner } = asMaybe(value);
    const own = isScalar(given) ? undefined : given;
    if (layout.kind !== 'maybe')
      return { kind: 'maybe', sample: value, isNull: own, inner: widenLayout(layout, inner) };
    const [isNull, wider] = [
      missing === false || own === layout.isNull ? layout.isNull : undefined,
      widenLayout(layout.inner, inner),
    ];
    return isNull === layout.isNull && wider === layout.inner ? layout : { ...layout, isNull, inner: wider };
  }
  const fresh = layout === NO_LAYOUT;
  if (isPrimitive(value) && (fresh || layout.kind === 'leaf'))
    return widenLeaf(layout.kind === 'leaf' ? layout : undefined, value);
  if (
    layout.kind === 'parts' &&
    layout.sample instanceof Fields &&
    value instanceof Fields &&
    !fits(layout.sample, value)
  ) {
    // A key that some iterations lack is undefined in those.
    const sample = new Fields(new Map([...layout.sample.entries, ...value.entries]), true);
    const parts = keysOf(sample).map((_, i) => layout.parts[i] ?? widenLayout(NO_LAYOUT, undefined));
    return widenLayout({ kind: 'parts', sample, parts }, value);
  }
  if (layout.kind === 'parts' && fits(layout.sample, value)) {
    const parts = partsLike(layout.sample, value).map((part, i) => widenLayout(layout.parts[i], part));
    return parts.every((part, i) => part === layout.parts[i]) ? layout : { ...layout, parts };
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
      parts: partsLike(value, value).map((part) => widenLayout(NO_LAYOUT, part)),
    };
  if (!isList(value)) {
    if (fresh) return { kind: 'fixed', sample: value };
    throw mismatch(layout.sample, value);
  }
  if (!fresh && !isList(layout.sample)) throw mismatch(layout.sample, value);
  // A short array that turns out to need an axis starts again from the value that it had first.
  const old =
    layout.kind === 'parts'
      ? widenList(undefined, toDense(layout.sample as Tuple))
      : fresh
        ? undefined
        : (layout as ListLayout);
  return widenList(old, toDense(value));
}

const blank = ({ dtype }: LeafLayout): Primitive => (dtype === 'string' ? '' : dtype === 'bool' ? false : 0);

/** Adds the arrays of a value to `arrays`. Each has an axis for every lane level, whose sizes are given. */
export function flatten(layout: Layout, value: Value, sizes: readonly Num[], arrays: NDArray[]): void {
  if (layout.kind === 'leaf') {
    const array = broadcastAll(value === NEVER ? blank(layout) : (value as Primitive), sizes, layout.dtype);
    const short = layout.shape.length - array.ndim;
    arrays.push(short > 0 ? call('expandDims', array, iota(short)) : array);
  } else if (layout.kind === 'maybe') {
    const { missing, isNull, value: inner } = asMaybe(value);
    arrays.push(broadcastAll(missing, sizes, 'bool'));
    if (layout.isNull === undefined) arrays.push(broadcastAll(isNull, sizes, 'bool'));
    flatten(layout.inner, inner, sizes, arrays);
  } else if (layout.kind === 'parts') {
    partsLike(layout.sample, value).forEach((part, i) => flatten(layout.parts[i], part, sizes, arrays));
  } else if (layout.kind === 'list') {
    const none = layout.fixedSize ? layout.sample.size : 0;
    const list =
      value === NEVER
        ? new Dense(sizes.length, none, 0, NEVER)
        : lift(toDense(unpack(value) as Dense), sizes.length);
    if (!layout.fixedSize) arrays.push(arrayAt(list.size, 0, 'int64'));
    if (layout.length === 'carried') arrays.push(broadcastAll(list.length, sizes, 'int64'));
    flatten(layout.element, list.element, [...sizes, list.size], arrays);
  }
}

/** The dimension that stands for a size in a type. */
export function dimFor(size: Num): Shape[number] {
  return isScalar(size) ? dimOf(size.array) : size;
}

/** A value of this layout on new stand-ins, which are added to `arrays` in the order of `flatten`. */
export function standInFor(layout: Layout, sizes: readonly Num[], arrays: NDArray[]): Value {
  const leaf = (dtype: DType, facts: Facts, shape: Shape = sizes.map(dimFor)): Scalar => {
    arrays.push(context().builder.standIn({ dtype, shape }));
    return new Scalar(arrays.at(-1)!, sizes.length, facts);
  };
  if (layout.kind === 'fixed') return layout.sample;
  if (layout.kind === 'leaf')
    return leaf(layout.dtype, layout.facts, layout.shape.length > 0 ? layout.shape : undefined);
  if (layout.kind === 'maybe') {
    const missing = leaf('bool', {});
    const isNull: Bool = layout.isNull ?? leaf('bool', {});
    return new Maybe(missing, isNull, standInFor(layout.inner, sizes, arrays));
  }
  if (layout.kind === 'parts') {
    let next = 0;
    return mapParts(layout.sample, () => standInFor(layout.parts[next++], sizes, arrays));
  }
  const size = layout.fixedSize ? layout.sample.size : leaf('int64', LENGTH_FACTS, []);
  const length =
    layout.length === 'carried'
      ? leaf('int64', LENGTH_FACTS)
      : layout.length === 'size'
        ? size
        : layout.sample.length;
  return new Dense(
    sizes.length,
    size,
    length,
    standInFor(layout.element, [...sizes, size], arrays),
    layout.sample.typed,
  );
}
