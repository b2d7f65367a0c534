/** A repeatable stream of numbers, uniform in [0, 1) with 53 random bits. Not for secrets. */
export function seededRandom(seed: number): () => number {
  // Every bit of the seed counts, so that 0.5 and 2^40 start streams of their own.
  const [low, high] = new Int32Array(Float64Array.of(seed + 0).buffer);
  let [a, b, c, counter] = [0, low, high, 1];
  // Chris Doty-Humphrey's "small fast counting" generator, in its 32-bit form.
  const next = (): number => {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  };
  for (let i = 0; i < 16; i++) next();
  return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}
