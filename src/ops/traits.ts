/** Facts about operators that their schemas do not hold. */

const RANDOM = new Set([
  'Bernoulli',
  'Dropout',
  'Multinomial',
  'RandomNormal',
  'RandomNormalLike',
  'RandomUniform',
  'RandomUniformLike',
]);

/** Whether two runs on the same inputs may differ. Such a node is never folded or merged. */
export function isRandom(domain: string, opType: string): boolean {
  return domain === '' && RANDOM.has(opType);
}
