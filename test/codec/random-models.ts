/** Arbitrary `ModelProto`s that use every field of IR 13, and fields from the future. Few of them would run. */
import fc from 'fast-check';

const text = fc.oneof(
  fc.constantFrom('', 'a', '__proto__', '\ufeffé\ufffd'),
  fc.string({ unit: 'binary', maxLength: 4 }),
);
const name = text.map((stem) => `n${stem}`);
const int64 = fc
  .oneof(fc.integer({ min: -3, max: 300 }), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))
  .map(String);
const float = fc.float();
const bytes = fc.uint8Array({ maxLength: 5 });
const few = (item, maxLength = 2) => fc.array(item, { maxLength });
const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const future = fc.oneof(
  { weight: 5, arbitrary: fc.constant({}) },
  fc.record(
    { futureText: text, futureInt: int64, futureFloat: float, futureDouble: fc.double() },
    { requiredKeys: [] },
  ),
);

function message(required, optional = {}) {
  const known = fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required) });
  return fc.tuple(known, future).map(([fields, unknown]) => ({ ...fields, ...unknown }));
}

const entries = few(message({ key: text, value: text }));
const described = { docString: text, metadataProps: entries };

/** By `DataType` number: bits per element. */
const BITS = [0, 32, 8, 8, 16, 16, 32, 64, 0, 8, 16, 64, 32, 64, 64, 128, 16, 8, 8, 8, 8, 4, 4, 4, 8, 2, 2];

function typedData(dataType, size) {
  const bits = BITS[dataType];
  if (dataType === 1 || dataType === 14) return { floatData: exactly(float, (size * bits) / 32) };
  if (dataType === 11 || dataType === 15) return { doubleData: exactly(fc.double(), (size * bits) / 64) };
  if (dataType === 7) return { int64Data: exactly(int64, size) };
  if (dataType === 12 || dataType === 13) {
    return { uint64Data: exactly(fc.bigInt(0n, 2n ** BigInt(bits) - 1n).map(String), size) };
  }
  const width = Math.max(bits, 8);
  const min = [3, 5, 6].includes(dataType) ? -(2 ** (width - 1)) : 0;
  const max = dataType === 9 ? 1 : min + 2 ** width - 1;
  return { int32Data: exactly(fc.integer({ min, max }), Math.ceil((size * bits) / width)) };
}

function tensorOf(dataType, dims, raw) {
  const size = dims.reduce((a, b) => a * b, 1);
  const length = Math.ceil((BITS[dataType] * size) / 8);
  let data = { stringData: exactly(bytes, size) };
  if (dataType !== 8) {
    data = raw
      ? { rawData: fc.uint8Array({ minLength: length, maxLength: length }) }
      : typedData(dataType, size);
  }
  const fixed = { dataType: fc.constant(dataType), dims: fc.constant(dims) };
  return message({ ...fixed, ...data }, { name: text, dataLocation: fc.constant(0), ...described });
}

const dataType = fc.integer({ min: 1, max: 26 });
const tensor = fc.tuple(dataType, few(fc.nat(3), 3), fc.boolean()).chain((choice) => tensorOf(...choice));
const sparse = fc.tuple(dataType, fc.nat(3), fc.boolean()).chain(([type, count, raw]) =>
  message({
    values: tensorOf(type, [count], raw),
    indices: tensorOf(7, [count], raw),
    dims: fc.constant([4, 5]),
  }),
);

const dim = fc.oneof(
  ...[{}, { dimValue: int64 }, { dimParam: text }].map((size) => message(size, { denotation: text })),
);
const tensorType = message({}, { elemType: fc.nat(30), shape: message({ dim: few(dim, 3) }) });

function typeOf(depth) {
  const kinds = [
    { tensorType },
    { sparseTensorType: tensorType },
    { opaqueType: message({}, { domain: text, name: text }) },
  ];
  if (depth > 0) {
    const inner = fc.oneof(typeOf(depth - 1), message({}));
    const container = message({}, { elemType: inner });
    const mapType = message({}, { keyType: fc.nat(30), valueType: inner });
    kinds.push({ sequenceType: container }, { optionalType: container }, { mapType });
  }
  return fc.oneof(...kinds.map((kind) => message(kind, { denotation: text })));
}

