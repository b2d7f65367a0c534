import type { Attribute } from '../ir/attribute.js';
import { FormatError } from '../ir/errors.js';
import type { Graph } from '../ir/graph.js';
import type { IrFunction, IrModel } from '../ir/model.js';
import type { DataFileOpener } from './external.js';
import { FUNCTION, MODEL, OPSET, TRAINING } from './fields.js';
import { readAttribute } from './read-attribute.js';
import { GraphReader, noParts, plainDomain, type ReadContext } from './read-graph.js';
import { readDeclaration, readValueName } from './read-type.js';
import { MalformedError, type MessageReader } from './reader.js';
import { withDetails, type Declaration, type OpsetImport, type Training } from './wire.js';

function readVersion(reader: MessageReader, what: string): number {
  const version = reader.int();
  if (typeof version === 'number') return version;
  throw new MalformedError(`the ${what} version is ${version}`);
}

function readOpset(reader: MessageReader): OpsetImport {
  let [domain, version] = ['', 0];
  const extras = reader.message(OPSET, (field) => {
    if (field === OPSET.domain) return (domain = plainDomain(reader.text())) !== '';
    if (field !== OPSET.version) return false;
    version = readVersion(reader, 'opset');
  });
  return { domain, version, extras };
}

/** Where a domain is imported twice the last one counts, as it does in ONNX's checker. */
function versionsOf(opsets: readonly OpsetImport[]): Map<string, number> {
  return new Map(opsets.map(({ domain, version }) => [domain, version]));
}

function readFunction(context: ReadContext): IrFunction {
  const { reader, open } = context;
  const body = new GraphReader(context);
  const parts = noParts();
  const attributes = new Map<string, Attribute | undefined>();
  const defaults = { reader, open, subgraph: () => new GraphReader(context).read() };
  const opsets: OpsetImport[] = [];
  const port = (): Declaration => ({ name: readValueName(reader), type: undefined, extras: undefined });
  let [name, domain, overload] = ['', '', ''];
  const extras = reader.fields(FUNCTION, (field) => {
    if (field === FUNCTION.node) reader.count('nodes');
    else if (field === FUNCTION.input) parts.inputs.push(port());
    else if (field === FUNCTION.output) parts.outputs.push(port());
    else if (field === FUNCTION.valueInfo) parts.valueInfo.push(readDeclaration(reader));
    else if (field === FUNCTION.opset) opsets.push(readOpset(reader));
    else if (field === FUNCTION.attribute) readAttribute(defaults, attributes);
    else if (field === FUNCTION.attributeName) {
      const attribute = reader.text();
      if (attributes.has(attribute))
        throw new FormatError(`attribute ${JSON.stringify(attribute)} is given twice.`);
      attributes.set(attribute, undefined);
    } else if (field === FUNCTION.name) return (name = reader.text()) !== '';
    else if (field === FUNCTION.domain) return (domain = plainDomain(reader.text())) !== '';
    else return field === FUNCTION.overload && (overload = reader.text()) !== '';
  });
  return {
    domain,
    name,
    overload,
    body: body.build(FUNCTION, parts),
    attributes,
    opsets: versionsOf(opsets),
    extras: withDetails(FUNCTION, extras, { opsets }),
  };
}

function readTraining(context: ReadContext): Training {
  const graphs = new Map<number, Graph>();
  const extras = context.reader.message(TRAINING, (field) => {
    if (field !== TRAINING.initialization && field !== TRAINING.algorithm) return false;
    context.reader.once(graphs.get(field));
    graphs.set(field, new GraphReader(context).read());
  });
  return {
    initialization: graphs.get(TRAINING.initialization),
    algorithm: graphs.get(TRAINING.algorithm),
    extras,
  };
}

/** Reads the whole input as a model. */
export function readModel(reader: MessageReader, open: DataFileOpener | undefined): IrModel {
  // A pass over the outermost fields alone finds a file that is cut short before any work is done on it.
  let irVersion = 0;
  reader.scan(MODEL, (field) => {
    if (field === MODEL.irVersion) irVersion = readVersion(reader, 'IR');
  });
  const context: ReadContext = {
    reader,
    open,
    inputsOverride: irVersion === 0 || irVersion > 3,
  };
  const opsets: OpsetImport[] = [];
  const functions: IrFunction[] = [];
  const training: Training[] = [];
  let graph: Graph | undefined;
  let [producerName, producerVersion] = ['', ''];
  const extras = reader.fields(MODEL, (field) => {
    if (field === MODEL.graph) {
      reader.once(graph);
      graph = new GraphReader(context).read();
    } else if (field === MODEL.opset) opsets.push(readOpset(reader));
    else if (field === MODEL.function) functions.push(reader.within(() => readFunction(context)));
    else if (field === MODEL.training) training.push(readTraining(context));
    else if (field === MODEL.producerName) return (producerName = reader.text()) !== '';
    else if (field === MODEL.producerVersion) return (producerVersion = reader.text()) !== '';
    else return field === MODEL.irVersion && irVersion !== 0;
  });
  if (!graph) throw new MalformedError('it has no graph', true);
  if (opsets.length === 0) {
    // Imports came with IR 3. They follow the graph, so a file cut just there is still valid protobuf.
    if (context.inputsOverride || irVersion === 3) throw new MalformedError('it has no opset import', true);
    opsets.push({ domain: '', version: 1, extras: undefined });
  }
  return {
    irVersion,
    opsets: versionsOf(opsets),
    graph,
    functions,
    producerName,
    producerVersion,
    extras: withDetails(MODEL, extras, { opsets, training }),
  };
}
