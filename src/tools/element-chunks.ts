/** Reads a tensor of any numeric type a piece at a time, so that a large one is never widened or copied whole. */
import { byteLength, ELEMENTS, range, Tensor, type ElementType, type NumericData } from '../ir/index.js';

const CHUNK = 1 << 16;

/** A sign, an exponent and a fraction, with no pattern set aside for NaN or infinity. */
function smallFloat(pattern: number, exponentBits: number, fractionBits: number, bias: number): number {
  const fraction = (pattern & ((1 << fractionBits) - 1)) / (1 << fractionBits);
  const exponent = (pattern >> fractionBits) & ((1 << exponentBits) - 1);
  const size = exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias);
  return pattern >> (exponentBits + fractionBits) ? -size : size;
}

/** The value of each bit pattern, for the types that JavaScript has no array for. */
const NARROW: Partial<Record<ElementType, (pattern: number) => number>> = {
  uint2: (p) => p,
  uint4: (p) => p,
  int2: (p) => (p << 30) >> 30,
  int4: (p) => (p << 28) >> 28,
  float4e2m1: (p) => smallFloat(p, 2, 1, 1),
  float8e4m3fn: (p) => ((p & 0x7f) === 0x7f ? NaN : smallFloat(p, 4, 3, 7)),
  float8e4m3fnuz: (p) => (p === 0x80 ? NaN : smallFloat(p, 4, 3, 8)),
  float8e5m2: (p) => smallFloat(p, 5, 2, 15) * ((p & 0x7c) !== 0x7c ? 1 : p & 3 ? NaN : Infinity),
  float8e5m2fnuz: (p) => (p === 0x80 ? NaN : smallFloat(p, 5, 2, 16)),
  float8e8m0: (p) => (p === 0xff ? NaN : 2 ** (p - 127)),
};

/** The elements in order. A complex one comes as its two parts. */
export function* elementChunks(tensor: Tensor): Generator<NumericData> {
  const { dtype, size, bytes } = tensor;
  const { bits } = ELEMENTS[dtype];
  const table = NARROW[dtype] && range(1 << bits).map(NARROW[dtype]);
  for (let start = 0; start < size; start += CHUNK) {
    const count = Math.min(CHUNK, size - start);
    const piece = bytes.subarray(byteLength(dtype, start), byteLength(dtype, start + count));
    if (!table) {
      yield new Tensor(dtype, [count], () => piece).values() as NumericData;
      continue;
    }
    const values = new Float64Array(count);
    for (let i = 0, at = 0; i < count; i++, at += bits)
      values[i] = table[(piece[at >> 3] >> (at & 7)) & (table.length - 1)];
    yield values;
  }
}
