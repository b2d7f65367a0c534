import type { Attribute } from '../ir/attribute.js';
import type { Extras } from '../ir/extras.js';
import { Graph } from '../ir/graph.js';

import { Tensor, type SparseTensor } from '../ir/tensor.js';
import { tensorType } from '../ir/type.js';
import { Value } from '../ir/value.js';
import { requireNoCycle } from '../ir/cycles.js';
import type { DataFileOpener } from './external.js';
import { GRAPH, NODE, type MessageKind } from './fields.js';
import { requireWithin } from './limits.js';
import { readAttribute, type AttributeSource } from './read-attribute.js';
import { readSparseTensor, readTensor, type Named } from './read-tensor.js';
import { readDeclaration, readValueName } from './read-type.js';
import type { MessageReader } from './reader.js';
import { Scope } from './naming.js';
import { withDetails, type Declaration } from './wire.js';

/** What all the graphs of one file share. */
export interface ReadContext {
  readonly reader: MessageReader;
  readonly open: DataFileOpener | undefined;
  /** Under IR 3 every initializer is listed as an input, and is a constant all the same. */
  readonly inputsOverride: boolean;
}

/** A graph or a function, as far as a first pass over its message goes. */
export interface GraphParts {
  readonly inputs: Declaration[];
  readonly initializers: Named<Tensor | SparseTensor>[];
  readonly outputs: Declaration[];
  readonly valueInfo: Declaration[];
}

/** Parts with nothing in them yet. */
export function noParts(): GraphParts {
  return { inputs: [], initializers: [], outputs: [], valueInfo: [] };
}

/** The IR has one spelling for the default domain. */
export function plainDomain(domain: string): string {
  return domain === 'ai.onnx' ? '' : domain;
}

/** Builds one graph or function body, turning the file's names into values. */
export class GraphReader implements AttributeSource {
  readonly reader: MessageReader;
  readonly open: DataFileOpener | undefined;
  readonly #context: ReadContext;
  readonly #graph = new Graph();
  readonly #scope: Scope;
  /** Work that waits until the outermost graph has settled every name and type. */
  readonly #lastSteps: (() => void)[];

