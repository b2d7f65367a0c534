/** The JS values that `scope` supplies, as constants of a translation. They are read, and never called. */
import { NDArray } from '../../api/array/ndarray.js';
import { Model } from '../../api/model.js';
import { isRecord } from '../../arguments/index.js';
import { globalValue, isGlobal } from '../library/globals.js';
import { opaque } from '../library/host.js';
import { getMember } from '../library/members.js';
import { LIBRARY } from '../source/modules.js';
import { context, refuse } from '../values/context.js';
import { TYPED_ARRAYS } from '../values/typed.js';
import {
  Fields,
  isConstant,
  Ref,
  Scalar,
  Table,
  Tuple,
  type Constant,
  type Data,
  type Value,
} from '../values/values.js';

let known: Map<unknown, readonly string[]> | undefined;

/** The way from a global to one of JS's own functions or a part of the library, such as `['Math', 'sin']`. */
export function globalPathOf(value: unknown): readonly string[] | undefined {
  if (!known) {
    const paths = (known = new Map());
    const add = (part: unknown, path: string[], depth: number): void => {
      if (typeof part !== 'function' && (typeof part !== 'object' || part === null)) return;
      if (!paths.has(part)) paths.set(part, path);
      const keys =
        depth > 0
          ? Object.getOwnPropertyNames(part).filter(
              (key) => !(key in Function.prototype) && key !== 'prototype',
            )
          : [];
      for (const key of keys) add((part as Record<string, unknown>)[key], [...path, key], depth - 1);
    };
    for (const name of Object.getOwnPropertyNames(globalThis).filter(isGlobal))
      add(globalThis[name as 'Math'], [name], 1);
    for (const [name, part] of Object.entries(LIBRARY)) add(part, [name], 2);
  }
  return known.get(value);
}

/** Converts captured values, each once, so that an object met twice is one object. */
export class Captures {
  readonly #values = new Map<unknown, Value>();

  constructor(readonly functionValue: (fn: object) => Value) {}

  value(given: unknown): Value {
    if (typeof given === 'bigint' || typeof given === 'symbol')
      refuse(`a ${typeof given} cannot be translated.`, 'Give a number or a string.');
    if (typeof given !== 'function' && (typeof given !== 'object' || given === null))
      return given as Constant;
    if (this.#values.has(given)) return this.#values.get(given);
    const path = globalPathOf(given);
    if (path) return path.slice(1).reduce(getMember, globalValue(path[0]));
    if (typeof given === 'function') return this.functionValue(given);
    if (given instanceof Model) return opaque('a model', given);
    const current = context();
    const value =
      given instanceof NDArray
        ? new Scalar(current.builder.capture(given), 0, { native: true })
        : new Ref(-1);
    this.#values.set(given, value);
    if (value instanceof Ref) current.constants.set(value, this.#contents(given));
    return value;
  }

  #contents(given: object): Data {
    const kind = (given as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] ?? '';
    if (Array.isArray(given) || TYPED_ARRAYS.has(kind))
      return new Tuple(
        Array.from(given as unknown[], (item) => this.value(item)),
        Array.isArray(given) ? undefined : kind,
      );
    if (given instanceof Map || given instanceof Set) {
      const entries = Array.from(
        given.entries() as Iterable<[unknown, unknown]>,
        ([key, item]) => [this.value(key), this.value(item)] as const,
      );
      if (entries.every(([key]) => isConstant(key)))
        return new Table(new Map(entries as [Constant, Value][]), given instanceof Set);
    }
    if (!isRecord(given) && kind !== 'Module')
      refuse(
        `this is an instance of ${given.constructor?.name ?? 'a class'}, which cannot be translated.`,
        'Give numbers, strings, arrays, plain objects, functions, or a Map or Set with such keys.',
      );
    return new Fields(new Map(Object.entries(given).map(([key, item]) => [key, this.value(item)])));
  }
}
