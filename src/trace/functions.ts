/** The local functions of a recorder. Calls share a function where their bodies came out alike, and otherwise get overloads. */
import {
  cloneFunction,
  functionKey,
  NameTable,
  rootGraphs,
  shapeOf,
  Tensor,
  tensorsEqual,
  Graph,
  type Attribute,
  type IrFunction,
  type IrModel,
  type Node,
  type Value,
} from '../ir/index.js';
import { eitherType, typeKey } from '../ops/index.js';
import { calleeAmong, nodesUnder } from './inline-functions.js';
import type { Recorder } from './recorder.js';

/** Walks two bodies side by side, and pairs their values. Sizes may differ; element types and ranks may not. */
class Comparison {
  readonly pairs = new Map<Value, Value>();

  functions(a: IrFunction, b: IrFunction): boolean {
    return this.#attributes(a.attributes, b.attributes) && this.#graphs(a.body, b.body);
  }

  #graphs(a: Graph, b: Graph): boolean {
    if (a.nodeCount !== b.nodeCount || !this.#define(a.inputs, b.inputs)) return false;
    const others = b.nodes;
    return a.nodes.every((node, i) => this.#nodes(node, others[i])) && this.#nodes(a.returns, b.returns);
  }

  #nodes(a: Node, b: Node): boolean {
    return (
      a.opType === b.opType &&
      a.domain === b.domain &&
      a.overload === b.overload &&
      a.inputs.length === b.inputs.length &&
      a.inputs.every((input, i) => this.#reads(input, b.inputs[i])) &&
      this.#attributes(a.attributes, b.attributes) &&
      this.#define(a.outputs, b.outputs)
    );
  }

  #define(a: readonly Value[], b: readonly Value[]): boolean {
    const form = ({ type }: Value): string => `${typeKey(type)} ${shapeOf(type)?.length}`;
    return (
      a.length === b.length &&
      a.every((value, i) => this.pairs.set(value, b[i]) && form(value) === form(b[i]))
    );
  }

  #reads(a: Value | undefined, b: Value | undefined): boolean {
    if (!a || !b) return a === b;
    if (this.pairs.has(a)) return this.pairs.get(a) === b;
    return a.initializer !== undefined && this.#data(a.initializer, b.initializer) && !!this.pairs.set(a, b);
  }

  #attributes(
    a: ReadonlyMap<string, Attribute | undefined>,
    b: ReadonlyMap<string, Attribute | undefined>,
  ): boolean {
    return (
      a.size === b.size && [...a].every(([name, value]) => b.has(name) && this.#data(value, b.get(name)))
    );
  }

  /** Attributes and what they hold. */
  #data(a: unknown, b: unknown): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
    if (a instanceof Tensor) return b instanceof Tensor && tensorsEqual(a, b);
    if (a instanceof Graph) return b instanceof Graph && this.#graphs(a, b);
    const fields = Object.entries(a);
    return (
      fields.length === Object.keys(b).length &&
      fields.every(([key, value]) => this.#data(value, (b as Record<string, unknown>)[key]))
    );
  }
}

/** Keeps of a value's facts only what holds for its twin too, so that no later rewrite leans on one call's sizes. */
function generalize(twin: Value, value: Value): void {
  if (value.initializer) return;
  value.type = eitherType(value.type, twin.type);
  if (!value.constant || !twin.constant || !tensorsEqual(value.constant, twin.constant))
    value.constant = undefined;
  value.symbolic = twin.symbolic && value.symbolic?.map((dim, i) => (dim === twin.symbolic![i] ? dim : null));
  if (value.symbolic?.length !== twin.symbolic?.length) value.symbolic = undefined;
}

/** Adds a function to a recorder, and returns the one to call: an equal one, or this one under a free overload. */
export function addFunction({ functions }: Recorder, fn: IrFunction): IrFunction {
  for (let count = 0; ; count++) {
    const overload = count === 0 ? fn.overload : `${fn.overload && `${fn.overload}_`}${count}`;
    const key = functionKey(fn.domain, fn.name, overload);
    const known = functions.get(key);
    if (!known) {
      functions.set(key, Object.assign(fn, { overload }));
      return fn;
    }
    const comparison = new Comparison();
    if (!comparison.functions(known, fn)) continue;
    comparison.pairs.forEach(generalize);
    return known;
  }
}

/**
 * Adds copies of another model's functions, which must come after those that they call. Returns what re-points a
 * node that called one of them, since their overloads may have changed.
 */
export function importFunctions(recorder: Recorder, functions: readonly IrFunction[]): (node: Node) => void {
  const calleeOf = calleeAmong(functions);
  const imported = new Map<IrFunction | undefined, IrFunction>();
  const repoint = (node: Node): void => {
    node.overload = imported.get(calleeOf(node))?.overload ?? node.overload;
  };
  for (const fn of functions) {
    const copy = cloneFunction(fn);
    nodesUnder(copy.body).forEach(repoint);
    imported.set(fn, addFunction(recorder, copy));
  }
  return repoint;
}

/**
 * onnxruntime forgets the overload of a call that lies within a function, and runs the function of the same name
 * that has none. So each overload that a function calls gets a name of its own instead.
 */
export function renameNestedOverloads(model: IrModel): void {
  if (!model.functions.some((fn) => fn.overload)) return;
  const calleeOf = calleeAmong(model.functions);
  const nested = new Set(model.functions.flatMap((fn) => nodesUnder(fn.body).map(calleeOf)));
  const nodes = rootGraphs(model).flatMap(nodesUnder);
  const callees = nodes.map(calleeOf);
  const names = new NameTable();
  for (const { opType } of nodes) names.reserve(opType);
  for (const { name } of model.functions) names.reserve(name);
  for (const fn of nested) {
    if (fn?.overload) [fn.name, fn.overload] = [names.fresh(`${fn.name}_${fn.overload}`), ''];
  }
  callees.forEach((fn, i) => fn && ([nodes[i].opType, nodes[i].overload] = [fn.name, fn.overload]));
}