const type = typeOf(2);
const valueName = fc.constantFrom('x', 'y', 'w', 'v0', 'v1', 'v2', 'nowhere');
const valueInfo = message({ name: valueName }, { type: fc.oneof(type, message({})), ...described });
const opsets = fc.array(
  message({ version: fc.nat(30) }, { domain: fc.constantFrom('', 'ai.onnx', 'ai.onnx.ml', 'custom') }),
  { minLength: 1, maxLength: 3 },
);

function attributesOf(depth) {
  const values = [
    [1, { f: float }],
    [2, { i: int64 }],
    [3, { s: bytes }],
    [4, { t: tensor }],
    [6, { floats: few(float) }],
    [7, { ints: few(int64) }],
    [8, { strings: few(bytes) }],
    [9, { tensors: few(tensor) }],
    [11, { sparseTensor: sparse }],
    [12, { sparseTensors: few(sparse) }],
    [13, { tp: type }],
    [14, { typeProtos: few(type) }],
    [2, { refAttrName: name }],
  ];
  if (depth > 0) values.push([5, { g: graphOf(depth - 1) }], [10, { graphs: few(graphOf(depth - 1)) }]);
  const attribute = values.map(([code, value]) =>
    message({ name, type: fc.constant(code), ...value }, { docString: text }),
  );
  return fc.uniqueArray(fc.oneof(...attribute), { maxLength: 2, selector: (item) => item.name });
}

/** Node `i` makes `v{i}` in every graph, so names repeat across graphs; it reads only earlier ones, so no cycle forms. */
function nodesOf(depth) {
  const sharding = message({ tensorName: text, device: few(int64) });
  const node = message(
    { opType: name, reads: few(fc.nat(6), 3), omitsOutput: fc.boolean() },
    {
      name: text,
      domain: fc.constantFrom('', 'ai.onnx', 'custom'),
      overload: text,
      attribute: attributesOf(depth),
      deviceConfigurations: few(message({ configurationId: text, shardingSpec: few(sharding) }), 1),
      ...described,
    },
  );
  return few(node, 3).map((nodes) =>
    nodes.map(({ reads, omitsOutput, ...rest }, i) => {
      const visible = ['x', 'w', '', 'nowhere', 'v0', 'v1'].slice(0, 4 + i);
      const input = reads.map((choice) => visible[choice % visible.length]);
      return { ...rest, input, output: omitsOutput ? ['', `v${i}`] : [`v${i}`] };
    }),
  );
}

function graphOf(depth) {
  const stored = fc.constantFrom('w', 'x', 'y');
  // A subgraph that returned a later value of its parent would close a cycle.
  const output = depth > 0 ? valueInfo : valueInfo.filter((item) => !item.name.startsWith('v'));
  return message(
    { node: nodesOf(depth), input: few(valueInfo), output: few(output, 3), valueInfo: few(valueInfo, 3) },
    {
      name: text,
      initializer: few(fc.tuple(tensor, stored).map(([item, name]) => ({ ...item, name }))),
      sparseInitializer: few(
        fc.tuple(sparse, stored).map(([item, name]) => ({ ...item, values: { ...item.values, name } })),
        1,
      ),
      quantizationAnnotation: few(message({ tensorName: text, quantParameterTensorNames: entries }), 1),
      ...described,
    },
  );
}

const localFunction = message(
  { name, input: few(valueName), output: few(valueName), node: nodesOf(1), opsetImport: opsets },
  {
    domain: text,
    overload: text,
    attribute: fc.subarray(['alpha', 'beta']),
    attributeProto: attributesOf(1),
    valueInfo: few(valueInfo),
    ...described,
  },
);

export const randomModel = message(
  { irVersion: fc.integer({ min: 3, max: 14 }), graph: graphOf(1), opsetImport: opsets },
  {
    producerName: text,
    producerVersion: text,
    domain: text,
    modelVersion: int64,
    functions: few(localFunction, 1),
    trainingInfo: few(
      message({}, { initialization: graphOf(0), algorithm: graphOf(0), updateBinding: entries }),
      1,
    ),
    configuration: few(message({ name: text, numDevices: fc.nat(4), device: few(text) }), 1),
    ...described,
  },
);
