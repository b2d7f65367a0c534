/** Inference of whole graphs: node by node, into subgraphs and through calls of local functions. */
import {
  formatType,
  functionKey,
  OnnxArrayError,
  ShapeError,
  tensorType,
  type Graph,
  type IrFunction,
  type Node,
  type Value,
  type ValueType,
} from '../../ir/index.js';
import { UnboundAttribute } from '../attribute-reader.js';
import { checkTypes } from '../check-call.js';
import type { Operand } from '../operand.js';
import { newestSchema, schemaAt, type OpSchema } from '../schema.js';
import { guardsShapes } from './branches.js';
import { bodyForCall } from './calls.js';
import { InferContext } from './context.js';
import { asCarried, firstIterationTypes } from './control-flow.js';
import { inferOutputs } from './index.js';
import { Paths, quoted } from './paths.js';
import {
  eitherType,
  kindsDiffer,
  mergeTypes,
  sameType,
  tidyType,
  typesDiffer,
  withoutNames,
  withoutShapes,
} from './types.js';

/** A contradiction that inference met. */
export interface Fault {
  /** The calls that led to it, each with a slash after it. */
  readonly via: string;
  readonly path: string;
  readonly message: string;
  /** It is one of sizes, which do no harm in code that never runs. */
  readonly ofShape: boolean;
}

/** How the nodes of a graph are read. */
export interface Scope {
  /** Version by domain. Without it, nodes are in their newest form and may have any element type. */
  readonly opsets: ReadonlyMap<string, number> | undefined;
  /** Whether the types that values have already are facts. If not, they serve only where no rule applies. */
  readonly keepDeclared: boolean;
}

/** Calls and loops multiply the work, so past this many visits of nodes they are no longer followed in full. */
const MAX_VISITS = 200_000;
/** Calls nested deeper than this, subgraphs included, are not followed. */
const MAX_DEPTH = 100;
/** Iterations of a loop that are tried before the shapes that still change are given up. */
const MAX_ITERATIONS = 4;

/** One run of inference. It writes what it finds on the values, and goes on past a fault. */
export class Walk {
  readonly paths = new Paths();
  readonly faults: Fault[] = [];
  /** The functions that it has followed a call into. */
  readonly called = new Set<IrFunction>();
  readonly #functions: ReadonlyMap<string, IrFunction>;
  readonly #active = new Set<IrFunction>();
  /** The types that the values of subgraphs came with, since a loop's body is inferred several times. */
  readonly #declared = new WeakMap<Value, ValueType | undefined>();
  #visits = 0;
  #depth = 0;

