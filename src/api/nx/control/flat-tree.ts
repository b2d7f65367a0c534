/** The lists and records that branches return and loops carry, as flat lists of arrays. */
import { describeValue, isScalar, type TypedArray } from '../../../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  formatShape,
  ShapeError,
  tensorType,
  type Dim,
  type Scalar,
  type Shape,
  type ValueType,
} from '../../../ir/index.js';
import type { Handle } from '../../../trace/index.js';
import { cast, numeric, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { isComplex, partType, type DType } from '../../array/dtypes.js';
import { describe, NDArray } from '../../array/ndarray.js';
import { buildTree, flattenTree, formatStructure, leafPaths, type Structure } from '../../array/tree.js';
import { reshape } from '../shape/reshape.js';

/** A tree as control flow hands it on: each leaf is an array of any shape. */
export type Arrays<T> = T extends NDArray | Scalar | TypedArray
  ? NDArray
  : T extends null | undefined | void
    ? null
    : { -readonly [K in keyof T]: Arrays<T[K]> };

/** What may be given for a tree of this form: a JS scalar will do for any array. */
export type Like<T> = T extends NDArray | Scalar | TypedArray
  ? NDArray | Scalar | TypedArray
  : T extends null | undefined | void
    ? null | undefined | void
    : { readonly [K in keyof T]: Like<T[K]> };

/** A JS scalar stays one until its dtype is settled. */
export type Leaf = NDArray | Scalar;

/** What is known of a leaf before it has a value. */
export interface LeafType {
  readonly dtype: DType;
  readonly shape: Shape;
}

const isAbsent = (leaf: unknown): boolean => leaf === null || leaf === undefined;

/** Nested lists and records as their leaves and their structure, like a flattened pytree in JAX. */
export class FlatTree {
  /** The leaves, without those that are `null`. */
  readonly leaves: readonly Leaf[];
  readonly #structure: Structure;
  readonly #absent: readonly boolean[];
  /** The way to each leaf, such as `[0]["sum"]`. */
  readonly #paths: readonly string[];

  /** `what` names the tree in messages. */
  constructor(
    tree: unknown,
    readonly what: string,
  ) {
    const { leaves, structure } = flattenTree(tree);
    this.#structure = structure;
    this.#absent = leaves.map(isAbsent);
    this.#paths = leafPaths(structure)
      .filter((_, i) => !this.#absent[i])
      .map((path) => path.map((key) => `[${JSON.stringify(key)}]`).join(''));
    this.leaves = leaves
      .filter((leaf) => !isAbsent(leaf))
      .map((leaf) => (isScalar(leaf) ? leaf : toNDArray(leaf as ArrayLike)));
  }

  /** A tree of this form around other leaves. */
  build(arrays: readonly NDArray[]): unknown {
    let next = 0;
    return buildTree(
      this.#structure,
      this.#absent.map((absent) => (absent ? null : arrays[next++])),
    );
  }

  /** The leaves of a tree of the same form, in this one's order: the keys of a record may come in any. */
  align(other: FlatTree): Leaf[] {
    const byPath = new Map(other.#paths.map((path, i) => [path, other.leaves[i]]));
    if (byPath.size === this.#paths.length && this.#paths.every((path) => byPath.has(path)))
      return this.#paths.map((path) => byPath.get(path)!);
    throw new ArgumentError(
      `${this.what} is ${this.#describe()}, but ${other.what} is ${other.#describe()}. They must be lists or records of the same form.`,
    );
  }

  /** `given` as an array that can take the place of leaf `i`: of the same dtype and rank. */
  fit(i: number, given: Leaf, type: LeafType, whose: string): NDArray {
    const array = given instanceof NDArray ? given : toNDArray(given, type.dtype);
    if (array.dtype === type.dtype && array.ndim === type.shape.length) return array;
    const place = this.#paths[i] && `at ${this.#paths[i]}, `;
    const clash = `${place}${this.what} is ${type.dtype}${formatShape(type.shape)}, but ${whose} is ${describe(array)}.`;
    if (array.dtype !== type.dtype) throw new DTypeError(`${clash} Give them one dtype with astype.`);
    throw new ShapeError(`${clash} Sizes may differ, but the number of axes must not.`);
  }

  #describe(): string {
    if (this.#structure !== null) return formatStructure(this.#structure);
    return this.#absent[0] ? 'nothing' : 'one array';
  }
}

/** A complex array crosses a subgraph's edge as its two parts. */
export function handlesOf(arrays: readonly NDArray[]): Handle[] {
  return arrays.flatMap(({ handle, imagHandle }) => (imagHandle ? [handle, imagHandle] : [handle]));
}

/** The types of the values that `handlesOf` gives. */
export function valueTypes(types: readonly LeafType[]): ValueType[] {
  return types.flatMap(({ dtype, shape }) =>
    new Array<ValueType>(isComplex(dtype) ? 2 : 1).fill(tensorType(partType(dtype), shape)),
  );
}

/** The reverse of `handlesOf`. */
export function arraysOf(types: readonly LeafType[], handles: readonly Handle[]): NDArray[] {
  let next = 0;
  return types.map(
    ({ dtype }) => new NDArray(handles[next++], isComplex(dtype) ? handles[next++] : undefined),
  );
}

/** The type of an array that is one or the other. Their dtypes and ranks agree. */
export function either(a: LeafType, b: LeafType): LeafType {
  return { dtype: a.dtype, shape: a.shape.map((dim, axis): Dim => (dim === b.shape[axis] ? dim : null)) };
}

/** A condition as a bool scalar. */
export function readCondition(given: unknown): NDArray {
  if (!(given instanceof NDArray) && !isScalar(given))
    throw new ArgumentError(
      `the condition must be a boolean or an array of one element, not ${describeValue(given)}.`,
    );
  const condition = toNDArray(given, typeof given === 'number' ? 'float64' : undefined);
  numeric(condition.dtype);
  if (condition.shape.some((dim) => typeof dim === 'number' && dim !== 1)) {
    throw new ShapeError(
      `the condition ${describe(condition)} must have one element. Reduce it with nx.all or nx.any, or choose by element with nx.where.`,
    );
  }
  return cast(condition.ndim === 0 ? condition : reshape(condition, []), 'bool');
}

/** Refuses a value given in place of a function, as in `nx.cond(p, a, b)`. */
export function requireFunctions(functions: Readonly<Record<string, unknown>>): void {
  for (const [name, fn] of Object.entries(functions)) {
    if (typeof fn === 'function') continue;
    throw new ArgumentError(
      `${name} must be a function, not ${fn instanceof NDArray ? describe(fn) : describeValue(fn)}.`,
    );
  }
}
