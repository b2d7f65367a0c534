import {
  describeValue,
  isRecord,
  isScalar,
  MAX_RANK,
  readOptions,
  warnIfRounded,
  wholeNumber,
  type ImageDataLike,
  type OrtTensor,
} from '../arguments/index.js';
import {
  ArgumentError,
  DynamicShapeError,
  newModel,
  RunError,
  type IrModel,
  type Scalar,
} from '../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../runtime/ort.js';
import { Session } from '../runtime/session.js';
import { fromPairs } from './array/apply.js';
import { toNDArray, type ArrayLike } from './array/coerce.js';
import { isComplex, partType, type ComplexDType, type DType } from './array/dtypes.js';
import { explain } from './array/label.js';
import { NDArray, tensorOf, type DataOf, type ElementOf } from './array/ndarray.js';
import { buildTree, flattenTree, formatStructure, leafPaths, type Structure } from './array/tree.js';
import { snapshotOptions, viewTensor } from './array/view.js';
import { compile, COMPILE_OPTIONS, type CompileOptions } from './compile.js';
import { isWorthLending, watchLent } from './lending.js';
import { identityOf, SessionCache } from './session-cache.js';
import { Spec } from './spec.js';
import { traceFunction, type Traceable, type Traced } from './trace-function.js';
import type { Computed } from './types/edges.js';

/** The options of `jit`. */
export interface JitOptions extends CompileOptions, RuntimeOptions {
  /** How many sessions may be open; 32 by default. A call that needs another waits until the least recently used is released. */
  readonly maxSessions?: number;
  /** Compile for each exact shape, not each rank. `x.shape` then holds only numbers. */
  readonly staticShapes?: boolean;
}

/** The forms of data that are read as arrays of the dtype `D`. */
export type FormsOf<D extends DType> = DType extends D
  ? Exclude<ArrayLike, Scalar>
  : NDArray<D> | OrtTensor | (D extends 'bool' | 'string' | ComplexDType ? never : DataOf[D]) | ListsOf<D>;

/** Nested lists of numbers are float32, of bigints int64, and so on. */
export type ListsOf<D extends DType> = D extends 'float32' | 'int64' | 'bool' | 'string'
  ? readonly (ElementOf[D] | ListsOf<D>)[]
  : D extends 'uint8'
    ? Uint8ClampedArray | ImageDataLike
    : never;

/** What a compiled function takes where the original takes `T`: any form of array for an array. */
export type JitArgument<T> = T extends NDArray
  ? FormsOf<T['dtype']>
  : T extends (...args: never[]) => unknown
    ? T
    : T extends object
      ? { [K in keyof T]: JitArgument<T[K]> }
      : T;

/** A function compiled by `jit`. */
export interface Jitted<Args extends unknown[], Result> {
  /** Runs the function in onnxruntime. A buffer of over 64 KiB may be read in place, so leave it unchanged until the promise settles. */
  (...args: { [K in keyof Args]: JitArgument<Args[K]> }): Promise<Computed<Result>>;
  /** How many sessions are cached. */
  readonly sessionCount: number;
  /** Releases every session. The function still works afterwards, by compiling again. */
  release(): Promise<void>;
}

interface Compiled extends Omit<Traced, 'recorder'> {
  readonly session: Session;
}

/** One call's arguments: the arrays among the leaves become inputs, and the other leaves are compiled in. */
interface Call {
  /** Undefined where each argument is a leaf. */
  readonly structure: Structure | undefined;
  readonly leaves: readonly unknown[];
  readonly arrays: readonly NDArray[];
  /** The positions in `arrays` of those that are views of the caller's memory. */
  readonly views: readonly number[];
  readonly key: string;
}

/** Nested lists of scalars are one array. A list of arrays is a list. */
function isDataList(node: unknown): boolean {
  let depth = 0;
  for (; Array.isArray(node) && node.length > 0 && depth <= MAX_RANK; depth++) [node] = node;
  return Array.isArray(node) || (depth > 0 && isScalar(node));
}

const isBranch = (node: unknown): boolean =>
  Array.isArray(node) ? !isDataList(node) : !ArrayBuffer.isView(node) && isRecord(node);

function keyOfStatic(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (isScalar(value) || value === null || value === undefined)
    return Object.is(value, -0) ? '-0' : String(value);
  if (typeof value === 'function' || (typeof value === 'object' && Object.isFrozen(value)))
    return `#${identityOf(value)}`;
  throw new ArgumentError(
    `an argument is ${describeValue(value)} that could change unseen between calls. Pass arrays, scalars, or lists and objects of them.`,
  );
}

const LIST_REMEDY = "Pass nx.array(list, 'int64'), or 'float64', in place of a plain list.";

/** `argument 1["time"]`: a leaf as messages name it. */
function leafName([position, ...keys]: readonly (string | number)[]): string {
  return `argument ${position}${keys.map((key) => `[${JSON.stringify(key)}]`).join('')}`;
}

