/** The state of the translation in progress. It is synchronous, so one variable holds it. */
import type { RecallLoop } from '../../api/trace-function.js';
import type { ts } from 'ts-morph';
import type { NDArray } from '../../api/array/ndarray.js';
import { errorAt, type TranslationError } from '../error.js';
import type { ProgramBuilder } from '../program/builder.js';
import {
  Accumulator,
  Cell,
  describe,
  Mixed,
  type Bool,
  type List,
  type Num,
  type Poison,
  type Primitive,
  type Ref,
  type Scalar,
  type Value,
} from './values.js';

/** One level of lanes. It `broadcastsAtRunTime` if only the run can tell which inputs have size 1 there. */
export interface Lane {
  readonly size: Num;
  readonly broadcastsAtRunTime?: boolean;
}

/** The name of an input's dimension that is known to be 0. */
export const EMPTY = '?0';

/** A way of using an array or object. `whole` is any but the others. */
export type Access = 'get' | 'set' | 'add' | 'push' | 'length' | 'whole';

/** What a `Ref` holds while a loop intercepts its uses. A use with no handler here abandons that attempt. */
export class Intercepted {
  constructor(
    readonly abandon: () => never,
    readonly handlers: {
      readonly get?: (key: Primitive) => Value;
      readonly set?: (key: Primitive, value: Value) => void;
      /** Takes a list of `[index, value]` pairs. */
      readonly log?: (mode: 'set' | 'add', entries: List) => void;
      readonly push?: (items: List) => void;
      readonly length?: () => Num;
    },
    readonly typed: string | undefined,
    readonly isList: boolean,
    /** Whether the uses are hidden from the loops around them, which see only what the handlers then do. */
    readonly hidden = false,
  ) {}
}

/** What the `Ref` of an item holds while its contents are kept in its parent. */
export const VIEW = Symbol('attached');

export type Held = Value | Poison | Intercepted | typeof VIEW;
export type State = Map<Cell, Held>;

/** A loop that watches how its iterations use what was made before it. */
export interface Watcher {
  used(ref: Ref, access: Access, key?: Primitive): void;
  wrote(cell: Cell, held: Held): void;
}

export class Context {
  /** The type of numbers that come from the inputs. */
  float: 'float32' | 'float64' = 'float32';
  wholeArrays = false;
  lanes: readonly Lane[] = [];
  state: State = new Map();
  /** The conditions under which this point is reached. Few constructs need them, so they are computed on demand. */
  guards: readonly (() => Bool)[] = [];
  watchers: readonly Watcher[] = [];
  /** Set within an attempt at a loop, for the loops inside it. */
  recallLoop: RecallLoop | undefined;
  /** The undo log of the relations between `Ref`s, for attempts that are abandoned. */
  readonly undo: (() => void)[] = [];
  cells = 0;
  /** What lies outside the function, and so must not change. */
  readonly constants: State = new Map();
  /** How many more iterations of loops may run on constants alone. */
  fuel = 200_000;
  /** True in the lanes where JS would have thrown. */
  readonly failed = this.cell(false);
  /** The error to raise if every lane is sure to throw. */
  failure: TranslationError | undefined;
  /** The functions being called. */
  calls: readonly ts.Node[] = [];
  /** The product of the iterations of the loops being unrolled. */
  unrolled = 1;
  /** How many steps have a cost that the data decides, and so must not run in lanes that JS never reaches. */
  unboundedSteps = 0;
  /** The number of elements in the largest array input of fixed size; 1 if only dynamic, 0 if there is none. */
  inputElements = 0;
  /** The sizes of the inputs' dynamic dimensions, by name. */
  readonly dims = new Map<string, Scalar>();
  /** Called in case a value is an input that was misread: a JS array or an array of `nx` is needed, or may be meant. */
  onMisread: (value: Value, wanted: 'list' | 'list?' | 'array') => void = () => undefined;
  /** Called when an object lacks a key, in case it is an input whose signature should have had it. */
  onMissingKey: (object: Ref, key: string) => void = () => undefined;

  constructor(
    readonly builder: ProgramBuilder,
    /** The syntax being evaluated. */
    public site: ts.Node,
  ) {}

  cell(value: Value): Cell {
    const cell = new Cell(this.cells++);
    cell.site = this.site;
    this.state.set(cell, value);
    return cell;
  }
}

let active: Context | undefined;

export const context = (): Context => active!;

export function withContext<T>(given: Context, body: () => T): T {
  const outer = active;
  active = given;
  try {
    return body();
  } finally {
    active = outer;
  }
}

export function using<T>(changes: Partial<Context>, body: () => T): T {
  const current = context();
  const before = Object.keys(changes).map((key) => [key, current[key as keyof Context]]);
  Object.assign(current, changes);
  try {
    return body();
  } finally {
    Object.assign(current, Object.fromEntries(before));
  }
}

export const inState = <T>(state: State, body: () => T): T => using({ state }, body);

/** Runs `attempt` from a copy of the state. If it gives nothing or throws, it leaves no trace. */
export function tentatively<T>(attempt: () => T | undefined): T | undefined {
  const current = context();
  const { state, site, undo } = current;
  const mark = undo.length;
  let result: T | undefined;
  try {
    current.state = new Map(state);
    return (result = attempt());
  } finally {
    if (result === undefined) {
      Object.assign(current, { state, site });
      while (undo.length > mark) undo.pop()!();
    }
  }
}

/** Records a call of a function of `nx`. */
export const call = (name: string, ...args: unknown[]): NDArray => context().builder.call(name, args);

export const errorHere = (reason: string, hint: string): TranslationError =>
  errorAt(context().site, reason, hint);

export function refuse(reason: string, hint: string): never {
  throw errorHere(reason, hint);
}

/** Refuses a value that is not what is needed here. */
export function unexpected(value: Value, wanted: string, hint = 'Check the types of the inputs.'): never {
  if (value instanceof Accumulator) value.demand();
  if (value instanceof Mixed) throw value.error;
  return refuse(`${wanted} is needed here, but this is ${describe(value)}.`, hint);
}
