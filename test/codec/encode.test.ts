import { onnx } from 'onnx-proto';
import { describe, expect, test } from 'vitest';
import { decodeModel, encodeModel } from '../../src/codec/index.js';
import { Graph, LimitError, ModelError, Tensor, tensorType, Value } from '../../src/ir/index.js';
import { branches, decode, field, fileAround, fileOf, info, node } from './messages.js';

const VECTOR = tensorType('float32', [2]);

function wrap(graph, functions = []) {
  return {
    irVersion: 8,
    opsets: new Map([['', 18]]),
    graph,
    functions,
    producerName: 'test',
    producerVersion: '',
  };
}

/** By onnx-proto, which shares no code with the codec. */
function read(model) {
  return onnx.ModelProto.toObject(onnx.ModelProto.decode(encodeModel(model)), { longs: String });
}

function chain(length) {
  const graph = new Graph();
  let value = graph.addInput(new Value(VECTOR, 'x'));
  for (let i = 0; i < length; i++) {
    value = graph.addNode('', 'Neg', [value]).outputs[0];
    value.type = VECTOR;
  }
  graph.addOutput(value);
  return graph;
}

describe('a model that was built', () => {
  test('gets names, and value_info only where it is declared', () => {
    const graph = chain(3);
    graph.nodes[1].outputs[0].declared = true;
    const vector = { tensorType: { elemType: 1, shape: { dim: [{ dimValue: '2' }] } } };
    expect(read(wrap(graph))).toEqual({
      irVersion: '8',
      producerName: 'test',
      opsetImport: [{ domain: '', version: '18' }],
      graph: {
        name: 'main',
        node: [
          node('Neg', ['x'], ['neg_1']),
          node('Neg', ['neg_1'], ['neg_2']),
          node('Neg', ['neg_2'], ['neg']),
        ],
        input: [{ name: 'x', type: vector }],
        output: [{ name: 'neg', type: vector }],
        valueInfo: [{ name: 'neg_2', type: vector }],
      },
    });
  });

  test('has a repeated name replaced', () => {
    const graph = chain(2);
    graph.name = 'g';
    for (const { outputs } of graph) outputs[0].name = 't';
    expect(read(wrap(graph)).graph.node).toEqual([node('Neg', ['x'], ['t_1']), node('Neg', ['t_1'], ['t'])]);
  });

  test("has its functions' initializers written as Constant nodes", () => {
    const body = new Graph();
    body.addOutput(
      body.addNode('', 'Neg', [body.addInitializer(Tensor.of('uint8', [1], [7]), 'c')]).outputs[0],
    );
    const fn = {
      domain: 'local',
      name: 'F',
      overload: '',
      body,
      attributes: new Map(),
      opsets: new Map([['', 18]]),
    };
    const [constant, neg] = read(wrap(chain(1), [fn])).functions[0].node;
    expect([constant.opType, constant.output, [...constant.attribute[0].t.rawData], neg.input]).toEqual([
      'Constant',
      ['c'],
      [7],
      ['c'],
    ]);
  });

  test.each([4095, 4096, 16_383, 16_384, 2 ** 21])('holds tensors of %i bytes at any depth', (length) => {
    const data = Uint8Array.from({ length }, (_, i) => i % 251);
    const [graph, inner] = [chain(1), chain(40)];
    inner.addInitializer(new Tensor('uint8', [length], data));
    graph.nodes[0].setAttribute('body', { type: 'graph', value: inner });
    graph.addInitializer(new Tensor('uint8', [length], data));
    const saved = read(wrap(graph)).graph;
    for (const { initializer } of [saved, saved.node[0].attribute[0].g]) {
      expect(Buffer.compare(initializer[0].rawData, data)).toBe(0);
    }
  });

  test('may be a chain of 100,000 nodes, in either order', () => {
    const message = onnx.ModelProto.decode(encodeModel(wrap(chain(100_000))));
    message.graph.node.reverse();
    const { graph } = decodeModel(onnx.ModelProto.encode(message).finish());
    expect([graph.nodeCount, graph.outputs[0].producer === graph.nodes[0]]).toEqual([100_000, true]);
  });

  test.each([
    ['a fraction as an integer', { type: 'int', value: 1.5 }, ModelError],
    ['an integer past 64 bits', { type: 'ints', value: [2n ** 63n] }, ModelError],
    ['half of a surrogate pair', { type: 'string', value: 'a\ud800' }, ModelError],
    [
      'a rank that could not be loaded',
      { type: 'tensor', value: Tensor.of('int8', Array(129).fill(1), [1]) },
      LimitError,
    ],
  ])('may not hold %s', (_, attribute, kind) => {
    const graph = chain(1);
    graph.nodes[0].setAttribute('a', attribute);
    expect(() => encodeModel(wrap(graph))).toThrow(kind);
  });

  test('is refused past 2 GiB before any weight is read', () => {
    const graph = chain(1);
    for (let i = 0; i < 5; i++)
      graph.addInitializer(new Tensor('uint8', [2 ** 30], () => expect.unreachable()));
    expect(() => encodeModel(wrap(graph))).toThrow(/takes 53687\d{5} bytes.*Save it to a path/);
  });
});

