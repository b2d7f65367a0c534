/** The same calls without protobufjs, which as CommonJS goes into a bundle whole: 12 KB gzipped. */
const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const utf8 = {
  read: (bytes: Uint8Array, start: number, end: number): string => decoder.decode(bytes.subarray(start, end)),
  length: (text: string): number => encoder.encode(text).length,
  write: (text: string, bytes: Uint8Array, at: number): number =>
    encoder.encodeInto(text, bytes.subarray(at)).written,
};

export class Writer {
  /** Subclasses may give more than is asked for, or refuse. */
  static alloc(size: number): Uint8Array {
    return new Uint8Array(size);
  }

  buf: Uint8Array = new Uint8Array(128);
  pos = 0;
  /** Where the length of each open message goes. */
  readonly #forks: number[] = [];

  uint32(value: number): this {
    this.#reserve(5);
    for (; value > 0x7f; value >>>= 7) this.buf[this.pos++] = value | 0x80;
    this.buf[this.pos++] = value;
    return this;
  }

  int64(value: number | { low: number; high: number }): this {
    const whole =
      typeof value === 'number' ? BigInt(value) : (BigInt(value.high) << 32n) | BigInt(value.low >>> 0);
    let bits = BigInt.asUintN(64, whole);
    this.#reserve(10);
    for (; bits > 0x7fn; bits >>= 7n) this.buf[this.pos++] = Number(bits & 0x7fn) | 0x80;
    this.buf[this.pos++] = Number(bits);
    return this;
  }

  uint64(value: number): this {
    return this.int64(value);
  }

  float(value: number): this {
    this.#reserve(4);
    new DataView(this.buf.buffer).setFloat32(this.pos, value, true);
    this.pos += 4;
    return this;
  }

  raw(bytes: Uint8Array): this {
    this.#reserve(bytes.length);
    this.buf.set(bytes, this.pos);
    this.pos += bytes.length;
    return this;
  }

  bytes(bytes: Uint8Array): this {
    return this.uint32(bytes.length).raw(bytes);
  }

  string(text: string): this {
    return this.bytes(encoder.encode(text));
  }

  /** Opens a message, leaving one byte for its length. */
  fork(): this {
    this.#forks.push(this.pos);
    return this.uint32(0);
  }

  /** Goes back to where the open message's length belongs. */
  reset(): this {
    this.pos = this.#forks.pop()!;
    return this;
  }

  /** Closes a message, moving its content along if the length takes more than one byte. */
  ldelim(): this {
    this.#reserve(5);
    const end = this.pos;
    const start = this.reset().pos + 1;
    const length = end - start;
    const extra = Math.floor((31 - Math.clz32(length | 1)) / 7);
    if (extra > 0) this.buf.copyWithin(start + extra, start, end);
    this.uint32(length).pos = end + extra;
    return this;
  }

  finish(): Uint8Array {
    return this.buf.subarray(0, this.pos);
  }

  #reserve(count: number): void {
    const needed = this.pos + count;
    if (needed <= this.buf.length) return;
    const { buf } = this;
    this.buf = (this.constructor as typeof Writer).alloc(Math.max(needed, Math.min(2 * buf.length, 2 ** 30)));
    this.buf.set(buf);
  }
}