  constructor(context: ReadContext, outer?: GraphReader) {
    this.reader = context.reader;
    this.open = context.open;
    this.#context = context;
    this.#scope = new Scope(outer && outer.#scope);
    this.#lastSteps = outer ? outer.#lastSteps : [];
    requireWithin('nesting', this.#scope.depth, 'a subgraph');
    this.reader.count('graphs');
  }

  subgraph(): Graph {
    return new GraphReader(this.#context, this).read();
  }

  /** Reads the current field as a graph. */
  read(): Graph {
    const { reader, open } = this;
    return reader.within(() => {
      const parts = noParts();
      const extras = reader.fields(GRAPH, (field) => {
        if (field === GRAPH.node) reader.count('nodes');
        else if (field === GRAPH.name) return (this.#graph.name = reader.text()) !== '';
        else if (field === GRAPH.input) parts.inputs.push(readDeclaration(reader));
        else if (field === GRAPH.output) parts.outputs.push(readDeclaration(reader));
        else if (field === GRAPH.valueInfo) parts.valueInfo.push(readDeclaration(reader));
        else if (field === GRAPH.initializer) {
          parts.initializers.push(reader.within(() => readTensor(reader, open, false)));
        } else if (field === GRAPH.sparseInitializer) {
          parts.initializers.push(reader.within(() => readSparseTensor(reader, open, false)));
        } else return false;
      });
      return this.build(GRAPH, parts, extras);
    });
  }

  /** The second pass over the current message. A file lists nodes before the inputs that they read. */
  build(kind: MessageKind & { readonly node: number }, parts: GraphParts, extras?: Extras): Graph {
    const graph = this.#graph;
    const scope = this.#scope;
    const { outputs, valueInfo } = parts;
    for (const { name, type, extras } of parts.inputs) {
      const value = graph.addInput(new Value(type, name));
      value.extras = extras;
      scope.define(name, value);
    }
    this.#addInitializers(parts.initializers);
    this.reader.scan(kind, (field) => field === kind.node && this.#readNode());
    graph.returns.setInputs(outputs.map(({ name }) => scope.find(name)));
    outputs.forEach(
      ({ name }, index) => graph.outputs[index] ?? scope.defer({ node: graph.returns, index, name }),
    );
    this.#settleForwards();

    const described = valueInfo.map(({ name }) => scope.find(name));
    outputs.forEach((declaration, i) => this.#declare(declaration, graph.outputs[i], kind));
    valueInfo.forEach((declaration, i) => this.#declare(declaration, described[i], kind));
    for (const value of described) if (value?.graph === graph) value.declared = true;
    graph.extras = withDetails(GRAPH, extras, { outputs, valueInfo, repeatsNames: scope.repeatsNames });
    this.#lastSteps.push(() => {
      outputs.forEach((declaration, i) => this.#remember(declaration, graph.outputs[i]));
      valueInfo.forEach((declaration, i) => this.#remember(declaration, described[i]));
    });
    if (!scope.outer) for (const step of this.#lastSteps) step();
    return graph;
  }

  #addInitializers(initializers: GraphParts['initializers']): void {
    const graph = this.#graph;
    for (const { name, tensor } of initializers) {
      let value = this.#scope.find(name);
      if (value?.graph !== graph || value.initializer) {
        value = new Value(
          tensor instanceof Tensor ? tensor.type : tensorType(tensor.values.dtype, tensor.shape),
          name,
        );
        value.graph = graph;
        this.#scope.define(name, value);
        if (tensor instanceof Tensor) value.constant = tensor;
      } else if (tensor instanceof Tensor && !this.#context.inputsOverride) value.constant = tensor;
      value.initializer = tensor;
      graph.initializers.add(value);
    }
  }

  #readNode(): void {
    const { reader } = this;
    const scope = this.#scope;
    const inputNames: string[] = [];
    const outputNames: string[] = [];
    let [name, opType, domain, overload] = ['', '', '', ''];
    let attributes: Map<string, Attribute> | undefined;
    const extras = reader.message(NODE, (field) => {
      if (field === NODE.input) inputNames.push(reader.text());
      else if (field === NODE.output) outputNames.push(readValueName(reader));
      else if (field === NODE.attribute) readAttribute(this, (attributes ??= new Map()));
      else if (field === NODE.opType) return (opType = reader.text()) !== '';
      else if (field === NODE.name) return (name = reader.text()) !== '';
      else if (field === NODE.domain) return (domain = plainDomain(reader.text())) !== '';
      else return field === NODE.overload && (overload = reader.text()) !== '';
    });
    const inputs = inputNames.map((input) => scope.find(input));
    const node = this.#graph.addNode(domain, opType, inputs, attributes, outputNames.length);
    node.name = name;
    node.overload = overload;
    node.extras = extras;
    scope.nameNode(name);
    inputNames.forEach(
      (input, index) => input && !inputs[index] && scope.defer({ node, index, name: input }),
    );
    outputNames.forEach((output, i) => scope.define((node.outputs[i].name = output), node.outputs[i]));
  }

  #settleForwards(): void {
    const undefinedValues = new Map<string, Value>();
    let unsorted = false;
    this.#scope.close(({ node, index, name }, value) => {
      if (value) unsorted = true;
      else if (!undefinedValues.has(name)) undefinedValues.set(name, new Value(undefined, name));
      node.setInput(index, value ?? undefinedValues.get(name));
    });
    if (unsorted) requireNoCycle(this.#graph);
  }

  /** A value takes its type and extras from the first declaration in its own graph that has them. */
  #declare(declaration: Declaration, value: Value | undefined, kind: MessageKind): void {
    // A graph's inputs have declarations of their own; a function's have none.
    if (value?.graph !== this.#graph || (kind === GRAPH && !value.producer)) return;
    value.type ??= declaration.type;
    value.extras ??= declaration.extras;
  }

  #remember(declaration: Declaration, value: Value | undefined): void {
    if (value)
      declaration.loaded = { type: value.type, extras: value.extras, local: value.graph === this.#graph };
  }
}
