/** Turns attributes as people write them, `{ axis: 1 }`, into typed ones. */
import {
  ArgumentError,
  ELEMENTS,
  Graph,
  isElementType,
  NO_ATTRIBUTES,
  requireAttached,
  Tensor,
  type Attribute,
  type Attributes,
  type AttributeType,
} from '../ir/index.js';
import type { OpSchema } from './schema.js';

/**
 * Attributes as plain values. An int may be a boolean or the name of an element type. A typed `Attribute`
 * passes as it is, and undefined is left out.
 */
export type PlainAttributes = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

function toInt(value: unknown): number | bigint | undefined {
  if (typeof value === 'boolean') return Number(value);
  if (isElementType(value)) return ELEMENTS[value].code;
  if (typeof value !== 'bigint' && !Number.isInteger(value)) return undefined;
  if (Number.isSafeInteger(Number(value))) return Number(value) + 0;
  const wide = BigInt(value as number | bigint);
  return BigInt.asIntN(64, wide) === wide ? wide : undefined;
}

/** Each gives the stored form of one item, or undefined if the item is of the wrong kind. */
const CONVERT: Record<string, (value: unknown) => unknown> = {
  int: toInt,
  float: (value) => (typeof value === 'number' ? Math.fround(value) : undefined),
  string: (value) =>
    value instanceof Uint8Array ? new Uint8Array(value) : typeof value === 'string' ? value : undefined,
  tensor: (value) => (value instanceof Tensor ? value : undefined),
  graph: (value) => (value instanceof Graph ? value : undefined),
  sparse_tensor: (value) => (isObject(value) && value.indices instanceof Tensor ? value : undefined),
  type_proto: (value) => (isObject(value) && 'kind' in value ? value : undefined),
};

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** For an operator with no schema: whole numbers are ints, and so on. */
function guessType(value: unknown): AttributeType | undefined {
  const items = isList(value) ? Array.from(value) : [value];
  const floats = value instanceof Float32Array || value instanceof Float64Array;
  const order = floats
    ? ['float']
    : ['string', 'int', 'float', 'tensor', 'graph', 'sparse_tensor', 'type_proto'];
  const kind =
    items.length === 0 && !floats
      ? 'int'
      : order.find((candidate) => items.every((item) => CONVERT[candidate](item) !== undefined));
  return (kind && isList(value) ? `${kind}s` : kind) as AttributeType | undefined;
}

function convert(type: AttributeType, value: unknown): unknown {
  if (!type.endsWith('s')) return CONVERT[type](value);
  if (!isList(value)) return undefined;
  const items = Array.from(value, (item) => CONVERT[type.slice(0, -1)](item));
  return items.includes(undefined) ? undefined : items;
}

/** One typed attribute. Without `type`, the type follows from the value. */
export function toAttribute(name: string, value: unknown, type?: AttributeType): Attribute {
  if (isObject(value) && !(value instanceof Tensor) && typeof value.type === 'string') {
    if (typeof value.ref === 'string') return value as unknown as Attribute;
    if ('value' in value) return { ...value, ...toAttribute(name, value.value, value.type as AttributeType) };
  }
  if (ArrayBuffer.isView(value)) requireAttached(value);
  type ??= guessType(value);
  const stored = type && convert(type, value);
  if (stored === undefined) {
    throw new ArgumentError(`attribute "${name}" must be ${type ?? 'numbers, strings, tensors or graphs'}.`);
  }
  return { type, value: stored } as Attribute;
}

/** Types each attribute by the schema where it has one. Whether it belongs there is for `checkCall` to say. */
export function toAttributes(schema: OpSchema | undefined, plain: PlainAttributes | undefined): Attributes {
  if (!plain) return NO_ATTRIBUTES;
  const attributes = new Map<string, Attribute>();
  for (const [name, value] of Object.entries(plain)) {
    if (value !== undefined)
      attributes.set(name, toAttribute(name, value, schema?.attributes.get(name)?.type));
  }
  return attributes.size > 0 ? attributes : NO_ATTRIBUTES;
}
