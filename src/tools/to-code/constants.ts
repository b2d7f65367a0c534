/** Tensors as TypeScript: as numbers where they are few and read back exactly, and otherwise as bytes. */
import {
  ELEMENTS,
  hasJsForm,
  LimitError,
  Tensor,
  tensorsEqual,
  type Scalar,
  type SparseTensor,
} from '../../ir/index.js';
import { list, number, object, shape, text } from './literals.js';

/** A tensor of more elements is written as bytes. */
const MAX_LISTED = 64;
/** Code is one string, and engines limit the length of those. */
const MAX_INLINE_BYTES = 2 ** 27;
/** The most that Node reads as one file. */
const MAX_FILE_BYTES = 2 ** 31 - 1;

function base64(bytes: Uint8Array): string {
  const pieces: string[] = [];
  // A multiple of three, so that only the last piece is padded.
  const step = 3 * 1024;
  for (let start = 0; start < bytes.length; start += step)
    pieces.push(btoa(String.fromCharCode(...bytes.subarray(start, start + step))));
  return pieces.join('');
}

/** The elements as code, unless that would lose something, such as the payload of a NaN. */
function listed(tensor: Tensor): string | undefined {
  const { dtype, size } = tensor;
  if (dtype === 'string') return list((tensor.data as readonly string[]).map(text));
  if (size > MAX_LISTED || !hasJsForm(dtype) || ELEMENTS[dtype].kind === 'complex') return undefined;
  const values = Array.from(tensor.values() as ArrayLike<number | bigint>);
  const plain: Scalar[] = values.map((value) => (Number.isNaN(value) ? NaN : value));
  if (!tensorsEqual(Tensor.of(dtype, tensor.shape, plain), tensor)) return undefined;
  return list(
    values.map((value) => (dtype === 'bool' ? String(value === 1) : number(value, dtype === 'float32'))),
  );
}

/** Writes the tensors of one module, and gathers the bytes that go beside it. */
export class Constants {
  readonly #pieces: Tensor[] = [];
  #decodes = false;
  #inlineBytes = 0;
  #fileBytes = 0;

  /** @param file The name of the side file. Without one, all bytes go in the code. */
  constructor(readonly file?: string) {}

  /** What the builder takes for this constant. */
  code(data: Tensor | SparseTensor): string {
    const size = ['shape', shape(data.shape)] as const;
    if (!(data instanceof Tensor))
      return object([['values', this.code(data.values)], ['indices', this.code(data.indices)], size]);
    const elements = listed(data);
    return object([
      ['dtype', text(data.dtype)],
      size,
      elements ? ['data', elements] : ['bytes', this.#bytes(data)],
    ]);
  }

  imports(): string[] {
    // Built from parts, so that no bundler takes it for an import of ours.
    return this.#fileBytes > 0 ? [`import { readFileSync } from ${text(['node', 'fs'].join(':'))};`] : [];
  }

  definitions(): string[] {
    const lines: string[] = [];
    if (this.#fileBytes > 0)
      lines.push(
        `const weights = readFileSync(new URL(${text(`./${encodeURIComponent(this.file!)}`)}, import.meta.url));`,
      );
    if (this.#decodes)
      lines.push('const decode = (base64: string) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));');
    return lines;
  }

  /** The content of the side file. */
  weights(): Uint8Array {
    const all = new Uint8Array(this.#fileBytes);
    let offset = 0;
    for (const { bytes } of this.#pieces) {
      all.set(bytes, offset);
      offset += bytes.length;
    }
    return all;
  }

  #bytes(tensor: Tensor): string {
    const { length } = tensor.bytes;
    if (this.file !== undefined && tensor.size > MAX_LISTED) {
      this.#fileBytes += length;
      if (this.#fileBytes > MAX_FILE_BYTES)
        throw new LimitError('the weights are past the limit of 2 GiB for a side file.');
      this.#pieces.push(tensor);
      return `weights.subarray(${this.#fileBytes - length}, ${this.#fileBytes})`;
    }
    if ((this.#inlineBytes += length) > MAX_INLINE_BYTES)
      throw new LimitError(
        'the weights are past the limit of 128 MiB for code. Put them in a side file, with toCodeWithWeights.',
      );
    this.#decodes = true;
    return `decode('${base64(tensor.bytes)}')`;
  }
}
