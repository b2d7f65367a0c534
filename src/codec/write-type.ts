import { ELEMENTS, type ElementType } from '../ir/dtype.js';
import type { Extras } from '../ir/extras.js';
import type { Shape } from '../ir/shape.js';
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
import { wireOf, type Wire } from './wire.js';
import type { MessageWriter } from './writer.js';

function writeElementType(writer: MessageWriter, field: number, dtype: ElementType): void {
  if (dtype !== 'undefined') writer.int(field, ELEMENTS[dtype].code);
}

function writeShape(writer: MessageWriter, shape: Shape, wire: Wire | undefined): void {
  requireWithin('rank', shape.length, 'a shape');
  // What was said of each axis does not hold for a shape of another rank.
  const dims = wire?.dims?.length === shape.length ? wire.dims : undefined;
  writer.begin(TENSOR_TYPE.shape, SHAPE, wire?.shape);
  for (let i = 0; i < shape.length; i++) {
    const dim = shape[i];
    writer.begin(SHAPE.dim, DIM, dims?.[i]);
    if (typeof dim === 'number') {
      writer.drop(DIM.name);
      writer.int(DIM.size, dim);
    } else if (dim !== null) {
      writer.drop(DIM.size);
      writer.text(DIM.name, dim);
    }
    writer.end();
  }
  writer.end();
}

/** Writes a type in a field. */
export function writeType(writer: MessageWriter, field: number, type: ValueType, depth = 0): void {
  requireWithin('nesting', depth, 'a type');
  const wire = wireOf(TYPE, type.extras);
  writer.begin(field, TYPE, type.extras);
  switch (type.kind) {
    case 'tensor':
    case 'sparse':
      writer.begin(TYPE[type.kind], TENSOR_TYPE, wire?.inner);
      writeElementType(writer, TENSOR_TYPE.dtype, type.dtype);
      if (type.shape) writeShape(writer, type.shape, wire);
      break;
    case 'map':
      writer.begin(TYPE.map, MAP_TYPE, wire?.inner);
      writeElementType(writer, MAP_TYPE.key, type.key);
      if (type.element) writeType(writer, MAP_TYPE.element, type.element, depth + 1);
      break;
    case 'opaque':
      writer.begin(TYPE.opaque, OPAQUE_TYPE, wire?.inner);
      writer.optionalText(OPAQUE_TYPE.domain, type.domain);
      writer.optionalText(OPAQUE_TYPE.name, type.name);
      break;
    default:
      writer.begin(TYPE[type.kind], CONTAINER_TYPE, wire?.inner);
      if (type.element) writeType(writer, CONTAINER_TYPE.element, type.element, depth + 1);
  }
  writer.end();
  writer.end();
}

/** Writes a `ValueInfoProto` in a field. */
export function writeDeclaration(
  writer: MessageWriter,
  field: number,
  name: string,
  type: ValueType | undefined,
  extras: Extras | undefined,
): void {
  writer.begin(field, VALUE_INFO, extras);
  writer.optionalText(VALUE_INFO.name, name);
  if (type) writeType(writer, VALUE_INFO.type, type);
  writer.optionalText(VALUE_INFO.docString, extras?.docString);
  writer.entries(VALUE_INFO.metadata, extras?.metadata);
  writer.end();
}
