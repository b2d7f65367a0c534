import {
  ArgumentError,
  formatType,
  Graph,
  requireAtMost,
  Tensor,
  TensorTable,
  TraceError,
  Value,
  type Attributes,
  type IrFunction,
  type Node,
  type OpName,
  type Origin,
  type ValueType,
} from '../ir/index.js';
import {
  checkCall,
  domainOf,
  inferOutputs,
  isStandardDomain,
  newestSchema,
  requireSchema,
  setOutputFacts,
  toAttributes,
  withLiterals,
  type Literal,
  type Operand,
  type OpSchema,
  type PlainAttributes,
} from '../ops/index.js';
import type { RecallLoop } from './loop-memory.js';

/** An input of a node. Tensors and literals become constants; undefined leaves an optional input out. */
export type NodeInput = Value | Tensor | Literal | undefined;

/** How a recorder is set up. */
export interface RecorderOptions {
  /** Version by domain. A domain that is listed is pinned; the others record each operator's newest form. */
  readonly opsets?: ReadonlyMap<string, number>;
  /** For a subgraph: the recorder whose values it may read. */
  readonly parent?: Recorder;
  /** Record into this graph instead of a new one. */
  readonly graph?: Graph;
  /** For the body of a local function: the recorder that calls it, whose values it may not read. */
  readonly caller?: Recorder;
}

/** Records nodes into a graph, inferring each one's types as it is made. Every front end makes its nodes here. */
export class Recorder {
  readonly graph: Graph;
  readonly parent: Recorder | undefined;
  /** The outermost recorder, which holds the constants of all its subgraphs. */
  readonly root: Recorder;
  /** The pinned domains, and the versions of custom domains in use. Shared with subgraphs. */
  readonly opsets: Map<string, number>;
  /** The version at which each custom operator has been called. Shared with subgraphs. */
  readonly versions: Map<string, number>;
  /** The local functions that nodes call, by `functionKey`. Shared with subgraphs. */
  readonly functions: Map<string, IrFunction>;
  /** Set within the body of a loop, for the loops inside it. */
  recallLoop: RecallLoop | undefined;
  /** The metadata entries of the models that have been inlined. Shared with subgraphs. */
  readonly metadata: (readonly [key: string, value: string])[];
  /** Given to each new node. */
  origin: Origin | undefined;
  /** Whether origins note the line of the user's source. Read on the root recorder. */
  debug = false;
  /** How many unseeded random arrays the trace has drawn, so that each gets a stream of its own. Read on the root. */
  draws = 0;
  /** New nodes go before this one; by default at the end. */
  protected before: Node | undefined;
  /** Constants up to this many elements are shared by content as they are recorded; larger ones by identity. */
  protected maxShared = 64;
  /** The constants that are shared by content. Read on the root. */
  readonly constants = new TensorTable<Value>();
  /** How many subgraphs lie around this one, in the functions that call it too. */
  readonly #depth: number;
  readonly #caller: Recorder | undefined;
  readonly #large = new Map<Tensor, Value>();

