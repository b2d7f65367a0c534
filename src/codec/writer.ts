import protobuf from 'protobufjs/minimal.js';
import { ModelError } from '../ir/errors.js';
import type { Extras } from '../ir/extras.js';
import { ENTRY, WireType, type MessageKind } from './fields.js';
import { FILE_LIMITS, requireWithin } from './limits.js';
import { escapedBytes, isWellFormed } from './text.js';
import { wireOf, type Entry, type KeptField } from './wire.js';

/** Bytes of known length, produced piece by piece so that weights are never held twice. */
export interface ByteStream {
  readonly byteLength: number;
  chunks(): Iterable<Uint8Array>;
}

/** The bytes of a message. */
export interface MessageStream extends ByteStream {
  /** How deep the messages inside it nest. */
  readonly depth: number;
}

/** Bytes that belong at a place in the buffer, and are fetched only when the output is produced. */
interface Insertion {
  readonly at: number;
  readonly read: () => Uint8Array;
}

/** Below this, copying bytes into the buffer costs less than a chunk of their own. */
const DEFERRED_BYTES = 4096;

/** protobufjs doubles its buffer in 32-bit arithmetic, so past 1 GiB it would copy it at every write. */
class GrowingWriter extends protobuf.Writer {
  static override alloc(size: number): Uint8Array {
    requireWithin('messageBytes', size, 'the model');
    return new Uint8Array(size < 2 ** 30 ? size : FILE_LIMITS.messageBytes);
  }
}

/**
 * Writes protobuf messages. Write each message's fields in ascending order: the fields kept from a file are
 * merged in by number.
 */
export class MessageWriter {
  readonly #writer = new GrowingWriter();
  readonly #insertions: Insertion[] = [];
  #insertedBytes = 0;
  #depth = 0;
  /** The open message's kept fields that are still to be written, last first. */
  #kept: KeptField[] | undefined;
  // For each enclosing message. Two flat stacks, so that a message allocates nothing.
  readonly #outerKept: (KeptField[] | undefined)[] = [];
  readonly #outerInserted: number[] = [];

  /** Starts the outermost message. */
  constructor(kind: MessageKind, extras: Extras | undefined) {
    this.#kept = wireOf(kind, extras)?.kept?.toReversed();
  }

  /** Opens a message in a field of the current one. */
  begin(field: number, kind?: MessageKind, extras?: Extras): void {
    this.#tag(field, WireType.delimited).fork();
    this.#depth = Math.max(this.#depth, this.#outerKept.push(this.#kept));
    this.#outerInserted.push(this.#insertedBytes);
    this.#kept = kind && extras && wireOf(kind, extras)?.kept?.toReversed();
  }

  end(): void {
    if (this.#kept) this.#writeKept(Infinity);
    this.#kept = this.#outerKept.pop();
    const inserted = this.#insertedBytes - this.#outerInserted.pop()!;
    if (inserted === 0) this.#writer.ldelim();
    else this.#endAroundInsertions(inserted);
  }

  /** Forgets the open message's kept values of a field. */
  drop(field: number): void {
    this.#kept &&= this.#kept.filter((kept) => kept.field !== field);
  }

  text(field: number, text: string): void {
    const writer = this.#tag(field, WireType.delimited);
    const start = writer.pos;
    writer.string(text);
    // Short ASCII, which is nearly every name, shows in the length and needs no second look.
    if (writer.pos - start === text.length + 1 || isWellFormed(text)) return;
    writer.pos = start;
    writer.bytes(escapedBytes(text));
  }

  /** Leaves empty text out. */
  optionalText(field: number, text: string | undefined): void {
    if (text) this.text(field, text);
  }

  bytes(field: number, bytes: Uint8Array): void {
    this.#tag(field, WireType.delimited).bytes(bytes);
  }

  /** Bytes that, if they are many, are not read or copied until the output is produced. */
  deferredBytes(field: number, length: number, read: () => Uint8Array): void {
    if (length < DEFERRED_BYTES) return this.bytes(field, read());
    writeInt64(this.#tag(field, WireType.delimited), length);
    this.#insert(this.#writer.pos, length, read);
  }

  int(field: number, value: number | bigint): void {
    writeInt64(this.#tag(field, WireType.varint), value);
  }

  float(field: number, value: number): void {
    this.#tag(field, WireType.fixed32).float(value);
  }

  /** A packed list of integers. A uint64 has the bits of the int64 that it wraps to. */
  packedInts(field: number, values: ArrayLike<number | bigint>): void {
    const depth = this.#depth;
    this.begin(field);
    // A packed list is framed like a message, but is none.
    this.#depth = depth;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      writeInt64(this.#writer, typeof value === 'bigint' ? BigInt.asIntN(64, value) : value);
    }
    this.end();
  }

  entries(field: number, entries: readonly Entry[] | undefined): void {
    if (!entries) return;
    for (const entry of entries) {
      this.begin(field, ENTRY, entry.extras);
      this.text(ENTRY.key, entry[0]);
      this.text(ENTRY.value, entry[1]);
      this.end();
    }
  }

  /** Ends the outermost message. */
  finish(): MessageStream {
    if (this.#kept) this.#writeKept(Infinity);
    const buffer = this.#writer.finish(true);
    const insertions = this.#insertions.sort((a, b) => a.at - b.at);
    return {
      byteLength: buffer.length + this.#insertedBytes,
      depth: this.#depth,
      *chunks() {
        let done = 0;
        for (const { at, read } of insertions) {
          yield buffer.subarray(done, at);
          yield read();
          done = at;
        }
        yield buffer.subarray(done);
      },
    };
  }

  #tag(field: number, wireType: number): protobuf.Writer {
    if (this.#kept) this.#writeKept(field);
    return this.#writer.uint32((field << 3) | wireType);
  }

  /** Writes the kept fields that come before `field`, and drops those that it replaces. */
  #writeKept(field: number): void {
    const kept = this.#kept!;
    while (kept.length > 0 && kept[kept.length - 1].field <= field) {
      const next = kept.pop()!;
      if (next.field < field) this.#writer.raw(next.source.subarray(next.start, next.end));
    }
  }

  #insert(at: number, length: number, read: () => Uint8Array): void {
    this.#insertions.push({ at, read });
    this.#insertedBytes += length;
  }

  /** `ldelim` would move the content to fit its length in. Here the length becomes an insertion instead. */
  #endAroundInsertions(inserted: number): void {
    const writer = this.#writer;
    const end = writer.pos;
    const slot = writer.reset().pos;
    writer.pos = end;
    const length = new protobuf.Writer().uint64(end - slot - 1 + inserted).finish();
    // `fork` left room for one byte, which takes the last.
    writer.buf[slot] = length[length.length - 1];
    this.#insert(slot, length.length - 1, () => length.subarray(0, -1));
  }
}

function writeInt64(writer: protobuf.Writer, value: number | bigint): void {
  if (typeof value === 'number' && Number.isSafeInteger(value)) {
    if (value >>> 0 === value) writer.uint32(value);
    else writer.int64(value);
    return;
  }
  const whole = typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value) : undefined;
  if (whole === undefined || BigInt.asIntN(64, whole) !== whole) {
    throw new ModelError(`cannot store ${value} where ONNX takes a 64-bit integer.`);
  }
  writer.int64({ low: Number(BigInt.asIntN(32, whole)), high: Number(whole >> 32n), unsigned: false });
}

/** A stream's bytes in one array. */
export function joinChunks(stream: ByteStream): Uint8Array {
  const bytes = new Uint8Array(stream.byteLength);
  let at = 0;
  for (const chunk of stream.chunks()) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
