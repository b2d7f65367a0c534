/** Real functions that `Math` lacks, to float64 accuracy. */

/** Below this the series of erf converges quickly, and above it the continued fraction of erfc does. */
const CROSSOVER = 2;

/** The error function. */
export function erf(x: number): number {
  if (Math.abs(x) >= CROSSOVER) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  // Every term of this series has the same sign, so nothing cancels.
  let sum = x;
  for (let n = 3, term = x; Math.abs(term) > Math.abs(sum) * 1e-17; n += 2) {
    term *= (2 * x * x) / n;
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** `1 - erf(x)`, without the loss of that subtraction in the tail. */
export function erfc(x: number): number {
  if (!(x >= CROSSOVER)) return 1 - erf(x);
  let fraction = x;
  for (let n = Math.ceil(8 + 240 / (x * x)); n > 0; n--) fraction = x + n / 2 / fraction;
  return Math.exp(-x * x) / (Math.sqrt(Math.PI) * fraction);
}

/** The logistic function. */
export function sigmoid(x: number): number {
  const small = Math.exp(-Math.abs(x));
  return (x < 0 ? small : 1) / (1 + small);
}

/** `log(1 + exp(x))`, without overflow. */
export function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}
