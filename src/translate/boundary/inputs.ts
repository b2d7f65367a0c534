/**
 * How a function's arguments are read. The trailing axes of an input are those of the JS array that the function takes,
 * and the others are lanes. Without annotations an input starts as a scalar, and is read again if its use says otherwise.
 */
import { magnitude } from '../../analysis/interval.js';
import { NDArray } from '../../api/array/ndarray.js';
import { ShapeError } from '../../ir/errors.js';
import { arraysIn } from '../program/builder.js';
import type { Annotation } from '../source/annotations.js';
import { isDefaulted } from '../source/syntax.js';
import { compare } from '../values/arithmetic.js';
import { LENGTH_FACTS, nest, sizeAlong } from '../values/axes.js';
import { call, context, refuse, type Context, type Lane } from '../values/context.js';
import { thaw } from '../values/heap.js';
import { FLOAT32_WHOLE, iota, isScalar, pick, same } from '../values/scalars.js';
import { integerRange } from '../values/typed.js';
import { Dense, Fields, Scalar, Tuple, type Facts, type Num, type Value } from '../values/values.js';

/** What is assumed of inputs that have no annotation. Translation starts again whenever a use changes it. */
export class InputAssumptions {
  wholeArrays = false;
  /** Set if the inputs do not broadcast as assumed. It is thrown only if the attempt ends with no new assumption. */
  broadcastError: ShapeError | undefined;
  /** By path: how many axes an input, or a record of them, takes as JS arrays. */
  readonly ranks = new Map<string, number>();

  /** Takes the first axis of each input that was read as nested arrays to be a batch. Says whether there was one. */
  batchMore(): boolean {
    const nested = [...this.ranks].filter(([, rank]) => rank > 1);
    for (const [path, rank] of nested) this.ranks.set(path, rank - 1);
    return nested.length > 0;
  }
}

/** Thrown to start the translation again. */
export class AssumptionsChanged {}

/**
 * An argument, or a part of one. `rank` counts the trailing axes that are JS arrays, and `lanes` the leading ones that
 * are a batch. An `open` input has no annotation, so its use may still change its rank.
 */
export type Input =
  | {
      readonly kind: 'array';
      readonly array: NDArray;
      readonly path: string;
      readonly rank: number;
      readonly lanes: number;
      readonly open: boolean;
      readonly typed?: string;
    }
  | {
      readonly kind: 'record';
      readonly fields: ReadonlyMap<string, Input>;
      readonly path: string;
      readonly rank: number;
      readonly open: boolean;
    }
  | { readonly kind: 'list'; readonly items: readonly Input[] }
  | { readonly kind: 'constant'; readonly value: unknown };

type ArrayInput = Extract<Input, { kind: 'array' }>;

/** How many arrays a type nests, and what is inside them. */
function unwrap(type: Annotation): { rank: number; inner: Annotation; typed?: string } {
  if (type?.kind !== 'list') return { rank: 0, inner: type };
  const { rank, inner, typed } = unwrap(type.item);
  return { rank: rank + 1, inner, typed: typed ?? type.typed };
}