  constructor({ opsets, parent, graph, caller }: RecorderOptions = {}) {
    this.#depth = parent
      ? requireAtMost('tracedNesting', parent.#depth + 1, 'the graph')
      : caller
        ? caller.#depth
        : 0;
    this.graph = graph ?? new Graph();
    this.parent = parent;
    this.root = parent?.root ?? this;
    this.opsets = (parent ?? caller)?.opsets ?? new Map(opsets);
    this.versions = (parent ?? caller)?.versions ?? new Map();
    this.functions = (parent ?? caller)?.functions ?? new Map();
    this.metadata = (parent ?? caller)?.metadata ?? [];
    // A function's body serves every call, so it lies in the scope of none.
    this.origin = parent?.origin ?? (caller?.origin && { ...caller.origin, scope: undefined });
    this.#caller = caller;
    this.recallLoop = parent?.recallLoop;
    if (caller) this.debug = caller.root.debug;
  }

  input(type: ValueType | undefined, name?: string): Value {
    return this.graph.addInput(new Value(type, name));
  }

  output(value: Value): void {
    this.graph.addOutput(this.visible(value));
  }

  /** The value that holds a constant. The same constant is stored once. */
  constant(tensor: Tensor): Value {
    const { root } = this;
    let value =
      tensor.size <= root.maxShared
        ? root.constants.intern(tensor, () => root.graph.addInitializer(tensor))
        : root.#large.get(tensor);
    if (!value) root.#large.set(tensor, (value = root.graph.addInitializer(tensor)));
    // Dead-code removal may have dropped it since it was last asked for.
    if (value.useCount === 0) root.graph.initializers.add(value);
    return value;
  }

  /** Whether nodes of this recorder may read a value: it belongs to this graph or one around it. */
  sees(value: Value): boolean {
    return value.graph === this.graph || (this.parent?.sees(value) ?? false);
  }

  /** The value itself, or an error if this recorder cannot read it. */
  visible(value: Value): Value {
    if (this.sees(value)) return value;
    for (let caller = this.root.#caller; caller; caller = caller.root.#caller) {
      if (!caller.sees(value)) continue;
      throw new TraceError(
        `a local function reads a traced array (${formatType(value.type)}) of the code that calls it, ` +
          'which ONNX does not allow. Pass it in as an argument.',
      );
    }
    throw new TraceError(
      `a traced array (${formatType(value.type)}) is used outside the function, branch or loop that made it. ` +
        'Return it from there, or pass it in as an argument.',
    );
  }

  /** Records a node and returns its first output. */
  op(name: OpName, inputs: readonly NodeInput[], attributes?: PlainAttributes): Value {
    return this.opMulti(name, inputs, attributes)[0];
  }

  /** Records a node and returns all its outputs: by default the fewest that the operator allows. */
  opMulti(
    name: OpName,
    inputs: readonly NodeInput[],
    plain?: PlainAttributes,
    outputCount?: number,
  ): readonly Value[] {
    const schema = this.schema(domainOf(name), name)!;
    return this.call(
      schema,
      inputs,
      toAttributes(schema, plain),
      outputCount ?? Math.max(schema.minOutputs, 1),
    );
  }

  /** The form in which this recorder records an operator. Undefined for a custom domain. */
  schema(domain: string, opType: string): OpSchema | undefined {
    if (!isStandardDomain(domain)) return undefined;
    const opset = this.opsets.get(domain);
    const schema = opset === undefined ? newestSchema(domain, opType) : requireSchema(domain, opType, opset);
    if (!schema) throw new ArgumentError(`${domain || 'ai.onnx'} has no operator "${opType}".`);
    return schema;
  }

  /** Checks a call against its schema, infers its outputs and records it. */
  protected call(
    schema: OpSchema,
    given: readonly NodeInput[],
    attributes: Attributes,
    outputCount: number,
  ): readonly Value[] {
    const inputs = withLiterals(schema, given);
    checkCall(schema, inputs, attributes, outputCount);
    const facts = inferOutputs(schema, inputs, attributes, outputCount);
    return this.record(schema.domain, schema.name, inputs, attributes, facts).outputs;
  }

  /** Records a node whose outputs are already inferred. */
  record(
    domain: string,
    opType: string,
    inputs: readonly (Value | Tensor | undefined)[],
    attributes: Attributes,
    facts: readonly Operand[],
  ): Node {
    const values = inputs.map(
      (input) => input && (input instanceof Tensor ? this.constant(input) : this.visible(input)),
    );
    const graph = this.before?.graph ?? this.graph;
    const node = graph.addNode(domain, opType, values, attributes, facts.length, this.before);
    node.origin = this.origin;
    setOutputFacts(node, facts);
    return node;
  }
}
