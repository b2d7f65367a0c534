import type { Extras } from './extras.js';
import type { Graph } from './graph.js';
import type { SparseTensor, Tensor } from './tensor.js';
import type { ValueType } from './type.js';

/**
 * What each kind of attribute holds. An integer is a bigint only beyond 2^53, and a string is bytes only
 * where it is not valid UTF-8.
 */
export interface AttributeValues {
  float: number;
  int: number | bigint;
  string: string | Uint8Array;
  tensor: Tensor;
  graph: Graph;
  sparse_tensor: SparseTensor;
  type_proto: ValueType;
  floats: readonly number[];
  ints: readonly (number | bigint)[];
  strings: readonly (string | Uint8Array)[];
  tensors: readonly Tensor[];
  graphs: readonly Graph[];
  sparse_tensors: readonly SparseTensor[];
  type_protos: readonly ValueType[];
}

export type AttributeType = keyof AttributeValues;

/** An attribute with a value. */
export type ValueAttribute = {
  [T in AttributeType]: {
    readonly type: T;
    readonly value: AttributeValues[T];
    readonly ref?: undefined;
    readonly extras?: Extras;
  };
}[AttributeType];

/** In a function's body: an attribute that takes its value from the caller's attribute named `ref`. */
export interface RefAttribute {
  readonly type: AttributeType;
  readonly value?: undefined;
  readonly ref: string;
  readonly extras?: Extras;
}

/** A node's attribute. */
export type Attribute = ValueAttribute | RefAttribute;

/** A node's attributes by name. The map is never changed, so nodes share it. */
export type Attributes = ReadonlyMap<string, Attribute>;

export const NO_ATTRIBUTES: Attributes = new Map();

const NO_GRAPHS: readonly Graph[] = [];

/** The graphs that attributes hold. */
export function graphsIn(attributes: Attributes): readonly Graph[] {
  if (attributes.size === 0) return NO_GRAPHS;
  let graphs = NO_GRAPHS;
  for (const attribute of attributes.values()) {
    if (attribute.ref !== undefined) continue;
    if (attribute.type === 'graph') graphs = [...graphs, attribute.value];
    else if (attribute.type === 'graphs') graphs = graphs.concat(attribute.value);
  }
  return graphs;
}
