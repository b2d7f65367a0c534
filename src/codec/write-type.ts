/** Types, and declarations of values. A loaded graph declares what its file did, for as long as that still holds. */
import { ELEMENTS, type ElementType } from '../ir/dtype.js';
import { ModelError } from '../ir/errors.js';
import type { Extras } from '../ir/extras.js';
import type { Graph } from '../ir/graph.js';
import type { Shape } from '../ir/shape.js';
import type { ValueType } from '../ir/type.js';
import type { Value } from '../ir/value.js';
import {
  CONTAINER_TYPE,
  DIM,
  GRAPH,
  MAP_TYPE,
  OPAQUE_TYPE,
  SHAPE,
  TENSOR_TYPE,
  TYPE,
  VALUE_INFO,
} from './fields.js';
import { requireWithin } from './limits.js';
import { wireOf, type Declaration, type Wire } from './wire.js';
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
function writeDeclaration(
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

/** The name that a value is saved under. */
export function nameOf(value: Value): string {
  if (value.name !== undefined) return value.name;
  throw new ModelError('cannot save a graph that reads a value which belongs to none of its graphs.');
}

/** Declares a value: as the file did where the value has not changed since, and otherwise as it is now. */
export function writeValue(writer: MessageWriter, field: number, value: Value, declared?: Declaration): void {
  const loaded = declared?.name === value.name ? declared?.loaded : undefined;
  const { type } = loaded && loaded.type === value.type ? declared! : value;
  const { extras } = loaded && loaded.extras === value.extras ? declared! : value;
  writeDeclaration(writer, field, nameOf(value), type, extras);
}

/** The values that a graph defines or reads. */
function valuesByName(graph: Graph): Map<string | undefined, Value> {
  const values = new Map<string | undefined, Value>();
  const add = (value: Value | undefined): unknown => value?.graph && values.set(value.name, value);
  for (const node of graph) node.inputs.forEach(add);
  graph.outputs.forEach(add);
  graph.inputs.forEach(add);
  graph.initializers.forEach(add);
  for (const node of graph) node.outputs.forEach(add);
  return values;
}

/** Writes the `value_info` that the graph was loaded with, and returns the values that it covers. */
export function writeLoadedValueInfo(writer: MessageWriter, field: number, graph: Graph): Set<Value> {
  const covered = new Set<Value>();
  const declarations = wireOf(GRAPH, graph.extras)?.valueInfo;
  if (!declarations?.length) return covered;
  const values = valuesByName(graph);
  for (const declared of declarations) {
    const { name, loaded } = declared;
    const value = name ? values.get(name) : undefined;
    if (value && loaded) {
      covered.add(value);
      const erased = loaded.local && (!value.declared || (loaded.type && !value.type && !value.extras));
      if (!erased) writeValue(writer, field, value, declared);
    } else if (value ? !loaded && value.graph !== graph : !loaded?.local) {
      // It described no value of this graph, and still does not.
      writeDeclaration(writer, field, name, declared.type, declared.extras);
    }
  }
  return covered;
}

/** Runtimes refuse a declared type that lacks its element type. */
function isComplete(type: ValueType | undefined): boolean {
  if (!type) return false;
  if ('dtype' in type) return type.dtype !== 'undefined';
  return type.kind === 'opaque' || isComplete(type.element);
}

/** Writes `value_info` for the declared outputs of nodes that nothing else has covered. */
export function writeNewValueInfo(writer: MessageWriter, graph: Graph, covered: Set<Value>): void {
  for (const value of graph.outputs) covered.add(value);
  for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
    for (const value of node.outputs) {
      if (!value.declared) continue;
      const type = isComplete(value.type) ? value.type : undefined;
      if (!value.name || (!type && !value.extras) || covered.has(value)) continue;
      writeDeclaration(writer, GRAPH.valueInfo, value.name, type, value.extras);
    }
  }
}
