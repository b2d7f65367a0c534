import protobuf from 'protobufjs/minimal.js';
import { FormatError } from '../ir/errors.js';
import type { Extras } from '../ir/extras.js';
import { ENTRY, WireType, type MessageKind } from './fields.js';
import { requireWithin } from './limits.js';
import { decodeText, strictText } from './text.js';
import { type Entry, type KeptField, type Wire } from './wire.js';

/** Bytes that are not protobuf, or not the message that was expected. */
export class MalformedError extends FormatError {
  constructor(
    message: string,
    /** Whether the bytes end in the middle of a field. */
    readonly cutShort = false,
  ) {
    super(message);
  }
}

/** Reads one field's value. Returns false to have the field kept as it is, whether it was read or not. */
export type FieldHandler = (field: number) => boolean | void;

const NONE_COUNTED = {
  nodes: 0,
  graphs: 0,
  tensors: 0,
  values: 0,
  unknownFields: 0,
  parts: 0,
  attributeItems: 0,
};

/** Reads protobuf messages field by field. Nothing is allocated on the word of a length. */
export class MessageReader {
  readonly #reader: protobuf.Reader;
  readonly #bytes: Uint8Array;
  #tag = 0;
  #label = '';
  #depth = 0;
  readonly #counts = { ...NONE_COUNTED };

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#reader = new protobuf.Reader(bytes);
  }

  /** Whether the current field has a length: a message, a string or a packed list. */
  get delimited(): boolean {
    return (this.#tag & 7) === WireType.delimited;
  }

  /** Runs `read` on the whole input, and turns protobufjs's complaints into ours. */
  root<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      const fromProtobuf =
        error instanceof Error && /^(index out of range|invalid|illegal|max depth)/.test(error.message);
      if (!fromProtobuf) throw error;
      const { pos } = this.#reader;
      const ranOut = error instanceof RangeError && this.#depth === 0;
      throw new MalformedError(
        `the field at byte ${pos} ${ranOut ? 'is incomplete' : 'is not valid protobuf'}`,
        ranOut,
      );
    }
  }

  /** Runs `read` on the content of the current field. */
  within<T>(read: () => T): T {
    const reader = this.#reader;
    const [outerEnd, outerTag, outerLabel] = [reader.len, this.#tag, this.#label];
    reader.len = this.#end();
    this.count('parts');
    this.#depth++;
    const result = read();
    this.#depth--;
    reader.pos = reader.len;
    reader.len = outerEnd;
    this.#tag = outerTag;
    this.#label = outerLabel;
    return result;
  }

  /** Reads the current field as a message. */
  message(kind: MessageKind, handle: FieldHandler): Extras | undefined {
    return this.within(() => this.fields(kind, handle));
  }

  /** Passes over the fields of the current message, skipping those that `visit` does not read, and rewinds. */
  scan(kind: MessageKind, visit: (field: number) => void): void {
    const reader = this.#reader;
    const start = reader.pos;
    while (reader.pos < reader.len) {
      const field = this.#next(kind);
      const valueStart = reader.pos;
      visit(field);
      if (reader.pos === valueStart) this.#skip();
    }
    reader.pos = start;
  }

  /** Like `scan`, but gathers the doc string, the metadata and the fields that `handle` leaves. */
  fields(kind: MessageKind, handle: FieldHandler): Extras | undefined {
    const reader = this.#reader;
    let docString: string | undefined;
    let metadata: Entry[] | undefined;
    let kept: KeptField[] | undefined;
    let fieldStart = reader.pos;
    this.scan(kind, (field) => {
      const valueStart = reader.pos;
      let taken: boolean | void = true;
      if (field === kind.docString) taken = (docString = this.text() || undefined) !== undefined;
      else if (field === kind.metadata) (metadata ??= []).push(this.entry());
      else taken = handle(field);
      if (reader.pos === valueStart) this.#skip();
      if (taken === false) {
        this.count('unknownFields');
        (kept ??= []).push({ field, source: this.#bytes, start: fieldStart, end: reader.pos });
      }
      fieldStart = reader.pos;
    });
    if (!docString && !metadata && !kept) return undefined;
    const wire: Wire | undefined = kept && {
      label: kind.label,
      kept: kept.sort((a, b) => a.field - b.field),
    };
    return { ...(docString && { docString }), ...(metadata && { metadata }), ...(wire && { wire }) };
  }

  /** Refuses a second value for a message field. Protobuf would merge the two, and no exporter means that. */
  once(previous: unknown): void {
    if (previous !== undefined) throw this.#malformed('is given twice');
  }

  /** Counts something that is about to be made against the limit for the whole input. */
  count(what: keyof typeof NONE_COUNTED): void {
    requireWithin(what, ++this.#counts[what], 'the model');
  }

  /** A key and a value. */
  entry(): Entry {
    const entry: [string, string] = ['', ''];
    const extras = this.message(ENTRY, (field) => {
      if (field !== ENTRY.key && field !== ENTRY.value) return false;
      entry[field - ENTRY.key] = this.text();
    });
    return extras ? Object.assign(entry, { extras }) : entry;
  }

  /** A view of the input, not a copy. */
  bytes(): Uint8Array {
    const end = this.#end();
    const start = this.#reader.pos;
    this.#reader.pos = end;
    return this.#bytes.subarray(start, end);
  }

  text(): string {
    const start = this.#passText();
    return decodeText(this.#bytes, start, this.#reader.pos);
  }

  /** Text, or bytes where they are not UTF-8. */
  textOrBytes(): string | Uint8Array {
    const start = this.#passText();
    const end = this.#reader.pos;
    return strictText(this.#bytes, start, end) ?? this.#bytes.slice(start, end);
  }

  /** A signed 64-bit integer: a bigint only beyond 2^53. */
  int(): number | bigint {
    this.#expect(WireType.varint);
    return this.#varint();
  }

  float(): number {
    this.#expect(WireType.fixed32);
    return this.#reader.float();
  }

  /** The integers of a repeated field, packed or not. */
  ints(take: (value: number | bigint) => void): void {
    if (this.delimited) this.#packed(() => take(this.#varint()));
    else take(this.int());
  }

  /** The floats of a repeated field, packed or not. */
  floats(take: (value: number) => void): void {
    if (this.delimited) this.#packed(() => take(this.#reader.float()));
    else take(this.float());
  }

  /** How many integers `ints` would give. */
  countInts(): number {
    if (!this.delimited) return 1;
    const bytes = this.bytes();
    let count = 0;
    for (let i = 0; i < bytes.length; i++) if (bytes[i] < 0x80) count++;
    return count;
  }

  /** The bytes of a repeated field of floats or doubles, packed or not. */
  fixed(width: 4 | 8): Uint8Array {
    if (this.delimited) return this.bytes();
    this.#expect(width === 4 ? WireType.fixed32 : WireType.fixed64);
    const { pos } = this.#reader.skip(width);
    return this.#bytes.subarray(pos - width, pos);
  }

  #packed(readOne: () => void): void {
    const reader = this.#reader;
    this.within(() => {
      while (reader.pos < reader.len) readOne();
    });
  }

  /** protobufjs's own `int64` rounds when an application has turned its Long support off. */
  #varint(): number | bigint {
    const bytes = this.#bytes;
    const start = this.#reader.pos;
    const end = this.#reader.skip().pos;
    if (end - start > 10) throw this.#malformed('holds an integer of more than 64 bits');
    let low = 0;
    let high = 0;
    for (let at = end - 1; at >= start; at--) {
      high = (high << 7) | (low >>> 25);
      low = (low << 7) | (bytes[at] & 0x7f);
    }
    const value = high * 2 ** 32 + (low >>> 0);
    return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low >>> 0);
  }

  #next(kind: MessageKind): number {
    this.#label = kind.label;
    this.#tag = this.#reader.tag();
    if (this.#tag >>> 3 === 0) throw this.#malformed('is not valid protobuf');
    return this.#tag >>> 3;
  }

  #skip(): void {
    if (this.delimited) this.#reader.pos = this.#end();
    else this.#reader.skipType(this.#tag & 7, 0, this.#tag >>> 3);
  }

  /** Moves past a string, and returns where it starts. */
  #passText(): number {
    const end = this.#end();
    const start = this.#reader.pos;
    requireWithin('textBytes', end - start, 'a string');
    this.count('parts');
    this.#reader.pos = end;
    return start;
  }

  /** Reads the current field's length, and returns where its content ends. */
  #end(): number {
    this.#expect(WireType.delimited);
    const reader = this.#reader;
    const length = reader.size();
    const left = reader.len - reader.pos;
    if (length <= left) return reader.pos + length;
    throw this.#malformed(`needs ${length} bytes, and only ${left} are left`, this.#depth === 0);
  }

  #expect(wireType: number): void {
    if ((this.#tag & 7) !== wireType) throw this.#malformed('holds the wrong kind of value');
  }

  #malformed(fault: string, cutShort = false): MalformedError {
    const where = `field ${this.#tag >>> 3} of the ${this.#label} at byte ${this.#reader.pos}`;
    return new MalformedError(`${where} ${fault}`, cutShort);
  }
}
