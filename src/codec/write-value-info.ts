/** What a graph says of its values. A loaded graph says what its file said, for as long as that still holds. */
import { ModelError } from '../ir/errors.js';
import type { Graph } from '../ir/graph.js';
import type { ValueType } from '../ir/type.js';
import type { Value } from '../ir/value.js';
import { GRAPH } from './fields.js';
import { wireOf, type Declaration } from './wire.js';
import { writeDeclaration } from './write-type.js';
import type { MessageWriter } from './writer.js';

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
