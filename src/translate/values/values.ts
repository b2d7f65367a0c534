/**
 * What an expression can stand for while a function is translated.
 *
 * The function runs once for all *lanes*: the elements or rows of the inputs, and the iterations of each
 * vectorized loop. Lanes nest, and each level is one axis. A JS constant stays a JS value.
 */
import { requireAtMost } from '../../ir/limits.js';
import type { ts } from 'ts-morph';
import { hull, type Interval } from '../../analysis/interval.js';
import type { NDArray } from '../../api/array/ndarray.js';
import type { TranslationError } from '../error.js';

/** `scale * root + offset`. A root names one scalar. */
export interface Affine {
  readonly root: string;
  /** The number of the root's array. */
  readonly id: number;
  readonly scale: number;
  readonly offset: number;
}

/** What is known of a number. */
export interface Facts {
  /** Holds in every lane, live or not. A number that has one is finite. */
  readonly range?: Interval;
  /** Whether it has no fraction. It then has a range too. */
  readonly whole?: boolean;
  /** Made of lengths and constants alone, so that a loop of as many iterations is in proportion to the inputs. */
  readonly sized?: boolean;
  /** Made of 32-bit or 64-bit integers, whose digits float32 would lose. */
  readonly exact?: boolean;
  /** An array of `nx`, whose dtype follows the rules of `nx`. */
  readonly native?: boolean;
  readonly affine?: Affine;
  /** An exclusive upper bound, such as the length of the array that it indexes. */
  readonly below?: Affine;
  /** For `test ? 1 : 0`: the test, so that a comparison with 0 needs no node. */
  readonly flag?: Scalar;
  /** For `arange(size)` along the last axis: the size. Indexing an axis of that size with it needs no Gather. */
  readonly positions?: Num;
}

/**
 * A number, boolean or string for each lane. The array's last axis is lane level `depth - 1`; a level that it lacks, or
 * has with size 1, broadcasts. With axes but no depth, it is a whole array of `nx`.
 */
export class Scalar {
  readonly depth: number;
  readonly facts: Facts;

  constructor(
    readonly array: NDArray,
    depth: number,
    facts: Facts = {},
  ) {
    this.depth = array.ndim === 0 ? 0 : depth;
    // Stored as float32, an end of the range may round to just outside it.
    const ends =
      array.dtype === 'float32' ? facts.range?.flatMap((end) => [end, Math.fround(end)]) : undefined;
    this.facts = ends ? { ...facts, range: hull(ends) } : facts;
  }
}

export type Num = number | Scalar;
export type Bool = boolean | Scalar;
export type Primitive = number | boolean | string | Scalar;
export type Constant = number | boolean | string | null | undefined;

/** A value that is `undefined` or `null` in some lanes. */
export class Maybe {
  constructor(
    readonly missing: Bool,
    readonly isNull: Bool,
    readonly value: Value,
  ) {}
}

/** One of two values that no array can hold together. It can be tested or called; most other uses are an error. */
export class Mixed {
  constructor(
    readonly test: Scalar,
    readonly yes: Value,
    readonly no: Value,
    readonly error: TranslationError,
  ) {}
}

/** The text that `toFixed` gives, which is good only for turning back into a number. */
export class NumberText {
  constructor(readonly number: Num) {}
}

/** The value in lanes that never get here. Merged with any other value, it gives that value. */
export const NEVER = Symbol('never');

/** How the iterations of a loop combine into a variable. `fmax` and `fmin` are `max` and `min` that pass over NaN. */
export type Fold = '+' | '*' | 'max' | 'min' | 'fmax' | 'fmin' | 'last';

/**
 * A variable that a vectorized loop changes. Its value so far is unknown, so this holds only the `term` that the
 * current iteration contributes. The terms of all iterations are folded after the loop.
 */
export class Accumulator {
  constructor(
    /** Abandons the attempt, because an iteration needs the value itself. */
    readonly demand: () => never,
    readonly numeric: boolean,
    readonly fold: Fold | undefined,
    readonly term: Value,
    /** For `last`: where the term was assigned. */
    readonly when: Bool = false,
  ) {}
}

/** An array whose length is a constant. */
export class Tuple {
  constructor(
    readonly items: readonly Value[],
    /** The name of its typed array class. */
    readonly typed?: string,
    /** Whether it was written out, as `[a, b]`. Returned, it gives one output for each item. */
    readonly literal = false,
  ) {
    requireAtMost('listObjects', items.length, 'the array');
  }
}

