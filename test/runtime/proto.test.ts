import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { onnx } from 'onnx-proto';
import { expect, test } from 'vitest';
import { decodeModel, encodeModel } from '../../src/codec/index.js';
import { ArgumentError, ModelError } from '../../src/ir/index.js';
import { fromProto, toProto } from '../../src/runtime/proto.js';
import { decode, encode, field, fileOf, info, modelOf, node } from '../codec/messages.js';
import { randomModel } from '../codec/random-models.js';

const message = modelOf({
  input: [info('x', ['N'])],
  initializer: [{ name: 'w', dataType: 7, dims: [1], int64Data: ['9007199254740993'] }],
  node: [node('Gather', ['x', 'w'], ['y'])],
});

test('toProto gives a real ModelProto, and fromProto takes it or a plain object', () => {
  const file = encode(message);
  const proto = toProto(decodeModel(file));
  expect(proto).toBeInstanceOf(onnx.ModelProto);
  expect(String(proto.graph.initializer[0].int64Data[0])).toBe('9007199254740993');
  for (const source of [proto, message]) expect(encodeModel(fromProto(source))).toEqual(file);
});

test('toProto says what it would lose, unless the loss is accepted', () => {
  const metadataProps = [{ key: 'a', value: 'b' }];
  const model = decodeModel(fileOf({ node: [node('F', [], [], { overload: 'x', metadataProps })] }));
  expect(() => toProto(model)).toThrow(/would lose a node's overload, a node's metadata.*allowLoss/);
  expect(toProto(model, { allowLoss: true }).graph.node[0].opType).toBe('F');
  expect(() => toProto(decodeModel(Buffer.concat([fileOf({}), field(6, [0xe9])])))).toThrow(/not UTF-8/);
});

test('toProto throws for just those models that onnx-proto changes', () => {
  const through = (file) => onnx.ModelProto.encode(onnx.ModelProto.decode(file)).finish();
  const sameContent = (a, b) => isDeepStrictEqual(decode(a), decode(b));
  const property = fc.property(randomModel, (random) => {
    const file = encode(random);
    const stripped = through(file);
    if (!sameContent(file, stripped)) expect(() => toProto(decodeModel(file))).toThrow(ModelError);
    // An attribute whose type was opaque is left with no value, and cannot be loaded.
    fc.pre(!/"(tp":|typeProtos":\[)/.test(JSON.stringify(random)));
    expect(decode(encodeModel(fromProto(toProto(decodeModel(stripped)))))).toEqual(decode(stripped));
  });
  fc.assert(property, { seed: 7, numRuns: 60, endOnFailure: true });
});

test.each([undefined, {}, new Uint8Array(3), { graph: { node: 1 } }])('fromProto refuses %j', (input) => {
  expect(() => fromProto(input)).toThrow(ArgumentError);
});
