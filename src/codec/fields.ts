/** The field numbers of ONNX's messages, up to IR 13. A field that is not here is kept as it was read. */
import type { AttributeType } from '../ir/attribute.js';

/** What the reader and the writer need to know of any message. */
export interface MessageKind {
  /** What errors call it. */
  readonly label: string;
  readonly docString?: number;
  readonly metadata?: number;
}

/** How protobuf stores a field. */
export const WireType = { varint: 0, fixed64: 1, delimited: 2, fixed32: 5 } as const;

/** `ModelProto`. */
export const MODEL = {
  label: 'model',
  irVersion: 1,
  producerName: 2,
  producerVersion: 3,
  docString: 6,
  graph: 7,
  opset: 8,
  metadata: 14,
  training: 20,
  function: 25,
} as const;

/** `OperatorSetIdProto`. */
export const OPSET = { label: 'opset import', domain: 1, version: 2 } as const;

/** `StringStringEntryProto`. */
export const ENTRY = { label: 'key and value', key: 1, value: 2 } as const;

/** `TrainingInfoProto`. */
export const TRAINING = { label: 'training info', initialization: 1, algorithm: 2 } as const;

/** `FunctionProto`. */
export const FUNCTION = {
  label: 'function',
  name: 1,
  input: 4,
  output: 5,
  attributeName: 6,
  node: 7,
  docString: 8,
  opset: 9,
  domain: 10,
  attribute: 11,
  valueInfo: 12,
  overload: 13,
  metadata: 14,
} as const;

/** `GraphProto`. */
export const GRAPH = {
  label: 'graph',
  node: 1,
  name: 2,
  initializer: 5,
  docString: 10,
  input: 11,
  output: 12,
  valueInfo: 13,
  sparseInitializer: 15,
  metadata: 16,
} as const;

/** `NodeProto`. */
export const NODE = {
  label: 'node',
  input: 1,
  output: 2,
  name: 3,
  opType: 4,
  attribute: 5,
  docString: 6,
  domain: 7,
  overload: 8,
  metadata: 9,
} as const;

/** `AttributeProto`, but for its values. */
export const ATTRIBUTE = { label: 'attribute', name: 1, docString: 13, type: 20, ref: 21 } as const;

/** For each kind of attribute: its `AttributeType` number, and the field that holds its value. */
export const ATTRIBUTE_KINDS: Record<AttributeType, { readonly code: number; readonly field: number }> = {
  float: { code: 1, field: 2 },
  int: { code: 2, field: 3 },
  string: { code: 3, field: 4 },
  tensor: { code: 4, field: 5 },
  graph: { code: 5, field: 6 },
  floats: { code: 6, field: 7 },
  ints: { code: 7, field: 8 },
  strings: { code: 8, field: 9 },
  tensors: { code: 9, field: 10 },
  graphs: { code: 10, field: 11 },
  sparse_tensor: { code: 11, field: 22 },
  sparse_tensors: { code: 12, field: 23 },
  type_proto: { code: 13, field: 14 },
  type_protos: { code: 14, field: 15 },
};

/** `ValueInfoProto`. */
export const VALUE_INFO = { label: 'value', name: 1, type: 2, docString: 3, metadata: 4 } as const;

/** `TensorProto`. */
export const TENSOR = {
  label: 'tensor',
  dims: 1,
  dataType: 2,
  floatData: 4,
  int32Data: 5,
  stringData: 6,
  int64Data: 7,
  name: 8,
  rawData: 9,
  doubleData: 10,
  uint64Data: 11,
  docString: 12,
  externalData: 13,
  dataLocation: 14,
  metadata: 16,
} as const;

/** `SparseTensorProto`. */
export const SPARSE = { label: 'sparse tensor', values: 1, indices: 2, dims: 3 } as const;

/** `TypeProto`, which holds one of these kinds. */
export const TYPE = {
  label: 'type',
  tensor: 1,
  sequence: 4,
  map: 5,
  opaque: 7,
  sparse: 8,
  optional: 9,
} as const;

/** `TypeProto.Tensor` and `TypeProto.SparseTensor`. */
export const TENSOR_TYPE = { label: 'tensor type', dtype: 1, shape: 2 } as const;

/** `TypeProto.Sequence` and `TypeProto.Optional`. */
export const CONTAINER_TYPE = { label: 'container type', element: 1 } as const;

/** `TypeProto.Map`. */
export const MAP_TYPE = { label: 'map type', key: 1, element: 2 } as const;

/** `TypeProto.Opaque`. */
export const OPAQUE_TYPE = { label: 'opaque type', domain: 1, name: 2 } as const;

/** `TensorShapeProto`. */
export const SHAPE = { label: 'shape', dim: 1 } as const;

/** `TensorShapeProto.Dimension`. */
export const DIM = { label: 'dimension', size: 1, name: 2 } as const;
