/** What the codec keeps in `Extras.wire`: all that a message said and the IR has no place for. */
import type { Extras } from '../ir/extras.js';
import type { Graph } from '../ir/graph.js';
import type { ValueType } from '../ir/type.js';
import type { MessageKind } from './fields.js';

/**
 * A field as the file had it, tag included: one that we do not know or use, or one with a value that the IR does
 * not tell from an absent one. It is written back in its place, unless the IR now has a value for that field.
 */
export interface KeptField {
  readonly field: number;
  /** The whole file. A view of the field alone would take twice the memory. */
  readonly source: Uint8Array;
  readonly start: number;
  readonly end: number;
}

/** One key and value of a list such as metadata. It has extras only if the file put other fields in it. */
export type Entry = readonly [key: string, value: string] & { readonly extras?: Extras };

/** One `ValueInfoProto`. A file may declare a value several times, and differently. */
export interface Declaration {
  readonly name: string;
  readonly type: ValueType | undefined;
  readonly extras: Extras | undefined;
  /** The value of that name as it was loaded, if there was one. */
  loaded?: {
    readonly type: ValueType | undefined;
    readonly extras: Extras | undefined;
    /** Whether the graph that declares it also defines it. */
    readonly local: boolean;
  };
}

/** One opset import. A file may import a domain twice. */
export interface OpsetImport {
  readonly domain: string;
  readonly version: number;
  readonly extras: Extras | undefined;
}

/** One `TrainingInfoProto`. Its graphs are decoded because they may hold external data. */
export interface Training {
  readonly initialization: Graph | undefined;
  readonly algorithm: Graph | undefined;
  readonly extras: Extras | undefined;
}

/** What particular messages keep beside their fields. */
export interface WireDetails {
  /** Model, function. */
  readonly opsets?: readonly OpsetImport[];
  /** Model. */
  readonly training?: readonly Training[];
  /** Graph: the declarations of its outputs, and its `value_info`. */
  readonly outputs?: readonly Declaration[];
  readonly valueInfo?: readonly Declaration[];
  /** Graph: the file gave one name to two values or nodes. */
  readonly repeatsNames?: boolean;
  /** Tensor: its elements were in the field for their type, not in `raw_data`. */
  readonly typed?: boolean;
  /** Tensor: that field's bytes, if they were one packed run of varints. Saving it again then needs no memory. */
  readonly packedRun?: Uint8Array;
  /** Tensor: its `external_data`. */
  readonly external?: readonly Entry[];
  /** Type: the extras of the messages within it. */
  readonly inner?: Extras;
  readonly shape?: Extras;
  readonly dims?: readonly (Extras | undefined)[];
}

/** The content of `Extras.wire`. */
export interface Wire extends WireDetails {
  /** Rewrites pass extras from one object to another, and field numbers hold for one kind of message only. */
  readonly label: string;
  /** In order of field number. */
  readonly kept?: readonly KeptField[];
}

/** What was kept of a message, if the extras came from that kind of message. */
export function wireOf(kind: MessageKind, extras: Extras | undefined): Wire | undefined {
  const wire = extras?.wire as Wire | undefined;
  return wire?.label === kind.label ? wire : undefined;
}

/** The extras with more kept in them. */
export function withDetails(kind: MessageKind, extras: Extras | undefined, details: WireDetails): Extras {
  return { ...extras, wire: { label: kind.label, ...wireOf(kind, extras), ...details } satisfies Wire };
}
