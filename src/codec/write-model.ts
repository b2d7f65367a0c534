import { graphsIn, type Attribute } from '../ir/attribute.js';
import { rootGraphs, type IrFunction, type IrModel } from '../ir/model.js';
import { FUNCTION, MODEL, OPSET, TRAINING } from './fields.js';
import { ensureNames } from './naming.js';
import { wireOf, type OpsetImport } from './wire.js';
import { GraphWriter } from './write-graph.js';
import type { TensorStorage } from './write-tensor.js';
import { nameOf, writeLoadedValueInfo } from './write-type.js';
import { MessageWriter, type MessageStream } from './writer.js';

/** A domain whose version has not changed is imported as the file imported it. */
function writeOpsets(
  writer: MessageWriter,
  field: number,
  opsets: ReadonlyMap<string, number>,
  loaded: readonly OpsetImport[] = [],
): void {
  const loadedVersions = new Map(loaded.map(({ domain, version }) => [domain, version]));
  for (const { domain, version, extras } of loaded) {
    if (opsets.get(domain) !== loadedVersions.get(domain)) continue;
    writer.begin(field, OPSET, extras);
    writer.optionalText(OPSET.domain, domain);
    writer.int(OPSET.version, version);
    writer.end();
  }
  for (const [domain, version] of opsets) {
    if (version === loadedVersions.get(domain)) continue;
    writer.begin(field);
    writer.text(OPSET.domain, domain);
    writer.int(OPSET.version, version);
    writer.end();
  }
}

function writeFunction(writer: MessageWriter, graphs: GraphWriter, fn: IrFunction): void {
  const { body, extras } = fn;
  const defaults = new Map<string, Attribute>();
  writer.begin(MODEL.function, FUNCTION, extras);
  writer.optionalText(FUNCTION.name, fn.name);
  for (const value of body.inputs) writer.text(FUNCTION.input, nameOf(value));
  for (const value of body.outputs) writer.text(FUNCTION.output, nameOf(value));
  for (const [name, attribute] of fn.attributes) {
    if (attribute) defaults.set(name, attribute);
    else writer.text(FUNCTION.attributeName, name);
  }
  for (const value of body.initializers) graphs.constant(FUNCTION.node, value);
  graphs.nodes(FUNCTION.node, body);
  writer.optionalText(FUNCTION.docString, extras?.docString);
  writeOpsets(writer, FUNCTION.opset, fn.opsets, wireOf(FUNCTION, extras)?.opsets);
  writer.optionalText(FUNCTION.domain, fn.domain);
  graphsIn(defaults).forEach(ensureNames);
  for (const [name, attribute] of defaults) graphs.attribute(FUNCTION.attribute, name, attribute);
  writeLoadedValueInfo(writer, FUNCTION.valueInfo, body);
  writer.optionalText(FUNCTION.overload, fn.overload);
  writer.entries(FUNCTION.metadata, extras?.metadata);
  writer.end();
}

/** Encodes a model of any size, naming the values that need it. Large tensors are not read until the chunks are. */
export function writeModel(model: IrModel, storage: TensorStorage): MessageStream {
  rootGraphs(model).forEach(ensureNames);
  const { extras } = model;
  const wire = wireOf(MODEL, extras);
  const writer = new MessageWriter(MODEL, extras);
  const graphs = new GraphWriter(writer, storage);
  if (model.irVersion !== 0) writer.int(MODEL.irVersion, model.irVersion);
  writer.optionalText(MODEL.producerName, model.producerName);
  writer.optionalText(MODEL.producerVersion, model.producerVersion);
  writer.optionalText(MODEL.docString, extras?.docString);
  graphs.graph(MODEL.graph, model.graph);
  writeOpsets(writer, MODEL.opset, model.opsets, wire?.opsets);
  writer.entries(MODEL.metadata, extras?.metadata);
  for (const training of wire?.training ?? []) {
    writer.begin(MODEL.training, TRAINING, training.extras);
    if (training.initialization) graphs.graph(TRAINING.initialization, training.initialization);
    if (training.algorithm) graphs.graph(TRAINING.algorithm, training.algorithm);
    writer.end();
  }
  graphs.inFunction = true;
  for (const fn of model.functions) writeFunction(writer, graphs, fn);
  return writer.finish();
}
