import type { Attribute, ValueAttribute } from '../ir/attribute.js';
import type { Graph } from '../ir/graph.js';
import type { Node } from '../ir/node.js';
import { Tensor } from '../ir/tensor.js';
import type { Value } from '../ir/value.js';
import { ATTRIBUTE, ATTRIBUTE_KINDS, GRAPH, NODE } from './fields.js';
import { requireWithin } from './limits.js';
import { wireOf } from './wire.js';
import { writeSparseTensor, writeTensor, type TensorStorage } from './write-tensor.js';
import { writeType, nameOf, writeLoadedValueInfo, writeNewValueInfo, writeValue } from './write-type.js';
import type { MessageWriter } from './writer.js';

/** Writes graphs, nodes and attributes. Values must have their names. */
export class GraphWriter {
  /** A function serves calls of many types, so the types that its values had when it was built are not saved. */
  inFunction = false;
  readonly #writer: MessageWriter;
  readonly #weights: TensorStorage;
  /** Runtimes look for external data only in dense initializers and Constant nodes. */
  readonly #inline: TensorStorage;
  #depth = 0;
  #nodeCount = 0;

  constructor(writer: MessageWriter, storage: TensorStorage) {
    this.#writer = writer;
    this.#weights = storage;
    this.#inline = { keepReferences: storage.keepReferences };
  }

  graph(field: number, graph: Graph): void {
    const writer = this.#writer;
    const { extras } = graph;
    const declaredOutputs = wireOf(GRAPH, extras)?.outputs;
    writer.begin(field, GRAPH, extras);
    this.nodes(GRAPH.node, graph);
    writer.optionalText(GRAPH.name, graph.name);
    for (const value of graph.initializers) {
      if (!(value.initializer instanceof Tensor)) continue;
      writeTensor(writer, GRAPH.initializer, value.initializer, this.#weights, nameOf(value));
    }
    writer.optionalText(GRAPH.docString, extras?.docString);
    for (const value of graph.inputs) writeValue(writer, GRAPH.input, value);
    graph.outputs.forEach((value, i) => writeValue(writer, GRAPH.output, value, declaredOutputs?.[i]));
    const covered = writeLoadedValueInfo(writer, GRAPH.valueInfo, graph);
    if (!this.inFunction) writeNewValueInfo(writer, graph, covered);
    for (const value of graph.initializers) {
      if (!value.initializer || value.initializer instanceof Tensor) continue;
      writeSparseTensor(writer, GRAPH.sparseInitializer, value.initializer, this.#inline, nameOf(value));
    }
    writer.entries(GRAPH.metadata, extras?.metadata);
    writer.end();
  }

  nodes(field: number, graph: Graph): void {
    requireWithin('nesting', this.#depth++, 'a subgraph');
    requireWithin('nodes', (this.#nodeCount += graph.nodeCount), 'the model');
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) this.#node(field, node);
    this.#depth--;
  }

  /** Writes an initializer as a Constant node, for a function, which cannot have initializers. */
  constant(field: number, value: Value): void {
    const writer = this.#writer;
    const stored = value.initializer;
    if (!stored) return;
    writer.begin(field);
    writer.text(NODE.output, nameOf(value));
    writer.text(NODE.opType, 'Constant');
    if (stored instanceof Tensor)
      this.attribute(NODE.attribute, 'value', { type: 'tensor', value: stored }, true);
    else this.attribute(NODE.attribute, 'sparse_value', { type: 'sparse_tensor', value: stored });
    writer.end();
  }

  attribute(field: number, name: string, attribute: Attribute, isWeight = false): void {
    const writer = this.#writer;
    const kind = ATTRIBUTE_KINDS[attribute.type];
    writer.begin(field, ATTRIBUTE, attribute.extras);
    writer.text(ATTRIBUTE.name, name);
    // The value's field number decides where among the others it goes.
    const value = attribute.ref === undefined ? attribute : undefined;
    if (value && kind.field < ATTRIBUTE.docString) this.#value(kind.field, value, isWeight);
    writer.optionalText(ATTRIBUTE.docString, attribute.extras?.docString);
    if (value && kind.field > ATTRIBUTE.docString && kind.field < ATTRIBUTE.type)
      this.#value(kind.field, value);
    writer.int(ATTRIBUTE.type, kind.code);
    writer.optionalText(ATTRIBUTE.ref, attribute.ref);
    if (value && kind.field > ATTRIBUTE.ref) this.#value(kind.field, value);
    writer.end();
  }

  #node(field: number, node: Node): void {
    const writer = this.#writer;
    const { inputs, outputs, attributes, extras } = node;
    writer.begin(field, NODE, extras);
    for (const input of inputs) writer.text(NODE.input, input ? nameOf(input) : '');
    for (const output of outputs) writer.text(NODE.output, nameOf(output));
    writer.optionalText(NODE.name, node.name);
    writer.optionalText(NODE.opType, node.opType);
    if (attributes.size > 0) {
      for (const [name, attribute] of attributes)
        this.attribute(NODE.attribute, name, attribute, node.is('Constant'));
    }
    writer.optionalText(NODE.docString, extras?.docString);
    writer.optionalText(NODE.domain, node.domain);
    writer.optionalText(NODE.overload, node.overload);
    writer.entries(NODE.metadata, extras?.metadata);
    writer.end();
  }

  #value(field: number, { type, value }: ValueAttribute, isWeight = false): void {
    const writer = this.#writer;
    switch (type) {
      case 'float':
        return writer.float(field, value);
      case 'int':
        return writer.int(field, value);
      case 'string':
        return this.#string(field, value);
      case 'tensor':
        return writeTensor(writer, field, value, isWeight ? this.#weights : this.#inline);
      case 'graph':
        return this.graph(field, value);
      case 'sparse_tensor':
        return writeSparseTensor(writer, field, value, this.#inline);
      case 'type_proto':
        return writeType(writer, field, value);
      case 'floats':
        return value.forEach((item) => writer.float(field, item));
      case 'ints':
        return value.forEach((item) => writer.int(field, item));
      case 'strings':
        return value.forEach((item) => this.#string(field, item));
      case 'tensors':
        return value.forEach((item) => writeTensor(writer, field, item, this.#inline));
      case 'graphs':
        return value.forEach((item) => this.graph(field, item));
      case 'sparse_tensors':
        return value.forEach((item) => writeSparseTensor(writer, field, item, this.#inline));
      case 'type_protos':
        return value.forEach((item) => writeType(writer, field, item));
    }
  }

  #string(field: number, value: string | Uint8Array): void {
    if (typeof value === 'string') this.#writer.text(field, value);
    else this.#writer.bytes(field, value);
  }
}
