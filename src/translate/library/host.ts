/** Calls of `nx`, `op` and the methods of arrays, from translated code. */
import { NDArray } from '../../api/array/ndarray.js';
import { isRecord } from '../../arguments/index.js';
import { OnnxArrayError } from '../../ir/errors.js';
import { placeOf, TranslationError } from '../error.js';
import { Lambda, mapTree, type Callee } from '../program/builder.js';
import { broadcastAll, depthOf, lift, sizeAlong } from '../values/axes.js';
import { allocate } from '../values/cells.js';
import { toNumber } from '../values/coerce.js';
import { freeze } from '../values/heap.js';
import { trimmed } from '../values/lists.js';
import { call, context, refuse, unexpected, using, type Watcher } from '../values/context.js';
import { arrayAt, isScalar, same } from '../values/scalars.js';
import {
  Callable,
  Dense,
  Fields,
  isConstant,
  isList,
  isPrimitive,
  Maybe,
  Namespace,
  Scalar,
  Tuple,
  typeOf,
  type Constant,
  type Num,
  type Primitive,
  type Ref,
  type Value,
} from '../values/values.js';
import { toDense } from '../values/combine.js';

/** An object that translated code can only hand on to the library. */
export function opaque(name: string, object: object): Namespace {
  const value: Namespace = new Namespace(name, () => unexpected(value, 'a plain object'), undefined, object);
  return value;
}

/** Counters are int64, as sizes and indices must be. Other numbers must not turn an array into float64. */
function dtypeFor(value: Primitive): NDArray['dtype'] | undefined {
  if (typeOf(value) !== 'number' || (isScalar(value) && value.facts.native)) return undefined;
  return isScalar(value) && value.facts.whole && value.array.dtype !== context().float
    ? 'int64'
    : context().float;
}

function stacked(value: Value, sizes: readonly Num[]): NDArray {
  if (value instanceof Maybe) return stacked(toNumber(value), sizes);
  if (isPrimitive(value)) return broadcastAll(value, sizes, dtypeFor(value));
  if (!isList(value)) return unexpected(value, 'an array of numbers');
  const list = trimmed(lift(toDense(value), sizes.length));
  if (!same(list.length, list.size))
    refuse('the rows of this array may differ in length.', 'Give every row the same length.');
  return stacked(list.element, [...sizes, list.size]);
}

/** A JS array as an array of `nx`. */
export const toWholeArray = (ref: Ref): Scalar => new Scalar(stacked(freeze(ref), []), 0, { native: true });

function fromHost(result: unknown): Value {
  if (result instanceof NDArray) return new Scalar(result, 0, { native: true });
  if (isRecord(result))
    return allocate(new Fields(new Map(Object.entries(result).map(([key, item]) => [key, fromHost(item)]))));
  if (!Array.isArray(result)) {
    if (result instanceof Object || typeof result === 'bigint')
      refuse('this result cannot be used in translated code.', 'Call it outside the function.');
    return result as Constant;
  }
  const ref = allocate(new Tuple(result.map(fromHost), undefined, true));
  const names = Object.getOwnPropertyNames(result).filter((key) => key !== 'length' && !/^\d/.test(key));
  ref.namedItems = new Map(names.map((key) => [key, fromHost(result[key as never])]));
  return ref;
}

/** A function for `nx.cond` and its like, which record it as they call it. */
function toCallback(fn: Callable, lambdas: Map<unknown, Lambda>): (...args: unknown[]) => unknown {
  const current = context();
  const { state, builder } = current;
  const outside: Watcher = {
    used: () => undefined,
    wrote: (cell) =>
      void (
        state.has(cell) &&
        refuse('a function given to nx cannot change a variable outside it.', 'Return the new value from it.')
      ),
  };
  const callback = (...params: unknown[]): unknown => {
    const lambda = builder.lambda(() => {
      builder.define(params);
      const run = (): unknown => toHost(freeze(fn.call(params.map(fromHost))), lambdas);
      return {
        params,
        result: using({ state: new Map(state), watchers: [...current.watchers, outside] }, run),
      };
    }, true);
    lambdas.set(callback, lambda);
    return lambda.result;
  };
  return callback;
}