function readCall(args: unknown[], callee: string): Call {
  // Most calls have no lists or records of arrays, and need no walk.
  const tree = args.some(isBranch)
    ? flattenTree(args, (node) => node !== args && isDataList(node))
    : undefined;
  const leaves = tree?.leaves ?? args;
  const arrays: NDArray[] = [];
  const views: number[] = [];
  let paths: ReturnType<typeof leafPaths> | undefined;
  let key = tree ? formatStructure(tree.structure) : '';
  for (let i = 0; i < leaves.length; i++) {
    const leaf = leaves[i];
    let array = leaf instanceof NDArray ? leaf : undefined;
    const view = array ? undefined : viewTensor(leaf);
    if (view) {
      array = new NDArray(view);
      views.push(arrays.length);
    } else if (Array.isArray(leaf)) {
      array = toNDArray(leaf);
      const path = tree ? (paths ??= leafPaths(tree.structure))[i] : [i];
      warnIfRounded(`${leafName(path)} of ${callee}`, partType(array.dtype), leaf, LIST_REMEDY);
    }
    if (array) arrays.push((leaves[i] = array));
    key += array ? `;${array.dtype}:${array.ndim}` : `;${keyOfStatic(leaves[i])}`;
  }
  return { structure: tree?.structure, leaves, arrays, views, key };
}

/** Calls `fn` with `inputs` in the places of the call's arrays. */
function invoke(fn: Traceable, call: Call, inputs: readonly NDArray[]): unknown {
  let next = 0;
  const leaves = call.leaves.map((leaf) => (leaf instanceof NDArray ? inputs[next++] : leaf));
  return fn(...((call.structure ? buildTree(call.structure, leaves) : leaves) as never[]));
}

/** Compiles at once, so that a fault in the function throws here. What it returns opens the session. */
function compileCall(
  fn: Traceable,
  call: Call,
  exact: boolean,
  options: JitOptions,
): () => Promise<Compiled> {
  const specs = call.arrays.map(
    ({ dtype, shape }, i) => new Spec(dtype, exact ? shape : shape.map((_, axis) => `x${i}_${axis}`)),
  );
  let traced!: Traced;
  const model = compile((): IrModel => {
    traced = traceFunction(specs, (inputs) => invoke(fn, call, inputs), options.debug);
    return newModel(traced.recorder.graph, traced.recorder.opsets, traced.recorder.functions.values());
  }, options);
  const { structure, outputDTypes } = traced;
  return async () => ({ session: await Session.open(model, options), structure, outputDTypes });
}

/**
 * Runs a function in onnxruntime. It is compiled once for each combination of dtypes and ranks, and for each value of
 * an argument that is not an array. A function that needs fixed sizes is compiled once for each shape instead.
 *
 * @example
 * const norm = jit((x: nx.NDArray) => nx.sqrt(x.mul(x).sum(-1)));
 * (await norm([[3, 4]])).toArray(); // [5]
 */
export function jit<Args extends unknown[], const Result>(
  fn: (...args: Args) => Result,
  given?: JitOptions,
): Jitted<Args, Result> {
  if (typeof fn !== 'function')
    throw new ArgumentError(`jit: the argument must be a function, not ${describeValue(fn)}.`);
  const read = readOptions<JitOptions>(
    [...COMPILE_OPTIONS, ...RUNTIME_OPTIONS, 'maxSessions', 'staticShapes'],
    given,
  );
  // Options are read at each compilation, long after this call.
  const options = snapshotOptions(read);
  const cache = new SessionCache<Compiled>(wholeNumber('maxSessions', options.maxSessions ?? 32, 1));
  const traceable = fn as unknown as Traceable;
  const callee = `jit(${fn.name})`;
  let exact = options.staticShapes ?? false;

  function find(call: Call): Compiled | Promise<Compiled> {
    const key = exact ? `${call.key}@${call.arrays.map((x) => x.shape.join()).join(';')}` : call.key;
    try {
      return cache.get(key) ?? cache.add(key, compileCall(traceable, call, exact, options));
    } catch (error) {
      if (exact || !(error instanceof DynamicShapeError)) throw error;
      exact = true;
      return find(call);
    }
  }

  /** The runtime reports sizes that do not fit in its own terms. Tracing with the real sizes says it in the user's. */
  function retraceForError(call: Call): void {
    const specs = call.arrays.map(({ dtype, shape }) => new Spec(dtype, shape));
    traceFunction(specs, (inputs) => invoke(traceable, call, inputs));
  }

  async function jitted(...args: unknown[]): Promise<Result> {
    let call: Call | undefined;
    try {
      call = readCall(args, callee);
      const inputs = call.arrays.map(tensorOf);
      const found = find(call);
      const lent: (() => void)[] = [];
      for (const i of call.views) {
        if (found instanceof Promise || !isWorthLending(inputs[i])) inputs[i] = inputs[i].copy();
        else lent.push(watchLent(inputs[i], callee));
      }
      const { session, structure, outputDTypes } = found instanceof Promise ? await found : found;
      const outputs = (await session.run(inputs)).map((tensor, i) => {
        const array = new NDArray(tensor);
        return isComplex(outputDTypes[i]) ? fromPairs(array) : array;
      });
      for (const check of lent) check();
      return (structure === null ? outputs[0] : buildTree(structure, outputs)) as Result;
    } catch (error) {
      if (call && error instanceof RunError && !exact) retraceForError(call);
      throw explain(error, 'jit');
    }
  }

  return Object.defineProperties(jitted, {
    sessionCount: { get: () => cache.size },
    release: { value: () => cache.release() },
  }) as unknown as Jitted<Args, Result>;
}
