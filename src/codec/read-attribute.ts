import type { Attribute, AttributeType } from '../ir/attribute.js';
import { FormatError } from '../ir/errors.js';
import type { Graph } from '../ir/graph.js';
import type { DataFileOpener } from './external.js';
import { ATTRIBUTE, ATTRIBUTE_KINDS } from './fields.js';

import { readSparseTensor, readTensor } from './read-tensor.js';
import { readType } from './read-type.js';
import type { MessageReader } from './reader.js';

/** What reading an attribute takes. */
export interface AttributeSource {
  readonly reader: MessageReader;
  readonly open: DataFileOpener | undefined;
  /** Reads the current field as a graph that sees the values around the attribute. */
  subgraph(): Graph;
}

const TYPES = Object.keys(ATTRIBUTE_KINDS) as AttributeType[];

/** Writers for proto3 leave out a value that is zero or empty. */
const ZEROS: Partial<Record<AttributeType, number | string>> = { float: 0, int: 0, string: '' };

/** The type comes after the value in a file, and decides which field is the value. */
function readHeader(reader: MessageReader): { name: string; ref: string; type: AttributeType } {
  let [name, ref, code, valueField] = ['', '', 0, 0];
  reader.scan(ATTRIBUTE, (field) => {
    if (field === ATTRIBUTE.name) name = reader.text();
    else if (field === ATTRIBUTE.ref) ref = reader.text();
    else if (field === ATTRIBUTE.type) code = Number(reader.int());
    else if (field !== ATTRIBUTE.docString) valueField ||= field;
  });
  // The first IR version had no type field.
  const type = TYPES.find((kind) =>
    code === 0 ? ATTRIBUTE_KINDS[kind].field === valueField : ATTRIBUTE_KINDS[kind].code === code,
  );
  if (type) return { name, ref, type };
  const fault = code === 0 ? 'no type and no value' : `type ${code}, which ONNX up to IR 13 does not define`;
  throw new FormatError(`attribute ${JSON.stringify(name)} has ${fault}.`);
}

function readValues(source: AttributeSource, type: AttributeType, take: (value: unknown) => void): void {
  const { reader, open } = source;
  switch (type) {
    case 'float':
      return take(reader.float());
    case 'floats':
      return reader.floats(take);
    case 'int':
      return take(reader.int());
    case 'ints':
      return reader.ints(take);
    case 'string':
    case 'strings':
      return take(reader.textOrBytes());
    case 'tensor':
    case 'tensors':
      return take(reader.within(() => readTensor(reader, open, true)).tensor);
    case 'sparse_tensor':
    case 'sparse_tensors':
      return take(reader.within(() => readSparseTensor(reader, open, true)).tensor);
    case 'graph':
    case 'graphs':
      return take(source.subgraph());
    default:
      return take(readType(reader));
  }
}

/** Reads the current field as an attribute, and adds it to those of its node or function. */
export function readAttribute(source: AttributeSource, attributes: Map<string, Attribute | undefined>): void {
  const { reader } = source;
  reader.within(() => {
    const { name, ref, type } = readHeader(reader);
    const isList = type.endsWith('s');
    const values: unknown[] = [];
    const take = (value: unknown): void => {
      reader.count('attributeItems');
      values.push(value);
    };
    const extras = reader.fields(ATTRIBUTE, (field) => {
      if (field === ATTRIBUTE.ref) return ref !== '';
      if (ref || field !== ATTRIBUTE_KINDS[type].field)
        return field === ATTRIBUTE.name || field === ATTRIBUTE.type;
      if (!isList && !(type in ZEROS)) reader.once(values[0]);
      readValues(source, type, take);
    });
    const value = isList ? values : (values.at(-1) ?? ZEROS[type]);
    if (!ref && (value === undefined || values.includes(undefined))) {
      throw new FormatError(`attribute ${JSON.stringify(name)} is of type ${type}, but holds no such value.`);
    }
    if (attributes.has(name)) throw new FormatError(`attribute ${JSON.stringify(name)} is given twice.`);
    attributes.set(name, { type, ...(ref ? { ref } : { value }), ...(extras && { extras }) } as Attribute);
  });
}