function toHost(value: Value, lambdas: Map<unknown, Lambda>): unknown {
  if (isConstant(value)) return value;
  if (value instanceof Namespace)
    return value.call ? toCallback(value.call, lambdas) : (value.opaque ?? unexpected(value, 'an array'));
  if (value instanceof Callable) return toCallback(value, lambdas);
  if (depthOf(value) > 0)
    refuse('nx takes whole arrays, and this is one item of many.', 'Call it outside the loop.');
  if (value instanceof Tuple) return value.items.map((item) => toHost(item, lambdas));
  if (value instanceof Fields)
    return Object.fromEntries(Array.from(value.entries, ([key, item]) => [key, toHost(item, lambdas)]));
  if (isScalar(value)) return arrayAt(value, 0, dtypeFor(value));
  return value instanceof Dense || value instanceof Maybe
    ? stacked(value, [])
    : unexpected(value, 'an array');
}

function callHost(callee: Callee, values: readonly Value[]): Value {
  const { builder, site, lanes } = context();
  if (lanes.length > 0 && /random/i.test(callee.path))
    refuse('each iteration needs random numbers of its own.', 'Draw them all before the loop.');
  const lambdas = new Map<unknown, Lambda>();
  const args = values.map((value) => toHost(freeze(value), lambdas));
  try {
    const result = callee.run(...args);
    const recorded = mapTree(args, (leaf) =>
      typeof leaf === 'function' ? (lambdas.get(leaf) ?? new Lambda()) : leaf,
    );
    return fromHost(builder.add(callee, recorded as unknown[], result));
  } catch (error) {
    if (error instanceof OnnxArrayError && !(error instanceof TranslationError)) {
      const { file, line, column, excerpt } = placeOf(site);
      error.message += `\n${file}:${line}:${column}\n${excerpt}`;
    }
    throw error;
  }
}

/** A part of the library, such as `nx`, `nx.linalg` or `nx.sum`. */
export function libraryValue(path: string, part: unknown): Value {
  if (!(part instanceof Object) && typeof part !== 'object') return part as Constant;
  if (part === null) return null;
  const member = (key: string): Value => {
    const inner =
      /^[A-Za-z]\w*$/.test(key) && !(key in Function.prototype)
        ? (part as Record<string, unknown>)[key]
        : undefined;
    if (inner === undefined) refuse(`${path} has no "${key}".`, 'Check the spelling.');
    return libraryValue(`${path}.${key}`, inner);
  };
  if (typeof part !== 'function') return new Namespace(path, member);
  return new Namespace(
    path,
    member,
    new Callable((args) => callHost({ path, run: part as Callee['run'] }, args)),
  );
}

const OF_CONCRETE_ARRAYS = /^(item|toArray|data|toString|constructor|isTraced)$/;

export const isArrayMember = (key: string): boolean =>
  key === 'dtype' || (key in NDArray.prototype && !(key in Object.prototype));

export function arrayMember(value: Scalar, key: string): Value {
  const { array } = value;
  if (key === 'dtype' || key === 'ndim') return array[key];
  if (key === 'shape') return allocate(new Tuple(array.shape.map((_, axis) => sizeAlong(array, axis))));
  if (key === 'size')
    return array.shape.every(Number.isInteger)
      ? array.size
      : new Scalar(call('size', array), 0, { native: true });
  if (key === 'item') return new Callable(() => new Scalar(call('reshape', array, []), 0, value.facts));
  if (OF_CONCRETE_ARRAYS.test(key))
    refuse(`a traced array has no "${key}".`, 'Return the array, and read it outside the model.');
  const getter = key === 'T' || key === 'mT';
  const run: Callee['run'] = (self, ...args) => {
    const member = (self as Record<string, unknown>)[key];
    return getter ? member : (member as Callee['run']).apply(self, args);
  };
  const callee = { path: `.${key}`, run, getter };
  return getter ? callHost(callee, [value]) : new Callable((args) => callHost(callee, [value, ...args]));
}
