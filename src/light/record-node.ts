/** Records the nodes of one graph exactly as they are written, at a fixed opset. */
import {
  checkOutputCount,
  describeValue,
  isRecord,
  isScalar,
  isTypedAttribute,
  outputCountOf,
  readAttributes,
  readInputs,
  toTensor,
  toValueType,
} from '../arguments/index.js';
import {
  ArgumentError,
  formatType,
  functionKey,
  OnnxArrayError,
  prefixError,
  ShapeError,
  Value,
  type Attributes,
  type Graph,
  type IrFunction,
  type Node,
  type Tensor,
  type ValueType,
} from '../ir/index.js';
import {
  checkCall,
  checkTypes,
  InferContext,
  inferOutputs,
  isStandardDomain,
  schemaAt,
  typesDiffer,
  type Operand,
  type OpSchema,
  type PlainAttributes,
} from '../ops/index.js';
import { firstIterationTypes } from '../ops/infer/control-flow.js';
import { withoutShapes } from '../ops/infer/types.js';
import {
  checkName,
  checkVersion,
  importDomain,
  isCustomOperator,
  knownContents,
  type CustomOperator,
  type NodeInput,
} from '../trace/index.js';
import { BuiltFunction, inferCall, readCallOf } from './function.js';
import { GraphDraft } from './graph-draft.js';
import { plainDomain, textOption, toExtras, type NodeOptions } from './options.js';

type Operands = (Value | Tensor | undefined)[];

export type SubgraphBuilder = (subgraph: GraphDraft) => void;

/** An input that is left out, and keeps its place even at the end. */
export const OMITTED = new Value(undefined, '');

/** Changes the subgraphs among attributes: each value for which `isGraph` holds, alone, in a list, or typed. */
export function mapGraphs<T>(
  plain: PlainAttributes,
  isGraph: (value: unknown) => value is T,
  change: (graph: T, name: string) => unknown,
): PlainAttributes {
  const visit = (value: unknown, name: string): unknown => {
    if (isGraph(value)) return change(value, name);
    if (Array.isArray(value)) return value.map((item) => (isGraph(item) ? change(item, name) : item));
    return isTypedAttribute(value) && value.value ? { ...value, value: visit(value.value, name) } : value;
  };
  return Object.fromEntries(Object.entries(plain).map(([name, value]) => [name, visit(value, name)]));
}

/** Says where one of our errors arose. */
export function locate(error: unknown, place: string): unknown {
  if (!(error instanceof OnnxArrayError) || error.message.startsWith(`${place} `)) return error;
  return prefixError(error, place);
}

/** How many outputs the options ask for, if they say. */
export function askedCount({ outputs, types }: NodeOptions): number | undefined {
  if (types !== undefined && !Array.isArray(types))
    throw new ArgumentError(
      `types must be a list with the type of each output, not ${describeValue(types)}.`,
    );
  const count = Array.isArray(outputs) ? outputs.length : (outputs ?? types?.length);
  if (types && types.length !== count)
    throw new ArgumentError(`there are ${types.length} types for ${count} outputs.`);
  return count === undefined ? undefined : checkOutputCount(count);
}

const isSubgraphBuilder = (value: unknown): value is SubgraphBuilder => typeof value === 'function';

/** One call of an operator on a graph. Everything is checked before the graph changes. */
class Call {
  readonly #subgraphs: GraphDraft[] = [];
  readonly #asked: number | undefined;
  readonly #names: readonly (string | null)[];
  readonly #types: readonly (ValueType | undefined)[];

  constructor(
    readonly target: GraphDraft,
    readonly options: NodeOptions,
  ) {
    this.#asked = askedCount(options);
    this.#names = Array.isArray(options.outputs) ? options.outputs : [];
    this.#types = options.types?.map((type) => (type === null ? undefined : toValueType(type))) ?? [];
    const seen = new Set<string>();
    for (const name of this.#names) {
      if (name === null || name === '') continue;
      target.scope.requireFree(checkName("an output's name", name), target.graph.returns);
      if (seen.has(name)) throw new ArgumentError(`the name "${name}" comes twice.`);
      seen.add(name);
    }
    if (target.checks) target.scope.requireFreeNodeName(textOption('name', options.name));
    toExtras(options);
  }