/** An array that lies along lane level `depth`: `element` is a value one level deeper, and holds no `Ref`. */
export class Dense {
  constructor(
    readonly depth: number,
    /** The size of the axis, which is the same for all lanes. */
    readonly size: Num,
    /** At most `size` in every lane. The rest is padding. */
    readonly length: Num,
    readonly element: Value,
    readonly typed?: string,
  ) {}
}

/** A plain object. */
export class Fields {
  constructor(
    readonly entries: ReadonlyMap<string, Value>,
    /** Whether some lanes lack some of the keys. */
    readonly partial = false,
  ) {}
}

/** A `Map` or a `Set` with constant keys. */
export class Table {
  constructor(
    readonly entries: ReadonlyMap<Constant, Value>,
    readonly isSet: boolean,
  ) {}
}

export type List = Tuple | Dense;

/** The contents of an object, which never change. A `Ref` gives them an identity. */
export type Data = List | Fields | Table;

/** Something that can be assigned. Its value is kept in the context's state. */
export class Cell {
  /** Whether its scope has ended. */
  dead = false;
  /** For a variable: the syntax that made it. */
  site: object | undefined;

  constructor(readonly id: number) {}
}

/** An array or object. */
export class Ref extends Cell {
  /** Others that may be this very object, in some lanes. */
  readonly aliases = new Set<Ref>();
  /** Those that keep a copy of this one in its place. */
  readonly holders = new Set<Ref>();
  /** Those of which this one keeps copies, or whose items it shares. */
  readonly held = new Set<Ref>();
  /** The `Ref`s that stand for its items. */
  readonly views: Ref[] = [];
  /** Whether one object may fill several of its places. */
  repeats = false;
  /** Whether its undefined items are holes, which `map` and its like pass over. */
  sparse = false;
  /** For an item of a `Dense`: where it is kept. */
  origin?: { readonly parent: Ref; readonly key: Primitive };
  /** For a result such as `nx.topk`'s: the items that also have a name. */
  namedItems?: ReadonlyMap<string, Value>;
  /** For an array that stands for an iterator: the Map or Set that it was read from, and the size of that then. */
  iterates?: { readonly table: Ref; readonly size: number };
}

/** What a cell holds when its value can no longer be told. The error is thrown only if the cell is read. */
export class Poison {
  constructor(readonly error: TranslationError) {}
}

export class Callable {
  constructor(
    readonly call: (args: readonly Value[]) => Value,
    readonly more: {
      /** Takes arguments whose number is dynamic. */
      readonly spread?: (args: List) => Value;
      /** For a comparator of the form `key(a) - key(b)`: the key. */
      readonly sortKey?: (item: Value) => Value;
    } = {},
  ) {}
}

/** A global such as `Math`, or a part of the library such as `nx.linalg`. */
export class Namespace {
  constructor(
    readonly name: string,
    readonly member: (key: string) => Value,
    readonly call?: Callable,
    /** An object, such as a model, that translated code cannot look into but may hand on to the library. */
    readonly opaque?: object,
  ) {}
}

export type Value =
  Constant | symbol | Scalar | Maybe | Mixed | NumberText | Accumulator | Data | Ref | Callable | Namespace;

export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

export const isNullish = (value: unknown): value is null | undefined => value === null || value === undefined;

export const isConstant = (value: Value): value is Constant =>
  value === null || (typeof value !== 'object' && value !== NEVER);

export const isPrimitive = (value: Value): value is Primitive =>
  value instanceof Scalar || (isConstant(value) && !isNullish(value));

export const isList = (value: unknown): value is List => value instanceof Tuple || value instanceof Dense;

export const isData = (value: unknown): value is Data =>
  isList(value) || value instanceof Fields || value instanceof Table;

/** Whether it is an array of `nx` that has axes of its own. */
export const isWholeArray = (value: unknown): value is Scalar =>
  value instanceof Scalar && value.depth === 0 && value.array.ndim > 0;

export function typeOf(value: Primitive): 'number' | 'boolean' | 'string' {
  if (!(value instanceof Scalar)) return typeof value as 'number' | 'boolean' | 'string';
  return value.array.dtype === 'bool' ? 'boolean' : value.array.dtype === 'string' ? 'string' : 'number';
}

/** How a message names the type of a value. */
export function describe(value: Value): string {
  if (isPrimitive(value)) return `a ${typeOf(value)}`;
  if (value instanceof Maybe) return describe(value.value);
  if (isList(value)) return value.typed ? `a ${value.typed}` : 'an array';
  if (value instanceof Callable) return 'a function';
  if (value instanceof Namespace) return value.name;
  if (value instanceof NumberText) return 'the text of a number';
  if (value instanceof Ref) return 'an array or object';
  return isNullish(value) ? String(value) : 'an object';
}