  constructor(functions: Iterable<IrFunction>) {
    this.#functions = new Map(
      Array.from(functions, (fn) => [functionKey(fn.domain, fn.name, fn.overload), fn]),
    );
  }

  /** Infers a graph from the types of its inputs. */
  graph(graph: Graph, scope: Scope): void {
    this.#depth++;
    for (const value of graph.inputs) value.type = tidyType(value.type);
    for (const value of graph.initializers) {
      const stored = value.initializer;
      if (value.constant?.isMissing) value.constant = undefined;
      if (stored)
        value.type ??= 'indices' in stored ? tensorType(stored.values.dtype, stored.shape) : stored.type;
    }
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) this.#node(node, scope);
    this.#depth--;
  }

  #node(node: Node, scope: Scope): void {
    if (this.#depth > 1) this.#visits++;
    const fn =
      this.#functions.size > 0 && this.#functions.get(functionKey(node.domain, node.opType, node.overload));
    const schema = schemaIn(scope, node);
    let facts: readonly Operand[] | undefined;
    try {
      this.#subgraphs(node, schema, scope);
      if (schema && scope.opsets) checkTypes(schema, 'inputs', node.inputs);
      if (schema) facts = inferOutputs(schema, node.inputs, node.attributes, node.outputs.length);
      else if (fn) facts = this.#call(node, fn, scope);
      // An attribute such as Cast's may name a type that this version lacks.
      if (schema && scope.opsets) checkTypes(schema, 'outputs', facts!);
    } catch (error) {
      if (!(error instanceof OnnxArrayError)) throw error;
      if (!(error instanceof UnboundAttribute)) this.#fault(node, error.message, error instanceof ShapeError);
    }
    node.outputs.forEach((value, i) => this.#settle(node, value, facts?.[i], scope));
  }

  #fault(node: Node, message: string, ofShape: boolean): void {
    this.faults.push({ via: '', path: this.paths.node(node), message, ofShape });
  }

  #declaredType(value: Value): ValueType | undefined {
    if (!value.graph?.owner) return tidyType(value.type);
    if (!this.#declared.has(value)) this.#declared.set(value, tidyType(value.type));
    return this.#declared.get(value);
  }

  /** Gives a value the inferred facts, together with its declared type. */
  #settle(node: Node, value: Value, facts: Operand | undefined, scope: Scope): void {
    let declared = this.#declaredType(value);
    const inferred = facts?.type;
    if (!scope.keepDeclared) declared = inferred ? undefined : withoutNames(declared);
    value.constant = facts?.constant;
    value.symbolic = facts?.symbolic;
    if (typesDiffer(declared, inferred)) {
      const message = `${quoted(value)} is declared as ${formatType(declared)}, but is ${formatType(inferred)}.`;
      this.#fault(node, message, !kindsDiffer(declared, inferred));
      value.type = declared;
      value.constant = value.symbolic = undefined;
    } else {
      // The names on a model's outputs are its interface. Elsewhere the inferred ones tie more sizes together.
      const isInterface =
        declared && !node.graph.owner && value.uses.some((use) => use.node === node.graph.returns);
      const merged = isInterface ? mergeTypes(declared, inferred) : mergeTypes(inferred, declared);
      value.type = merged && declared?.extras ? { ...merged, extras: declared.extras } : merged;
    }
  }

  #subgraphs(node: Node, schema: OpSchema | undefined, scope: Scope): void {
    const { subgraphs } = node;
    if (subgraphs.length === 0) return;
    const c = schema && new InferContext(schema, node.attributes, node.inputs, node.outputs.length);
    if (c && node.is('If')) return this.#branches(node, c, scope);
    const body = c?.raw('body', 'graph');
    if (!c || !body) return subgraphs.forEach((graph) => this.graph(graph, scope));
    const given = firstIterationTypes(c);
    // The rule refuses a body with the wrong number of inputs.
    if (given.length !== body.inputs.length) return;
    if (node.is('Loop')) return this.#loop(c, body, given, scope);
    body.inputs.forEach((value, i) => this.#settle(node, value, { type: given[i] }, scope));
    this.graph(body, scope);
  }

  #branches(node: Node, c: InferContext, scope: Scope): void {
    const [yes, no] = ['then_branch', 'else_branch'].map((name) => this.#aside(c.graph(name), scope));
    const condition = c.scalar(0);
    const oneFits = !yes.some((fault) => fault.ofShape) || !no.some((fault) => fault.ofShape);
    const guarded = condition === null && oneFits && yes.length + no.length > 0 && guardsShapes(node);
    this.#keep(yes, condition !== 0 && !guarded);
    this.#keep(no, condition !== 1 && !guarded);
  }

  /** Infers a graph, and returns its faults instead of recording them. */
  #aside(graph: Graph, scope: Scope): Fault[] {
    const start = this.faults.length;
    this.graph(graph, scope);
    return this.faults.splice(start);
  }

  #keep(faults: readonly Fault[], runs: boolean): void {
    for (const fault of faults) if (runs || !fault.ofShape) this.faults.push(fault);
  }

  /** Starts from the first iteration's types, and widens them until they hold for the next iteration too. */
  #loop(c: InferContext, body: Graph, given: readonly (ValueType | undefined)[], scope: Scope): void {
    const declared = body.inputs.map((value, i) => {
      const type = this.#declaredType(value);
      return scope.keepDeclared || i < 2 ? type : undefined;
    });
    // Exporters often declare the shape of one iteration, so a shape that does not fit is dropped and is no fault.
    const within = (type: ValueType | undefined, i: number, seen = type): ValueType | undefined => {
      if (typesDiffer(declared[i], seen)) declared[i] = withoutShapes(declared[i]);
      return typesDiffer(declared[i], type) ? declared[i] : mergeTypes(type, declared[i]);
    };
    // The iteration's number and the condition may each be declared as a scalar or as a list of one.
    let assumed = given.map((type, i) =>
      i < 2 && !kindsDiffer(type, declared[i]) ? (declared[i] ?? type) : within(type, i),
    );
    for (let iteration = 0; ; iteration++) {
      const last = iteration === MAX_ITERATIONS || this.#visits > MAX_VISITS;
      if (last) assumed = assumed.map((type, i) => (i === 0 ? type : within(withoutShapes(type), i)));
      body.inputs.forEach((value, i) => (value.type = assumed[i]));
      const faults = this.#aside(body, scope);
      if (iteration === 0) this.#keep(faults, c.scalar(0) !== 0 && c.scalar(1) !== 0);
      const next = assumed.map((type, i) => {
        const result = asCarried(type, body.outputs[i - 1]?.type);
        if (i === 0 || kindsDiffer(type, result) || (i === 1 && declared[i])) return type;
        return within(eitherType(type, result), i, result);
      });
      if (last || next.every((type, i) => sameType(type, assumed[i]))) return;
      assumed = next;
    }
  }

  #call(node: Node, fn: IrFunction, scope: Scope): readonly Operand[] | undefined {
    if (this.#active.has(fn) || this.#depth > MAX_DEPTH || this.#visits > MAX_VISITS) return undefined;
    const body = bodyForCall(fn, node);
    this.paths.addFunction(fn, body);
    this.called.add(fn);
    this.#active.add(fn);
    const opsets = fn.opsets.size > 0 ? new Map([...(scope.opsets ?? []), ...fn.opsets]) : scope.opsets;
    // What a body declares was written for one call, and may not hold for this one.
    const faults = this.#aside(body, { opsets, keepDeclared: false });
    this.#active.delete(fn);
    // Calls within calls would multiply one fault.
    const distinct = new Map(faults.map((fault) => [fault.path, fault]));
    for (const fault of distinct.values())
      this.faults.push({ ...fault, via: `${this.paths.node(node)}/${fault.via}` });
    return body.outputs;
  }
}

function schemaIn({ opsets }: Scope, { domain, opType }: Node): OpSchema | undefined {
  if (!opsets) return newestSchema(domain, opType);
  const schema = schemaAt(domain, opType, opsets.get(domain) ?? 0);
  return schema?.outputs.length ? schema : undefined;
}
