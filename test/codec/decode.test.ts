import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { dataFileOf, decodeModel, decodeTensor, encodeModel } from '../../src/codec/index.js';
import { ArgumentError, FileError, formatType } from '../../src/ir/index.js';
import { branches, decode, encode, field, fileAround, fileOf, info, node } from './messages.js';

const weight = { name: 'w', dataType: 1, dims: [2], rawData: Buffer.from(Float32Array.of(1.5, -2).buffer) };

describe('tensors', () => {
  test.each([
    ['float32', { dataType: 1, floatData: [1.5, -0] }, [1.5, -0]],
    ['float64', { dataType: 11, doubleData: [0.1, NaN] }, [0.1, NaN]],
    ['int8', { dataType: 3, int32Data: [-128, 127] }, [-128, 127]],
    ['bool', { dataType: 9, int32Data: [0, 1] }, [0, 1]],
    ['float16', { dataType: 10, int32Data: [0x3e00, 0xc000] }, [1.5, -2]],
    ['bfloat16', { dataType: 16, int32Data: [0x3fc0, 0xc000] }, [1.5, -2]],
    ['uint32', { dataType: 12, uint64Data: [4294967295, 1] }, [4294967295, 1]],
    [
      'int64',
      { dataType: 7, int64Data: ['9007199254740993', '-9223372036854775808'] },
      [2n ** 53n + 1n, -(2n ** 63n)],
    ],
    ['uint64', { dataType: 13, uint64Data: ['18446744073709551615', '1'] }, [2n ** 64n - 1n, 1n]],
    ['complex64', { dataType: 14, floatData: [1, 2, 3, 4] }, [1, 2, 3, 4]],
    ['string', { dataType: 8, stringData: [Buffer.from('é'), Buffer.from([0xe9])] }, ['é', '\udce9']],
  ])('%s in its typed field', (dtype, message, values) => {
    const tensor = decodeTensor(encode({ dims: [2], ...message }, 'TensorProto'));
    expect([tensor.dtype, [...tensor.values()]]).toEqual([dtype, values]);
  });

  test('4-bit and 2-bit elements are packed into bytes, the last one in part', () => {
    const read = (dataType, int32Data) => [
      ...decodeTensor(encode({ dims: [5], dataType, int32Data }, 'TensorProto')).bytes,
    ];
    expect(read(22, [0x21, 0xf3, 0x05])).toEqual([0x21, 0xf3, 0x05]);
    expect(read(25, [0xe4, 0x01])).toEqual([0xe4, 0x01]);
  });

  test('repeated fields may be packed, unpacked or both', () => {
    const floats = [...field(1, [3]), 16, 1, 0x25, 0, 0, 0x80, 0x3f, ...field(4, weight.rawData)];
    expect(decodeTensor(Uint8Array.from(floats)).numbers()).toEqual([1, 1.5, -2]);
    const ints = Uint8Array.from([8, 3, 16, 7, ...field(7, [5, 6]), 0x38, 7]);
    expect(decodeTensor(ints).numbers()).toEqual([5, 6, 7]);
    expect(
      decode(encodeModel(decodeModel(fileAround(field(5, ints))))).graph.initializer[0].int64Data,
    ).toEqual(['5', '6', '7']);
  });

  test('a reference to external data is kept when its file is not given, and reading it says so', () => {
    const externalData = [
      { key: 'location', value: 'w.bin' },
      { key: 'offset', value: '3' },
    ];
    const file = fileOf({ initializer: [{ ...weight, rawData: undefined, dataLocation: 1, externalData }] });
    const [missing] = decodeModel(file).graph.initializers;
    expect(() => missing.constant.data).toThrow(FileError);
    expect(encodeModel(decodeModel(file))).toEqual(file);
    const openData = () => dataFileOf(Buffer.concat([Buffer.alloc(3), weight.rawData]));
    expect(decode(encodeModel(decodeModel(file, { openData })))).toEqual(
      decode(fileOf({ initializer: [weight] })),
    );
  });
});

