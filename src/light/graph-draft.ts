/** One graph under construction: its inputs, constants and outputs, and their names and types. */
import { describesSparse, readOptions, toSparseTensor, toTensor } from '../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  dtypeOf,
  formatType,
  ModelError,
  ShapeError,
  Tensor,
  tensorType,
  TraceError,
  Value,
  type Graph,
  type SparseTensor,
  type ValueType,
} from '../ir/index.js';
import {
  DEFAULT_OPSET,
  mergeTypes,
  ML_DOMAIN,
  mlOpsetFor,
  parameterAt,
  schemaAt,
  typesDiffer,
  type OpSchema,
} from '../ops/index.js';
import { kindsDiffer, tidyType } from '../ops/infer/types.js';
import { checkName, Recorder } from '../trace/index.js';
import type { ModelDraft } from './finish.js';
import { BuiltFunction } from './function.js';
import {
  listedOpsets,
  NOTES,
  readModelOptions,
  textOption,
  toExtras,
  type ConstantOptions,
  type Declaration,
  type GraphOptions,
  type Notes,
} from './options.js';
import { Scope } from './scope.js';

export const NOT_A_MODEL = 'a subgraph is not a model. Give it, as it is, to the operator that runs it.';

export interface Constant {
  readonly stored: Tensor | SparseTensor;
  readonly name?: string;
}

export function readConstant(value: unknown, ...given: unknown[]): Constant {
  const { name, dtype, shape, ...notes } = readOptions<ConstantOptions>(
    ['name', 'dtype', 'shape', ...NOTES],
    ...given,
  );
  const extras = toExtras(notes);
  if (describesSparse(value)) return { stored: toSparseTensor(value), name };
  const tensor = toTensor(value, dtype, shape);
  // Tensors are shared, so notes go on a second Tensor over the same data.
  return { stored: extras ? Object.assign(tensor.reshaped(tensor.shape), { extras }) : tensor, name };
}

export function typeOfStored(stored: Tensor | SparseTensor): ValueType {
  return stored instanceof Tensor ? stored.type : tensorType(stored.values.dtype, stored.shape);
}

export function startGraph(given: unknown): GraphDraft {
  const options = readModelOptions(given);
  const listed = listedOpsets(options);
  const opset = listed.get('') ?? DEFAULT_OPSET;
  const recorder = new Recorder({
    opsets: new Map([['', opset], [ML_DOMAIN, mlOpsetFor(opset)], ...listed]),
  });
  const functions = [options.functions ?? []].flat().map((fn) => {
    if (fn instanceof BuiltFunction) return fn.addTo(recorder);
    throw new ArgumentError('functions must be a list of what toFunction() gives.');
  });
  toExtras(options);
  const main = new GraphDraft({
    recorder,
    options,
    listed,
    kept: new Set(functions),
    stated: new Map(),
    constants: new Set(),
  });
  main.describe({ ...readOptions<Notes>(NOTES, options.graph), name: options.name });
  return main;
}

export class GraphDraft {
  readonly recorder: Recorder;
  readonly graph: Graph;
  readonly scope: Scope;
  readonly checks: boolean;
  /** It lies in a branch that is known not to be taken, where sizes need not fit. */
  neverRuns: boolean;
  readonly #inputs = new Set<Value>();
  readonly #outputs = new Set<Value>();
  #closed = false;

  /** @param given For a body: the types that its operator gives it, which inputs of no stated type take. */
  constructor(
    readonly draft: ModelDraft,
    readonly outer?: GraphDraft,
    readonly given: readonly (ValueType | undefined)[] = [],
  ) {
    this.recorder = outer ? new Recorder({ parent: outer.recorder }) : draft.recorder;
    this.graph = this.recorder.graph;
    this.checks = draft.options.check !== false;
    this.neverRuns = outer?.neverRuns ?? false;
    this.scope = new Scope(this.graph, outer?.scope, !this.checks);
  }

  get opset(): number {
    return this.recorder.opsets.get('')!;
  }

  /** What to make a model or a function from. */
  get mainDraft(): ModelDraft {
    if (this.outer) throw new ArgumentError(NOT_A_MODEL);
    return this.draft;
  }

  describe(options: GraphOptions): void {
    this.graph.name = textOption('name', options.name);
    this.graph.extras = toExtras(options);
  }

  /** The value itself, if nodes of this graph may read it. */
  visible(value: Value): Value {
    if (!(value instanceof Value)) throw new ArgumentError('expected a value of this graph.');
    if (value.name === '') throw new ArgumentError('an output that is left out has no value.');
    if (this.recorder.sees(value)) return value;
    const label = value.name ? `"${value.name}"` : `a value (${formatType(value.type)})`;
    throw new TraceError(`${label} belongs to another graph, which is not around this one.`);
  }

  input(name: string, { type, shape, extras, default: fallback }: Declaration): Value {
    this.requireOpen();
    this.scope.requireFree(checkName("an input's name", name));
    const given = this.given[this.graph.inputs.length];
    const wanted = type?.kind === 'tensor' ? type.dtype : undefined;
    // Only plain numbers take the input's dtype: an array of another one is a mistake.
    const isPlain = typeof fallback !== 'object' || Array.isArray(fallback);
    const stored =
      fallback === undefined
        ? undefined
        : readConstant(fallback, { dtype: isPlain ? wanted : undefined }).stored;
    const implied = stored ? typeOfStored(stored) : (given ?? tensorType('float32'));
    const own =
      type === undefined ? (shape ? tensorType(dtypeOf(implied), shape) : implied) : (type ?? given);
    if (stored) this.#requireFit(`the default of "${name}"`, implied, own);
    const value = this.recorder.input(tidyType(own));
    if (type !== undefined || shape) this.draft.stated.set(value, type === null ? undefined : own);
    value.extras = extras;
    this.#inputs.add(value);
    this.scope.assign(value, name);
    if (stored) this.#store(value, stored);
    return value;
  }

