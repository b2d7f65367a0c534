/** A complex input is saved as floats with a last axis of 2. Its doc string tells it from a real one of that shape. */
import type { Value } from '../ir/index.js';

const NOTE = 'Complex: the last axis holds the real and imaginary parts.';

export function markComplex(input: Value): void {
  input.extras = { ...input.extras, docString: NOTE };
}

export function isMarkedComplex({ extras, shape }: Value): boolean {
  return extras?.docString === NOTE && shape?.at(-1) === 2;
}
