/** Runs a whole graph on the reference kernels. */
import {
  ArgumentError,
  graphsUnder,
  ModelError,
  NO_ATTRIBUTES,
  OnnxArrayError,
  prefixError,
  Tensor,
  type Attribute,
  type Attributes,
  type Graph,
  type IrFunction,
  type Node,
  type Value,
} from '../../ir/index.js';
import { AttributeReader, newestSchema } from '../../ops/index.js';
import { evaluate, hasKernel, MissingKernelError } from '../evaluate.js';
import { densify } from '../kernels/creation.js';
import { CONTAINER_KERNELS } from './containers.js';
import { CONTROL_KERNELS } from './control.js';
import { asTensor, type GraphInputs, type GraphValue } from './values.js';

/** The options of `evaluateGraph`. */
export interface EvaluateOptions {
  /** The local function that a node calls, if it calls one. */
  readonly functionOf?: (node: Node) => IrFunction | undefined;
  /** Stands in for `evaluate` at each operator that has a kernel. */
  readonly compute?: typeof evaluate;
  /** Called after each node has run, in subgraphs and functions too. What it throws ends the run. */
  readonly onNode?: (node: Node, outputs: readonly GraphValue[]) => void;
}

/** Whether `evaluateGraph` runs this operator: one with a kernel, control flow, or one on sequences or optionals. */
export function canEvaluate(domain: string, opType: string): boolean {
  const special = Object.hasOwn(CONTROL_KERNELS, opType) || Object.hasOwn(CONTAINER_KERNELS, opType);
  return hasKernel(domain, opType) || (domain === '' && special);
}

/** A node, and the values of its graph that nothing needs once it has run. */
type Step = readonly [node: Node, spent: readonly Value[]];

function planOf(graph: Graph): Step[] {
  const needed = new Set<Value | undefined>();
  const backwards = [graph.returns, ...graph.nodes.reverse()].map((node): Step => {
    const inner = node.subgraphs.flatMap(graphsUnder).flatMap((subgraph) => [...subgraph, subgraph.returns]);
    const touched = [node, ...inner].flatMap((reader) => reader.inputs).concat(node.outputs);
    const isLastUse = (value: Value | undefined): value is Value =>
      value?.graph === graph && !needed.has(value) && Boolean(needed.add(value));
    return [node, touched.filter(isLastUse)];
  });
  return backwards.reverse();
}

/** Replaces references to a function's attributes by what its caller gave. */
function bind(attributes: Attributes, given: Attributes): Attributes {
  if (attributes.size === 0) return attributes;
  const bound = new Map<string, Attribute>();
  for (const [name, attribute] of attributes) {
    const value = attribute.ref === undefined ? attribute : given.get(attribute.ref);
    if (value) bound.set(name, value);
  }
  return bound;
}

class Interpreter {
  readonly #values = new Map<Value, GraphValue | undefined>();
  readonly #plans = new Map<Graph, Step[]>();
  readonly #calling = new Set<IrFunction>();
  /** The errors that already say which node failed. */
  readonly #located = new Set<unknown>();

  constructor(readonly options: EvaluateOptions) {}

  run(graph: Graph, inputs: GraphInputs, given: Attributes): GraphValue[] {
    graph.inputs.forEach((value, i) => {
      if (inputs[i] !== undefined || !value.initializer) this.#values.set(value, inputs[i]);
    });
    if (!this.#plans.has(graph)) this.#plans.set(graph, planOf(graph));
    let results: GraphInputs = [];
    for (const [node, spent] of this.#plans.get(graph)!) {
      const operands = node.inputs.map((value) => value && this.#read(value));
      if (node.isReturn) results = operands;
      else this.#step(node, operands, given);
      for (const value of spent) this.#values.delete(value);
    }
    return results.map((value) => value ?? null);
  }

  #read(value: Value): GraphValue | undefined {
    if (this.#values.has(value)) return this.#values.get(value);
    const stored = value.initializer;
    if (stored) return stored instanceof Tensor ? stored : densify(stored);
    throw new ModelError(`the value "${value.name ?? '?'}" is read before any node makes it.`);
  }

  #step(node: Node, inputs: GraphInputs, given: Attributes): void {
    try {
      const outputs = this.#compute(node, inputs, given);
      if (outputs.length < node.outputs.length)
        throw new ModelError(`it gives only ${outputs.length} outputs.`);
      node.outputs.forEach((value, i) => this.#values.set(value, outputs[i]));
    } catch (error) {
      if (error instanceof OnnxArrayError && !this.#located.has(error)) {
        prefixError(error, `${node.opType}${node.name && ` "${node.name}"`}`);
        this.#located.add(error);
      }
      throw error;
    }
    this.options.onNode?.(
      node,
      node.outputs.map((value) => this.#values.get(value)!),
    );
  }

  #compute(node: Node, inputs: GraphInputs, given: Attributes): GraphValue[] {
    const { domain, opType } = node;
    const attributes = bind(node.attributes, given);
    const fn = this.options.functionOf?.(node);
    if (fn) return this.#call(fn, inputs, attributes);
    const schema = newestSchema(domain, opType);
    if (!schema || !canEvaluate(domain, opType))
      throw new MissingKernelError('this operator has no reference kernel.');
    const reader = new AttributeReader(schema, attributes);
    const [control, container] = [CONTROL_KERNELS[schema.op!], CONTAINER_KERNELS[schema.op!]];
    if (control) return control(inputs, reader, (graph, values) => this.run(graph, values, given));
    if (container) return [container(inputs, reader)];
    const tensors = inputs.map((value) => (value === undefined ? value : asTensor(value)));
    return (this.options.compute ?? evaluate)(schema, tensors, attributes, node.outputs.length);
  }

  #call(fn: IrFunction, inputs: GraphInputs, attributes: Attributes): GraphValue[] {
    if (this.#calling.has(fn)) throw new ModelError('a function may not call itself.');
    const given = new Map(attributes);
    for (const [name, fallback] of fn.attributes) if (fallback && !given.has(name)) given.set(name, fallback);
    this.#calling.add(fn);
    const outputs = this.run(fn.body, inputs, given);
    this.#calling.delete(fn);
    return outputs;
  }
}

/**
 * Runs a graph whose nodes are in their newest forms, and gives its outputs in order. `inputs` go in the order of
 * the graph's; one that is undefined takes its stored default. Each value is let go after its last use.
 */
export function evaluateGraph(
  graph: Graph,
  inputs: GraphInputs,
  options: EvaluateOptions = {},
): GraphValue[] {
  if (inputs.length > graph.inputs.length) {
    throw new ArgumentError(`the graph takes ${graph.inputs.length} inputs, not ${inputs.length}.`);
  }
  const missing = graph.inputs.findIndex((value, i) => inputs[i] === undefined && !value.initializer);
  if (missing >= 0)
    throw new ArgumentError(`the graph needs its input "${graph.inputs[missing].name ?? missing}".`);
  return new Interpreter(options).run(graph, inputs, NO_ATTRIBUTES);
}