/** `above` is the rank of the arrays of records around the input, and `rows` the least rank in its record. */
export function describeInput(
  given: unknown,
  type: Annotation,
  assumptions: InputAssumptions,
  path: string,
  above = 0,
  rows = Infinity,
): Input {
  const { rank: stated, inner, typed } = unwrap(type);
  if (given instanceof NDArray) {
    const open = inner === undefined;
    let rank = assumptions.ranks.get(path) ?? (open ? Math.max(stated, given.ndim - rows) : stated);
    // Among whole arrays there are no lanes, so a JS array has all its axes.
    if (assumptions.wholeArrays) rank = stated > 0 ? Math.max(stated, given.ndim - above) : 0;
    if (rank + above > given.ndim)
      throw new ShapeError(
        `the function takes an array nested ${rank + above} deep as ${path}, but it has ${given.ndim} axes. Add them to its spec.`,
      );
    return { kind: 'array', array: given, path, rank, lanes: given.ndim - rank - above, open, typed };
  }
  if (arraysIn(given).length === 0) return { kind: 'constant', value: given };
  if (Array.isArray(given))
    return {
      kind: 'list',
      items: given.map((item, i) =>
        describeInput(
          item,
          type?.kind === 'list' ? type.item : undefined,
          assumptions,
          `${path}[${i}]`,
          above,
          rows,
        ),
      ),
    };
  const rank = assumptions.ranks.get(path) ?? stated;
  const least = arraysIn(given).reduce((most, { ndim }) => Math.min(most, ndim), rows);
  const fields = Object.entries(given as object).map(([key, item]) => {
    const fieldType = inner?.kind === 'record' ? inner.fields.get(key) : undefined;
    return [key, describeInput(item, fieldType, assumptions, `${path}.${key}`, above + rank, least)] as const;
  });
  return { kind: 'record', fields: new Map(fields), path, rank, open: type === undefined };
}

export function leavesOf(input: Input): ArrayInput[] {
  if (input.kind === 'constant') return [];
  return input.kind === 'array'
    ? [input]
    : [...(input.kind === 'list' ? input.items : input.fields.values())].flatMap(leavesOf);
}

/** The lanes to which the inputs broadcast. If they do not, some may yet turn out to be arrays. */
function lanesOf(leaves: readonly ArrayInput[], assumptions: InputAssumptions): Lane[] {
  const depth = Math.max(0, ...leaves.map(({ lanes }) => lanes));
  return iota(depth, -depth).map((fromEnd) => {
    const all = leaves
      .filter(({ lanes }) => lanes + fromEnd >= 0)
      .map(({ array, lanes }) => sizeAlong(array, lanes + fromEnd));
    const sizes = all.filter((size, i) => size !== 1 && all.findIndex((other) => same(other, size)) === i);
    const fixed = sizes.filter((size) => !isScalar(size));
    if (fixed.length > 1) {
      const shapes = leaves.map(({ array, path }) => `${path} is [${array.shape.join(',')}]`).join(', ');
      assumptions.broadcastError = new ShapeError(
        `the inputs do not broadcast: ${shapes}. Counted from the last axis, sizes must be equal or 1.`,
      );
    }
    const size = fixed[0] ?? sizes.reduce<Num>((a, b) => pick(compare('===', a, 1), b, a), 1);
    return { size, broadcastsAtRunTime: sizes.length > 1 };
  });
}

/** An input's numbers in a dtype that holds what JS would compute from them. */
function asNumbers(array: NDArray): { array: NDArray; facts: Facts } {
  if (/^(bool|string)$/.test(array.dtype)) return { array, facts: {} };
  if (array.dtype.startsWith('complex'))
    refuse('JS has no complex numbers.', 'Use nx functions on the array, or pass its two parts.');
  if (!array.dtype.includes('int')) return { array: call('astype', array, context().float), facts: {} };
  if (array.dtype.endsWith('64')) return { array: call('astype', array, 'float64'), facts: { exact: true } };
  const range = integerRange(array.dtype);
  return {
    array: call('astype', array, 'int64'),
    facts: { range, whole: true, exact: magnitude(range) > FLOAT32_WHOLE },
  };
}

