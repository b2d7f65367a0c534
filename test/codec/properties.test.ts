import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeModel, decodeTensor, encodeModel } from '../../src/codec/index.js';
import { allGraphs, cloneModel, FormatError, LimitError, Tensor } from '../../src/ir/index.js';
import { decode, encode, field, fileOf } from './messages.js';
import { randomModel } from './random-models.js';

const SEED = 20_261_220;

test('a random model saves with equal content, and so does its copy', () => {
  const property = fc.property(randomModel, (message) => {
    const file = encode(message);
    const model = decodeModel(file);
    const saved = encodeModel(model);
    expect(decode(saved)).toEqual(decode(file));
    expect(Buffer.compare(encodeModel(cloneModel(model)), saved)).toBe(0);
  });
  fc.assert(property, { seed: SEED, numRuns: 300, endOnFailure: true });
});

function damage(file, [kind, place, byte]) {
  const at = place % file.length;
  const inserted = [
    [byte],
    [byte, file[at]],
    [],
    [0xff, 0xff, 0xff, 0xff, 0x07],
    [file[at] ^ (1 << (byte % 8))],
  ][kind];
  return Buffer.concat([file.subarray(0, at), Buffer.from(inserted), file.subarray(at + 1)]);
}

function isRefused(read) {
  try {
    read();
    return false;
  } catch (error) {
    if (error instanceof FormatError || error instanceof LimitError) return true;
    throw error;
  }
}

test('damaged bytes give our own error, or a model that can be read and saved', () => {
  const files = fc.sample(randomModel, { seed: SEED, numRuns: 40 }).map((message) => encode(message));
  const faults = fc.array(fc.tuple(fc.nat(4), fc.noBias(fc.nat()), fc.nat(255)), {
    minLength: 1,
    maxLength: 3,
  });
  const outcomes = new Set();
  const property = fc.property(fc.constantFrom(...files), faults, (file, steps) => {
    let model;
    outcomes.add(isRefused(() => (model = decodeModel(steps.reduce(damage, file)))));
    if (!model) return;
    for (const { initializer } of allGraphs(model).flatMap((graph) => [...graph.initializers])) {
      if (initializer instanceof Tensor) expect(initializer.data.length === 0).toBe(initializer.size === 0);
    }
    const saved = encodeModel(model);
    expect(Buffer.compare(encodeModel(decodeModel(saved)), saved)).toBe(0);
  });
  fc.assert(property, { seed: SEED, numRuns: 3000, endOnFailure: true });
  expect(outcomes.size).toBe(2);
});

test('random bytes are refused as a model and as a tensor', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 40 }), (bytes) => {
    return isRefused(() => decodeModel(bytes)) && isRefused(() => decodeTensor(bytes));
  });
  fc.assert(property, { seed: SEED, numRuns: 1000 });
});

test('any bytes survive as text, and valid UTF-8 reads as TextDecoder reads it', () => {
  const edge = fc.constantFrom(
    0x41,
    0x80,
    0x90,
    0xa0,
    0xbd,
    0xbf,
    0xc0,
    0xc2,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xff,
  );
  const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  const property = fc.property(fc.array(edge, { minLength: 1, maxLength: 6 }), (bytes) => {
    const model = decodeModel(Buffer.concat([fileOf({}), field(6, bytes)]));
    const { docString } = model.extras;
    expect(Buffer.from(encodeModel(model)).includes(Buffer.from(field(6, bytes)))).toBe(true);
    if (docString.isWellFormed()) expect(docString).toBe(strict.decode(Uint8Array.from(bytes)));
    else expect(() => strict.decode(Uint8Array.from(bytes))).toThrow();
  });
  fc.assert(property, { seed: SEED, numRuns: 2000 });
});
