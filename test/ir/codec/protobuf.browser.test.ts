import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as twin from '../../../src/ir/codec/protobuf.browser.js';
import * as library from '../../../src/ir/codec/protobuf.js';

const call = (name, argument) => fc.tuple(fc.constant(name), argument);
const word = fc.integer();
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    call(
      'uint32',
      word.map((bits) => bits >>> 0),
    ),
    call('int64', fc.oneof(fc.maxSafeInteger(), fc.record({ low: word, high: word }))),
    call('uint64', fc.maxSafeNat()),
    call('float', fc.double({ noNaN: true })),
    call('string', fc.string({ unit: 'grapheme', maxLength: 200 })),
    call('raw', fc.uint8Array()),
    // Around the sizes at which a length takes another byte.
    call(
      'bytes',
      fc.constantFrom(0, 126, 127, 128, 16381, 16382, 16384).map((n) => new Uint8Array(n).fill(n)),
    ),
    call('message', fc.array(tie('value'), { maxLength: 3 })),
  ),
}));

function write(writer, calls) {
  for (const [name, argument] of calls) {
    if (name === 'message') write(writer.fork(), argument).ldelim();
    else writer[name](argument);
  }
  return writer;
}

describe("the browser's protobuf writer", () => {
  it('writes the bytes that protobufjs does', () => {
    const hex = ({ Writer }, calls) => Buffer.from(write(new Writer(), calls).finish()).toString('hex');
    fc.assert(
      fc.property(fc.array(value), (calls) => hex(twin, calls) === hex(library, calls)),
      { seed: 1, numRuns: 500 },
    );
  });

  it('reads, measures and writes UTF-8 as protobufjs does', () => {
    const use = ({ utf8 }, text) => {
      const bytes = new Uint8Array(utf8.length(text) + 2);
      const end = 1 + utf8.write(text, bytes, 1);
      return [bytes, utf8.read(bytes, 1, end)];
    };
    for (const text of ['', 'x', '\ufeffété', '日本語😀'.repeat(30)])
      expect(use(twin, text)).toEqual(use(library, text));
  });
});