function contentsOf(
  input: Input,
  depth: number,
  above: number,
  constant: (value: unknown) => Value,
  note: (value: Value, input: Input) => Value,
): Value {
  const inner = (part: Input, rank = 0): Value => contentsOf(part, depth, above + rank, constant, note);
  const identified = (value: Value): Value => (above > 0 ? value : note(thaw(value), input));
  if (input.kind === 'constant') return constant(input.value);
  if (input.kind === 'list') return identified(new Tuple(input.items.map((item) => inner(item))));
  if (input.kind === 'array') {
    if (context().wholeArrays && input.rank + above === 0)
      return new Scalar(input.array, 0, { native: true });
    const { array, facts } = asNumbers(input.array);
    return identified(nest(array, input.lanes + above, depth + above, facts, input.typed));
  }
  const record = new Fields(
    new Map(Array.from(input.fields, ([key, field]) => [key, inner(field, input.rank)])),
  );
  const [{ array, lanes }] = leavesOf(input);
  return identified(
    iota(input.rank, above).reduceRight<Value>((element, axis) => {
      const size = sizeAlong(array, lanes + axis);
      return new Dense(depth + axis, size, size, element);
    }, record),
  );
}

/** Changes the assumptions and starts again, if that could cure the use of an input that has just failed. */
function misreadHandler(
  leaves: readonly ArrayInput[],
  origins: ReadonlyMap<Value, Input>,
  assumptions: InputAssumptions,
): Context['onMisread'] {
  const change = <T extends { path: string }>(inputs: readonly T[], rankOf: (input: T) => number): void => {
    for (const input of inputs) assumptions.ranks.set(input.path, rankOf(input));
    if (inputs.length > 0) throw new AssumptionsChanged();
  };
  const undecided = (leaf: ArrayInput): boolean =>
    leaf.open && leaf.lanes > 0 && !assumptions.ranks.has(leaf.path);
  // In a record, the first of several axes is taken to be the rows.
  const asArray = (leaf: ArrayInput): number =>
    leaf.rank + leaf.lanes - (leaf.path.includes('.') && leaf.lanes > 1 ? 1 : 0);
  return (value, wanted) => {
    const input = origins.get(value);
    if (assumptions.wholeArrays) return;
    if (wanted === 'array') {
      assumptions.wholeArrays = true;
      throw new AssumptionsChanged();
    }
    if (input?.kind === 'record') {
      if (
        wanted === 'list' &&
        input.open &&
        input.rank === 0 &&
        leavesOf(input).every(({ lanes }) => lanes > 0)
      )
        change([input], () => 1);
    } else if (input?.kind === 'array') {
      const text = input.array.dtype === 'string' && wanted !== 'list';
      if (!text) change([input].filter(undecided), asArray);
    } else if (wanted === 'list' && isScalar(value)) change(leaves.filter(undecided), asArray);
  };
}

/** Sets the context up for these inputs, and gives the values of the arguments. */
export function bindInputs(
  inputs: readonly Input[],
  assumptions: InputAssumptions,
  constant: (value: unknown) => Value,
): Value[] {
  const current = context();
  const leaves = inputs.flatMap(leavesOf);
  for (const { array } of leaves) {
    array.shape.forEach((dim, axis) => {
      if (typeof dim === 'string' && !current.dims.has(dim))
        current.dims.set(dim, new Scalar(call('dim', array, axis), 0, LENGTH_FACTS));
    });
  }
  current.wholeArrays = assumptions.wholeArrays;
  if (!assumptions.wholeArrays) current.lanes = lanesOf(leaves, assumptions);
  for (const { array, lanes } of leaves) {
    const own = array.shape.slice(assumptions.wholeArrays ? 0 : lanes);
    const elements = own.reduce<number>((count, dim) => count * (typeof dim === 'number' ? dim : 1), 1);
    if (own.length > 0) current.inputElements = Math.max(current.inputElements, elements);
  }
  const origins = new Map<Value, Input>();
  const note = (value: Value, input: Input): Value => (origins.set(value, input), value);
  current.onMisread = misreadHandler(leaves, origins, assumptions);
  current.onMissingKey = (object, key) => {
    const input = origins.get(object);
    if (input?.kind !== 'record' || isDefaulted(current.site)) return;
    refuse(
      `the input has no field "${key}".`,
      `Add it to the signature, which has: ${[...input.fields.keys()].join(', ')}.`,
    );
  };
  return inputs.map((input) => contentsOf(input, current.lanes.length, 0, constant, note));
}