  constant({ stored, name }: Constant): Value {
    this.requireOpen();
    if (name !== undefined) this.scope.requireFree(checkName("a constant's name", name));
    const value = new Value(typeOfStored(stored));
    value.graph = this.graph;
    if (stored instanceof Tensor) value.constant = stored;
    if (name !== undefined) this.scope.assign(value, name);
    this.#store(value, stored);
    return value;
  }

  /** Whether a value's name is promised to the graph's callers, or is not this graph's to change. */
  isPort(value: Value): boolean {
    return value.graph !== this.graph || this.#inputs.has(value) || this.#outputs.has(value);
  }

  output(given: Value, declaration: Declaration): void {
    this.requireOpen();
    let value = this.visible(given);
    const isRepeat = this.#outputs.has(value);
    if (isRepeat && !this.outer && this.checks)
      throw new ArgumentError(
        `${this.#label(value)} is an output already. Pass it through Identity() for a second.`,
      );
    this.#statedType(value, declaration);
    // Runtimes refuse a subgraph that returns an outer value untouched, or one value twice.
    if (this.outer && this.checks && (isRepeat || value.graph !== this.graph))
      value = this.recorder.op('Identity', [value]);
    // An input that is also an output keeps what was said of it as an input.
    if (value.graph === this.graph && !this.#inputs.has(value)) this.#state(value, declaration);
    this.#outputs.add(value);
    this.recorder.output(value);
  }

  /** Names a value, or with `''` leaves an optional output out. */
  rename(value: Value, name: string): void {
    if (value.name === name) return;
    this.#requireOwn(value);
    const { producer } = value;
    if (name === '' && producer && value.useCount === 0) {
      const schema = schemaAt(
        producer.domain,
        producer.opType,
        this.recorder.opsets.get(producer.domain) ?? 1,
      );
      if (schema) this.requireOptional(schema, producer.outputs.indexOf(value));
    } else this.scope.requireFree(checkName('the new name', name), producer);
    this.scope.assign(value, name);
  }

  /** States a value's type in the file, and lets later nodes build on it. */
  declare(value: Value, declaration: Declaration): void {
    this.#requireOwn(value);
    const isInput = this.#inputs.has(value);
    // Nothing has been inferred yet from an input that no node reads.
    if (isInput && value.useCount === 0 && declaration.type) value.type = undefined;
    if (isInput && value.useCount === 0 && declaration.shape) value.type = tensorType(value.dtype);
    const type = this.#statedType(value, declaration);
    if (isInput && type && formatType(mergeTypes(tidyType(type), value.type)) !== formatType(tidyType(type)))
      throw new ShapeError(
        `nodes have read ${this.#label(value)} as ${formatType(value.type)}, so it cannot be widened.`,
      );
    this.#state(value, declaration);
    value.declared = declaration.type !== null;
  }

  /** Throws unless the output at `index` may be left out. */
  requireOptional(schema: OpSchema, index: number): void {
    const formal = parameterAt(schema.outputs, index);
    if (this.checks && formal && !formal.optional)
      throw new ArgumentError(`the output "${formal.name}" of ${schema.name} cannot be left out.`);
  }

  /** Throws if this is a subgraph that its node has taken. */
  requireOpen(): void {
    if (this.#closed)
      throw new TraceError('this subgraph is finished. Add to it inside the function that builds it.');
  }

  close(): void {
    if (this.graph.outputs.length === 0)
      throw new ModelError('the subgraph has no outputs. Mark one with vout().');
    this.#closed = true;
  }

  #store(value: Value, stored: Tensor | SparseTensor): void {
    value.initializer = stored;
    this.graph.initializers.add(value);
    this.draft.constants.add(value);
  }

  #label(value: Value): string {
    return value.name ? `"${value.name}"` : 'the value';
  }

  #requireOwn(value: Value): void {
    this.requireOpen();
    if (this.visible(value).graph !== this.graph)
      throw new ArgumentError(
        `${this.#label(value)} belongs to an outer graph. Pass it through Identity() first.`,
      );
  }

  #requireFit(what: string, actual: ValueType | undefined, stated: ValueType | undefined): void {
    if (!this.checks || !typesDiffer(actual, tidyType(stated))) return;
    const Fault = kindsDiffer(actual, stated) ? DTypeError : ShapeError;
    throw new Fault(`${what} is ${formatType(actual)}, not ${formatType(stated)}.`);
  }

  #statedType(value: Value, { type, shape }: Declaration): ValueType | null | undefined {
    if (shape && value.dtype === 'undefined')
      throw new DTypeError(`the dtype of ${this.#label(value)} is not known. Give it with the shape.`);
    const stated = shape ? tensorType(value.dtype, shape) : type;
    this.#requireFit(this.#label(value), value.type, stated ?? undefined);
    return stated;
  }

  #state(value: Value, declaration: Declaration): void {
    const type = this.#statedType(value, declaration);
    value.extras = declaration.extras ?? value.extras;
    if (type === undefined) return;
    this.draft.stated.set(value, type ?? undefined);
    const tidy = tidyType(type ?? undefined);
    value.type = typesDiffer(tidy, value.type) ? tidy : mergeTypes(tidy, value.type);
  }
}