describe('a model that was loaded', () => {
  const nodes = [node('Abs', ['x'], ['t'], { name: '', domain: '' }), node('Neg', ['t'], ['y'])];

  test('keeps a name that two branches share', () => {
    const branch = { node: [node('Neg', ['x'], ['t'], { name: 'same' })], output: [info('t')] };
    const file = fileOf({ input: [info('x')], node: [node('If', ['x'], ['t'], branches(branch, branch))] });
    expect(encodeModel(decodeModel(file))).toEqual(file);
  });

  test('is renamed where an edit would make a name mean another value', () => {
    const model = decodeModel(
      fileOf({ input: [info('x')], node: [node('Abs', ['x'], ['x']), node('Neg', ['x'], ['y'])] }),
    );
    model.graph.nodes[1].setInput(0, model.graph.inputs[0]);
    expect(read(model).graph.node).toEqual([node('Abs', ['x'], ['x_1']), node('Neg', ['x'], ['y'])]);
  });

  test('saves edits in place of what was kept', () => {
    const input = info('x', [-1, '', -1]);
    input.type.tensorType.shape.dim[0].denotation = 'DATA_BATCH';
    const model = decodeModel(fileOf({ input: [input], node: nodes }, { docString: '' }));
    const [x] = model.graph.inputs;
    x.type = { ...x.type, shape: ['N', 3, null] };
    model.graph.nodes[0].name = 'first';
    model.opsets.set('', 21);
    model.extras = { ...model.extras, docString: 'new' };
    const { graph, opsetImport, docString } = read(model);
    expect(graph.input[0].type.tensorType.shape.dim).toEqual([
      { dimParam: 'N', denotation: 'DATA_BATCH' },
      { dimValue: '3' },
      { dimValue: '-1' },
    ]);
    expect([graph.node[0].name, opsetImport, docString]).toEqual([
      'first',
      [{ domain: '', version: '21' }],
      'new',
    ]);
  });

  test('keeps stale value_info until a value takes its name, and drops that of a removed value', () => {
    const model = decodeModel(
      fileOf({ input: [info('x')], node: nodes, valueInfo: [info('stale', [9]), info('t')] }),
    );
    const declared = () => read(model).graph.valueInfo?.map(({ name }) => name);
    expect(declared()).toEqual(['stale', 't']);
    model.graph.replaceNode(model.graph.nodes[0], model.graph.inputs);
    expect(declared()).toEqual(['stale']);
    model.graph.nodes[0].outputs[0].name = 'stale';
    expect(declared()).toBeUndefined();
  });

  test('changes every declaration of a value whose type has changed', () => {
    const model = decodeModel(
      fileOf({ input: [info('x')], output: [info('x', ['N'])], valueInfo: [info('x')] }),
    );
    model.graph.inputs[0].type = tensorType('int64', [5]);
    const { input, output, valueInfo } = decode(encodeModel(model)).graph;
    expect([output, valueInfo]).toEqual([input, input]);
    expect(input[0].type.tensorType.elemType).toBe(7);
  });

  test("keeps unknown fields, but does not write one kind of message's into another", () => {
    const model = decodeModel(fileOf({ node: [node('Abs', [], ['y'], { futureInt: 1, docString: 'doc' })] }));
    model.graph.extras = model.graph.nodes[0].extras;
    const { graph } = decode(encodeModel(model));
    expect([graph.node[0].futureInt, graph.futureInt, graph.docString]).toEqual(['1', undefined, 'doc']);
  });
});

describe('a loaded model is saved as its file had it', () => {
  const saved = (file) => Buffer.from(encodeModel(decodeModel(file)));

  test('with an unknown field in an entry of metadata', () => {
    const entry = field(14, field(1, 'key'), field(2, 'value'), field(9, 'new'));
    const file = Buffer.concat([fileAround(field(2, 'g')), entry]);
    expect(saved(file)).toEqual(file);
  });

  test('with packed integers that are longer than they need be', () => {
    const int64s = field(7, [0x81, 0x00]);
    const file = fileAround(field(2, 'g'), field(5, [8, 1, 16, 7], int64s, field(8, 'w')));
    expect(saved(file)).toEqual(file);
  });
});
