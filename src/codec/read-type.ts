import { elementTypeOfCode, type ElementType } from '../ir/dtype.js';
import type { Extras } from '../ir/extras.js';
import type { Dim } from '../ir/shape.js';
import type { ValueType } from '../ir/type.js';
import {
  CONTAINER_TYPE,
  DIM,
  MAP_TYPE,
  OPAQUE_TYPE,
  SHAPE,
  TENSOR_TYPE,
  TYPE,
  VALUE_INFO,
} from './fields.js';
import { requireWithin } from './limits.js';
import type { MessageReader } from './reader.js';
import { withDetails, type Declaration, type WireDetails } from './wire.js';

/** A type, and what its inner messages kept. */
type Parsed = readonly [type: ValueType, details: WireDetails];

/** A code that we do not know reads as `'undefined'`, and its field is kept. */
function readElementType(reader: MessageReader): ElementType {
  return elementTypeOfCode(Number(reader.int())) ?? 'undefined';
}

/** A negative size, which some exporters write for a dynamic one, reads as unknown and is kept. */
function readDim(reader: MessageReader): [Dim, Extras | undefined] {
  let dim: Dim = null;
  const extras = reader.message(DIM, (field) => {
    if (field === DIM.name) dim = reader.text() || null;
    else if (field === DIM.size) {
      const size = reader.int();
      dim = typeof size === 'number' && size >= 0 ? size : null;
    } else return false;
    return dim !== null;
  });
  return [dim, extras];
}

function readTensorType(reader: MessageReader, kind: 'tensor' | 'sparse'): Parsed {
  let dtype: ElementType = 'undefined';
  let shape: Dim[] | undefined;
  let shapeExtras: Extras | undefined;
  const dims: (Extras | undefined)[] = [];
  const inner = reader.message(TENSOR_TYPE, (field) => {
    if (field === TENSOR_TYPE.dtype) return (dtype = readElementType(reader)) !== 'undefined';
    if (field !== TENSOR_TYPE.shape) return false;
    reader.once(shape);
    const sizes: Dim[] = (shape = []);
    shapeExtras = reader.message(SHAPE, (shapeField) => {
      if (shapeField !== SHAPE.dim) return false;
      const [dim, extras] = readDim(reader);
      requireWithin('rank', sizes.push(dim), 'a shape');
      dims.push(extras);
    });
  });
  return [
    { kind, dtype, shape },
    { inner, shape: shapeExtras, dims: dims.some(Boolean) ? dims : undefined },
  ];
}

function readContainerType(
  reader: MessageReader,
  kind: 'sequence' | 'optional' | 'map',
  depth: number,
): Parsed {
  const message = kind === 'map' ? MAP_TYPE : CONTAINER_TYPE;
  let key: ElementType = 'undefined';
  let element: ValueType | undefined;
  const inner = reader.message(message, (field) => {
    if (kind === 'map' && field === MAP_TYPE.key) return (key = readElementType(reader)) !== 'undefined';
    if (field !== message.element) return false;
    reader.once(element);
    return (element = readType(reader, depth + 1)) !== undefined;
  });
  return [kind === 'map' ? { kind, key, element } : { kind, element }, { inner }];
}

function readOpaqueType(reader: MessageReader): Parsed {
  let [domain, name] = ['', ''];
  const inner = reader.message(OPAQUE_TYPE, (field) => {
    if (field === OPAQUE_TYPE.domain) return (domain = reader.text()) !== '';
    return field === OPAQUE_TYPE.name && (name = reader.text()) !== '';
  });
  return [{ kind: 'opaque', domain, name }, { inner }];
}

function readKind(reader: MessageReader, field: number, depth: number): Parsed | undefined {
  if (field === TYPE.tensor) return readTensorType(reader, 'tensor');
  if (field === TYPE.sparse) return readTensorType(reader, 'sparse');
  if (field === TYPE.sequence) return readContainerType(reader, 'sequence', depth);
  if (field === TYPE.optional) return readContainerType(reader, 'optional', depth);
  if (field === TYPE.map) return readContainerType(reader, 'map', depth);
  return field === TYPE.opaque ? readOpaqueType(reader) : undefined;
}

/** Reads the current field as a type. Undefined if it is empty or of a kind that we do not know. */
export function readType(reader: MessageReader, depth = 0): ValueType | undefined {
  requireWithin('nesting', depth, 'a type');
  let parsed: Parsed | undefined;
  let extras = reader.message(TYPE, (field) => {
    const kind = readKind(reader, field, depth);
    if (!kind) return false;
    reader.once(parsed);
    parsed = kind;
  });
  if (!parsed) return undefined;
  const [type, details] = parsed;
  if (details.inner || details.shape || details.dims) extras = withDetails(TYPE, extras, details);
  return extras ? { ...type, extras } : type;
}

/** Reads the current field as the name of a new value. */
export function readValueName(reader: MessageReader): string {
  reader.count('values');
  return reader.text();
}

/** Reads the current field as a `ValueInfoProto`. */
export function readDeclaration(reader: MessageReader): Declaration {
  reader.count('values');
  let name = '';
  let type: ValueType | undefined;
  const extras = reader.message(VALUE_INFO, (field) => {
    if (field === VALUE_INFO.name) return (name = reader.text()) !== '';
    if (field !== VALUE_INFO.type) return false;
    reader.once(type);
    return (type = readType(reader)) !== undefined;
  });
  return { name, type, extras };
}
