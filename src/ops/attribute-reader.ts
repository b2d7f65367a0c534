import {
  ArgumentError,
  elementTypeOfCode,
  ModelError,
  type Attributes,
  type AttributeValues,
  type ElementType,
  type Graph,
  type Node,
  type Tensor,
} from '../ir/index.js';
import { newestSchema, type OpSchema } from './schema.js';

/** Thrown on reading an attribute that a function's caller supplies. Inference catches it and knows less. */
export class UnboundAttribute extends ModelError {}

const text = (value: string | Uint8Array): string =>
  typeof value === 'string' ? value : new TextDecoder().decode(value);

/**
 * Reads a node's attributes as plain values, with the schema's defaults. Each method takes a fallback for an
 * attribute that has no default; with neither, a missing attribute is an error.
 */
export class AttributeReader {
  constructor(
    readonly schema: OpSchema,
    readonly attributes: Attributes,
  ) {}

  /** Whether the node itself sets it. */
  has(name: string): boolean {
    return this.attributes.has(name);
  }

  /** The exact value, bigints and bytes included, or the default, or undefined. */
  raw<T extends keyof AttributeValues>(name: string, type: T): AttributeValues[T] | undefined {
    const attribute = this.attributes.get(name);
    if (!attribute) return this.schema.attributes.get(name)?.default as AttributeValues[T] | undefined;
    if (attribute.ref !== undefined) throw new UnboundAttribute(`attribute "${name}" is set by the caller.`);
    if (attribute.type !== type) {
      throw new ModelError(
        `attribute "${name}" of ${this.schema.name} must be ${type}, not ${attribute.type}.`,
      );
    }
    return attribute.value as AttributeValues[T];
  }

  int(name: string, fallback?: number): number {
    return Number(this.#get(name, 'int', fallback));
  }

  /** An int attribute that is a switch. Off if missing. */
  flag(name: string): boolean {
    return this.int(name, 0) !== 0;
  }

  float(name: string, fallback?: number): number {
    return this.#get(name, 'float', fallback);
  }

  string(name: string, fallback?: string): string {
    return text(this.#get(name, 'string', fallback));
  }

  ints(name: string, fallback?: readonly number[]): number[] {
    return this.#get(name, 'ints', fallback).map(Number);
  }

  floats(name: string, fallback?: readonly number[]): readonly number[] {
    return this.#get(name, 'floats', fallback);
  }

  strings(name: string, fallback?: readonly string[]): string[] {
    return this.#get(name, 'strings', fallback).map(text);
  }

  tensor(name: string, fallback?: Tensor): Tensor {
    return this.#get(name, 'tensor', fallback);
  }

  graph(name: string): Graph {
    return this.#get(name, 'graph', undefined);
  }

  /** The element type whose code an attribute holds. Undefined if the attribute is missing or 0. */
  dtypeAttribute(name: string): ElementType | undefined {
    const code = this.int(name, 0);
    if (code === 0) return undefined;
    return elementTypeOfCode(code) ?? this.badAttribute(name, `an element type, not ${code}`);
  }

  /** A string attribute that must be one of a few words. */
  oneOf<const T extends string>(name: string, words: readonly T[]): T {
    const word = this.string(name, words[0]) as T;
    return words.includes(word) ? word : this.badAttribute(name, `one of ${words.join(', ')}, not "${word}"`);
  }

  /** An int attribute that must be 1 or more. */
  positive(name: string, fallback?: number): number {
    const value = this.int(name, fallback);
    return value >= 1 ? value : this.badAttribute(name, `at least 1, not ${value}`);
  }

  /** Refuses an attribute's value. `wanted` completes "must be". */
  badAttribute(name: string, wanted: string): never {
    throw new ArgumentError(`the attribute "${name}" of ${this.schema.name} must be ${wanted}.`);
  }

  #get<T extends keyof AttributeValues>(
    name: string,
    type: T,
    fallback?: AttributeValues[T],
  ): AttributeValues[T] {
    const value = this.raw(name, type) ?? fallback;
    if (value === undefined) throw new ModelError(`${this.schema.name} needs the attribute "${name}".`);
    return value;
  }
}

/** A reader for a node that is in its operator's newest form, as all are between tracing and lowering. */
export function attributesOf(node: Node): AttributeReader {
  const schema = newestSchema(node.domain, node.opType);
  if (!schema) throw new ModelError(`${node.domain}.${node.opType} is not a standard operator.`);
  return new AttributeReader(schema, node.attributes);
}