describe('names', () => {
  test('a subgraph reads outer values, even through a name that it then reuses', () => {
    const shadowing = { node: [node('Neg', ['x'], ['x'])], output: [info('x')] };
    const { graph } = decodeModel(
      fileOf({
        input: [info('x')],
        node: [node('If', ['x'], ['y'], branches(shadowing, { output: [info('x')] }))],
      }),
    );
    const [thenGraph, elseGraph] = graph.nodes[0].subgraphs;
    expect(thenGraph.nodes[0].inputs[0]).toBe(graph.inputs[0]);
    expect(thenGraph.outputs[0]).toBe(thenGraph.nodes[0].outputs[0]);
    expect(elseGraph.outputs[0]).toBe(graph.inputs[0]);
  });

  test('nodes out of order, undefined names and repeated names are left for the checker', () => {
    const nodes = [
      node('Add', ['b', 'lost'], ['a']),
      node('Clip', ['lost', ''], ['b']),
      node('Abs', ['a'], ['a']),
    ];
    const { graph } = decodeModel(fileOf({ node: nodes, output: [info('a')] }));
    const [add, clip, abs] = graph.nodes;
    expect(add.inputs[0]).toBe(clip.outputs[0]);
    expect(add.inputs[1]).toBe(clip.inputs[0]);
    expect([clip.inputs[0].name, clip.inputs[0].graph, clip.inputs[1]]).toEqual([
      'lost',
      undefined,
      undefined,
    ]);
    expect(abs.inputs[0]).toBe(add.outputs[0]);
    expect(graph.outputs[0]).toBe(abs.outputs[0]);
  });

  test('ai.onnx is the default domain', () => {
    const opsetImport = [{ domain: 'ai.onnx', version: 13 }];
    const model = decodeModel(
      fileOf({ node: [node('Abs', [], ['y'], { domain: 'ai.onnx' })] }, { opsetImport }),
    );
    expect([[...model.opsets], model.graph.nodes[0].domain]).toEqual([[['', 13]], '']);
  });
});

test('an initializer that is also an input is a constant only under IR 3', () => {
  const constants = (irVersion) => {
    const file = fileOf(
      { input: [info('w')], initializer: [weight, { ...weight, name: 'b' }] },
      { irVersion },
    );
    return Array.from(decodeModel(file).graph.initializers, (value) => value.constant?.numbers());
  };
  expect(constants(3)).toEqual([
    [1.5, -2],
    [1.5, -2],
  ]);
  expect(constants(4)).toEqual([undefined, [1.5, -2]]);
});

test('a negative size is unknown, a size of zero is a size, and value_info types inner values', () => {
  const graph = {
    input: [info('x', [-1, 0, 'N', ''])],
    node: [node('Abs', ['x'], ['y'])],
    valueInfo: [info('y')],
  };
  const model = decodeModel(fileOf(graph));
  const [y] = model.graph.nodes[0].outputs;
  expect(formatType(model.graph.inputs[0].type)).toBe('float32[?,0,N,?]');
  expect([formatType(y.type), y.declared]).toEqual(['float32[2]', true]);
});

test('attributes: big integers, bytes, a zero left out, and no type field', () => {
  const attribute = [
    { name: 'big', type: 7, ints: ['9007199254740991', '9007199254740992', '-1'] },
    { name: 'texts', type: 8, strings: [Buffer.from('é'), Buffer.from([0xff])] },
    { name: 'zero', type: 2 },
    { name: 'old', f: 0.5 },
  ];
  const [{ attributes }] = decodeModel(fileOf({ node: [node('X', [], [], { attribute })] })).graph.nodes;
  expect(Object.fromEntries(attributes)).toEqual({
    big: { type: 'ints', value: [2 ** 53 - 1, 2n ** 53n, -1] },
    texts: { type: 'strings', value: ['é', Uint8Array.of(0xff)] },
    zero: { type: 'int', value: 0 },
    old: { type: 'float', value: 0.5 },
  });
});

describe('the input', () => {
  const file = fileOf({ initializer: [weight] });
  const weightsOf = (model) => [...model.graph.initializers][0].constant.numbers();

  test('may be reused by the caller', () => {
    const buffer = Buffer.from(file);
    const model = decodeModel(buffer);
    buffer.fill(0);
    expect(weightsOf(model)).toEqual([1.5, -2]);
  });

  test('may be any view or buffer, from any realm', () => {
    const padded = Uint8Array.from([9, ...file, 9]);
    const foreign = runInNewContext('Uint8Array.from(file)', { file });
    for (const input of [
      padded.subarray(1, -1),
      new DataView(padded.buffer, 1, file.length),
      foreign,
      foreign.buffer,
    ]) {
      expect(weightsOf(decodeModel(input))).toEqual([1.5, -2]);
    }
  });

  test.each(['model.onnx', undefined, [8, 8]])('may not be %j', (input) => {
    expect(() => decodeModel(input)).toThrow(ArgumentError);
  });
});