  byName(opType: string, given: readonly unknown[], plain: PlainAttributes): readonly Value[] {
    const { recorder, checks } = this.target;
    const domain = plainDomain(this.options.domain);
    const overload = textOption('overload', this.options.overload);
    const fn = recorder.functions.size > 0 && recorder.functions.get(functionKey(domain, opType, overload));
    if (fn) return this.function(fn, given, plain);
    const schema = checks
      ? recorder.schema(domain, opType)
      : schemaAt(domain, opType, recorder.opsets.get(domain) ?? 1);
    const inputs = this.#inputs(schema, given);
    const attributes = readAttributes(schema, this.#withGraphs(schema, inputs, plain));
    const count = this.#asked ?? (schema ? outputCountOf(schema, inputs, attributes) : 1);
    const facts = this.#facts(count, () => {
      if (!schema) return [];
      if (checks) checkCall(schema, inputs, attributes, count);
      this.#names.forEach((name, i) => name === '' && this.target.requireOptional(schema, i));
      const outputs = inferOutputs(schema, inputs, attributes, count);
      // An attribute such as Cast's may name a type that this opset lacks.
      if (checks) checkTypes(schema, 'outputs', outputs);
      return outputs;
    });
    const { version } = this.options;
    if (version !== undefined) {
      if (isStandardDomain(domain)) throw new ArgumentError('a standard domain has its version in opsets.');
      importDomain(recorder, domain, opType, checkVersion(version));
    }
    const node = recorder.record(domain, opType, inputs, attributes, facts);
    node.overload = overload;
    return this.#finish(node, node.outputs);
  }

  function(fn: IrFunction, given: readonly unknown[], plain: PlainAttributes): readonly Value[] {
    const { recorder, checks } = this.target;
    const inputs = this.#inputs(undefined, given);
    const attributes = readCallOf(fn, this.#withGraphs(undefined, inputs, plain), checks);
    const count = this.#asked ?? fn.body.outputs.length;
    const facts = this.#facts(count, () => inferCall(recorder, fn, inputs, attributes, count));
    const node = recorder.record(fn.domain, fn.name, inputs, attributes, facts);
    node.overload = fn.overload;
    return this.#finish(node, node.outputs);
  }

  custom(operator: CustomOperator, given: readonly unknown[], plain: PlainAttributes): readonly Value[] {
    const { recorder, graph } = this.target;
    if (operator instanceof BuiltFunction) return this.function(operator.addTo(recorder), given, plain);
    const inputs = given.map((input) => this.#operand(input)) as NodeInput[];
    const last = graph.previous(graph.returns);
    const outputs = operator.recordOn!(recorder, inputs, plain);
    try {
      if (outputs.length !== (this.#asked ?? outputs.length))
        throw new ArgumentError(
          `it has ${outputs.length} outputs, not ${this.#asked}. Say so with { outputs }.`,
        );
      this.#facts(outputs.length, () => outputs);
    } catch (error) {
      // Its outputs are known only once it is recorded.
      for (let node = graph.previous(graph.returns); node && node !== last; node = graph.previous(node))
        graph.removeNode(node);
      throw error;
    }
    return this.#finish(outputs[0].producer!, outputs);
  }

  #operand(input: unknown): unknown {
    if (input === undefined || input === null || input === OMITTED) return undefined;
    if (input instanceof Value) return this.target.visible(input);
    if (isRecord(input) && !('dtype' in input))
      throw new ArgumentError('the attributes must come after the inputs.');
    return isScalar(input) || Array.isArray(input) ? input : toTensor(input);
  }

  #inputs(schema: OpSchema | undefined, given: readonly unknown[]): Operands {
    const inputs = readInputs<Value>(schema, given.map((input) => this.#operand(input)) as Operands);
    for (const kept = given.lastIndexOf(OMITTED) + 1; inputs.length < kept;) inputs.push(undefined);
    return inputs;
  }

  /** Builds the subgraphs, now that it is known what the operator gives them. */
  #withGraphs(schema: OpSchema | undefined, inputs: Operands, plain: PlainAttributes): PlainAttributes {
    return mapGraphs(plain, isSubgraphBuilder, (fill, name): Graph => {
      const subgraph = new GraphDraft(
        this.target.draft,
        this.target,
        this.#givenTypes(schema, inputs, plain),
      );
      if (
        schema?.op === 'If' &&
        knownContents(inputs[0] ?? OMITTED)?.numbers()[0] === Number(name === 'else_branch')
      )
        subgraph.neverRuns = true;
      try {
        fill(subgraph);
        subgraph.close();
      } catch (error) {
        throw locate(error, `in ${name}`);
      }
      this.#subgraphs.push(subgraph);
      return subgraph.graph;
    });
  }

  #givenTypes(
    schema: OpSchema | undefined,
    inputs: Operands,
    plain: PlainAttributes,
  ): (ValueType | undefined)[] {
    if (!schema?.attributes.has('body')) return [];
    const attributes: Attributes = readAttributes(schema, { ...plain, body: undefined });
    const types = this.#leniently(
      () => firstIterationTypes(new InferContext(schema, attributes, inputs, 1)),
      true,
    );
    // What a Loop carries may change its shape.
    return types.map((type, i) => (schema.op === 'Loop' && i >= 2 ? withoutShapes(type) : type));
  }

  #facts(count: number, infer: () => readonly Operand[]): Operand[] {
    const inferred = this.#leniently(infer, !this.target.checks);
    return Array.from({ length: count }, (_, i) => {
      const [facts, type] = [inferred[i] ?? { type: undefined }, this.#types[i]];
      if (!this.target.checks || !typesDiffer(facts.type, type)) return facts;
      throw new ArgumentError(`output ${i} is ${formatType(facts.type)}, not ${formatType(type)}.`);
    });
  }

  #leniently<T>(compute: () => readonly T[], isLenient: boolean): readonly T[] {
    try {
      return compute();
    } catch (error) {
      const isHarmless = this.target.neverRuns && error instanceof ShapeError;
      if (isHarmless || (isLenient && error instanceof OnnxArrayError)) return [];
      throw error;
    }
  }

  #finish(node: Node, outputs: readonly Value[]): readonly Value[] {
    const { target, options } = this;
    node.name = textOption('name', options.name);
    node.extras = toExtras(options);
    target.scope.addNode(
      node,
      this.#subgraphs.map((subgraph) => subgraph.scope),
    );
    this.#names.forEach((name, i) => name !== null && target.scope.assign(outputs[i], name));
    this.#types.forEach((type, i) => type && target.declare(outputs[i], { type }));
    return outputs;
  }
}

/** Records a node. A subgraph among the attributes is a `SubgraphBuilder`. */
export function recordNode(
  target: GraphDraft,
  operator: string | CustomOperator,
  inputs: readonly unknown[],
  plain: PlainAttributes,
  options: NodeOptions,
): readonly Value[] {
  const isCustom = isCustomOperator(operator);
  const opType = isCustom ? operator.opType : checkName("the operator's name", operator);
  try {
    target.requireOpen();
    const call = new Call(target, options);
    return isCustom ? call.custom(operator, inputs, plain) : call.byName(opType, inputs, plain);
  } catch (error) {
    throw locate(error, opType);
  }
}
