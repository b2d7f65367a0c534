import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decodeModel, FILE_LIMITS } from '../../src/codec/index.js';
import { FormatError, LimitError } from '../../src/ir/index.js';
import { branches, encode, field, fileAround, fileOf, info, node } from './messages.js';

const good = fileOf({
  input: [info('x')],
  initializer: [{ name: 'w', dataType: 1, dims: [50], floatData: Array(50).fill(-1.1) }],
  node: [node('Add', ['x', 'w'], ['y'])],
  output: [info('y')],
});

function expectRefusal(bytes, cause, kind = FormatError) {
  expect(() => decodeModel(Buffer.from(bytes))).toThrow(
    expect.objectContaining({ name: new kind('').name, message: expect.stringMatching(cause) }),
  );
}

test.each([
  [/empty/, ''],
  [
    /Git LFS pointer.*git lfs pull/,
    'version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n',
  ],
  [/HTML page/, '\ufeff\r\n<!DOCTYPE html><html><title>404</title></html>'],
  [/XML document/, '<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>'],
  [/JSON/, '{"error":"Entry not found"}'],
  [/plain text/, '404: Not Found'],
  [/text form/, 'ir_version: 8\ngraph {\n}\n'],
  [/zip archive/, 'PK\x03\x04\x14\0\0\0'],
  [/gzip/, gzipSync(good)],
  [/safetensors/, '\x08\0\0\0\0\0\0\0{"a":{}}'],
  [/pickle/, [0x80, 4, 0x95, 0]],
  [/zero bytes/, new Uint8Array(5000)],
  [/read as text/, Buffer.from(good).toString()],
  [/byte-order mark/, [0xef, 0xbb, 0xbf, ...good]],
  [/^not an ONNX model/, [0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10]],
  [/not an ONNX model/, encode({ dataType: 1, dims: [1], floatData: [1] }, 'TensorProto')],
  [/given twice/, [...good, ...good]],
])('other content is named: %s', (cause, bytes) => expectRefusal(bytes, cause));

test('a file cut short at any byte says so', () => {
  for (let length = 1; length < good.length; length++) expectRefusal(good.subarray(0, length), /cut short/);
});

test('a length is not trusted', () => {
  expectRefusal([8, 8, 0x3a, 0xff, 0xff, 0xff, 0xff, 0x07], /needs 2147483647 bytes, and only 0 are left/);
  expectRefusal(fileAround([0x0a, 0x7f, 1]), /damaged.*needs 127 bytes/);
});

test.each([
  [
    /dims of tensor "w" disagree.*float32\[2,3\] needs 24 bytes.*has 8/,
    { dims: [2, 3], rawData: Buffer.alloc(8) },
  ],
  [/needs 1 values.*has 2/, { floatData: [1, 2] }],
  [/needs 1000000000000 values.*has 0/, { dims: [1e6, 1e6] }],
  [/needs 1000000000000 values.*has 1/, { dataType: 8, dims: [1e12], stringData: [Buffer.from('a')] }],
  [/dims \[-1,-1\]/, { dims: [-1, -1], floatData: [1] }],
  [/dims \[0,4611686018427387904\]/, { dims: [0, '4611686018427387904'] }],
  [/no element type/, { dataType: 0 }],
  [/element type 99/, { dataType: 99 }],
  [/field for other types/, { int64Data: [1] }],
  [/more than one way/, { floatData: [1], rawData: Buffer.alloc(4) }],
  [/holds 256, which is no uint8/, { dataType: 2, int32Data: [256] }],
])('a tensor that does not add up: %s', (cause, tensor) => {
  expectRefusal(fileOf({ initializer: [{ name: 'w', dataType: 1, ...tensor }] }), cause);
});

test.each([
  [/"a" is given twice/, [1, 2].map((i) => ({ name: 'a', type: 2, i }))],
  [/"a" is of type graph, but holds no such value/, [{ name: 'a', type: 5 }]],
  [/"a" has no type and no value/, [{ name: 'a' }]],
])('an attribute that makes no sense: %s', (cause, attribute) => {
  expectRefusal(fileOf({ node: [node('X', [], [], { attribute })] }), cause);
});

describe('a cycle', () => {
  test('is named', () => {
    const nodes = [node('Abs', ['b'], ['c']), node('Add', ['x', 'b'], ['a']), node('Neg', ['a'], ['b'])];
    expectRefusal(
      fileOf({ input: [info('x')], node: nodes }),
      /cycle: "b" \(Neg\) needs "a" \(Add\) needs "b"/,
    );
  });

  test('may be one node, or pass through a subgraph', () => {
    expectRefusal(fileOf({ node: [node('Neg', ['a'], ['a'])] }), /cycle/);
    expectRefusal(fileOf({ node: [node('If', [], ['a'], branches({ output: [info('a')] }, {}))] }), /cycle/);
  });

  test('may be longer than the stack is deep', () => {
    const nodes = Array.from({ length: 30_000 }, (_, i) => node('Neg', [`v${(i + 1) % 30_000}`], [`v${i}`]));
    expectRefusal(fileOf({ node: nodes }), /cycle.*29994 more/);
  });
});

describe('limits', () => {
  const nest = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, []);
  const graphs = (depth) => fileAround(nest(depth, (inner) => field(1, field(5, field(6, inner)))));
  const types = (depth) =>
    fileAround(
      field(
        11,
        field(
          2,
          nest(depth, (inner) => field(4, field(1, inner))),
        ),
      ),
    );
  const shapes = (rank) => fileOf({ input: [info('x', Array(rank).fill(1))] });
  const tensors = (rank) => fileOf({ initializer: [{ dataType: 1, dims: Array(rank).fill(0) }] });

  test.each([
    [/subgraph.*100 levels/, graphs, FILE_LIMITS.nesting],
    [/type.*100 levels/, types, FILE_LIMITS.nesting],
    [/shape.*128 dimensions/, shapes, FILE_LIMITS.rank],
    [/tensor.*128 dimensions/, tensors, FILE_LIMITS.rank],
  ])('%s', (cause, make, most) => {
    expect(decodeModel(make(most)).irVersion).toBe(8);
    expectRefusal(make(most + 1), cause, LimitError);
    expectRefusal(make(5000), cause, LimitError);
  });

  test('too many nodes are refused before any is made', () => {
    const emptyNodes = Buffer.alloc(2 * (FILE_LIMITS.nodes + 1), Buffer.from([0x0a, 0]));
    expectRefusal(fileAround(emptyNodes), /2,000,000 nodes/, LimitError);
  });
});
