import type { Tensor } from './tensor.js';

function hashOf(tensor: Tensor): number {
  let hash = 0x811c9dc5;
  const mix = (byte: number): void => {
    hash = Math.imul(hash ^ byte, 0x01000193);
  };
  if (tensor.dtype !== 'string') {
    const { bytes } = tensor;
    for (let i = 0; i < bytes.length; i++) mix(bytes[i]);
  } else {
    for (const text of tensor.data as readonly string[]) {
      for (let i = 0; i < text.length; i++) mix(text.charCodeAt(i));
      mix(0);
    }
  }
  return hash;
}

/** Whether two tensors have the same type, shape and bits. So NaN equals NaN, and 0 differs from -0. */
export function tensorsEqual(a: Tensor, b: Tensor): boolean {
  if (a === b) return true;
  if (a.dtype !== b.dtype || a.shape.length !== b.shape.length) return false;
  if (a.shape.some((dim, i) => dim !== b.shape[i])) return false;
  const [x, y] = a.dtype === 'string' ? [a.data, b.data] : [a.bytes, b.bytes];
  for (let i = 0; i < x.length; i++) if (x[i] !== y[i]) return false;
  return true;
}

/** A map whose keys are tensors, compared by content. */
export class TensorTable<T> {
  readonly #byIdentity = new Map<Tensor, T>();
  readonly #byHash = new Map<number, Tensor[]>();

  /** The entry of an equal tensor, or else a new one from `make`. */
  intern(tensor: Tensor, make: () => T): T {
    const known = this.#byIdentity.get(tensor);
    if (known !== undefined) return known;
    const hash = hashOf(tensor);
    const bucket = this.#byHash.get(hash) ?? [];
    const twin = bucket.find((other) => tensorsEqual(tensor, other));
    if (twin) return this.#byIdentity.get(twin)!;
    const entry = make();
    bucket.push(tensor);
    this.#byHash.set(hash, bucket);
    this.#byIdentity.set(tensor, entry);
    return entry;
  }
}
