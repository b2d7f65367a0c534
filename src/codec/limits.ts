import { LimitError } from '../ir/errors.js';

/** What a file may hold. docs/limits.md lists these. */
export const FILE_LIMITS = {
  /** Bytes in one protobuf message. Larger models keep their weights in external data. */
  messageBytes: 2 ** 31 - 1,
  /** Bytes in one tensor: the longest typed array of Node 20. */
  tensorBytes: 2 ** 32,
  /** Bytes in one string, which JS must be able to hold. */
  textBytes: 2 ** 28,
  rank: 128,
  /** Levels of graphs within graphs, and of types within types. */
  nesting: 100,
  // Each of these takes far more memory than its two bytes in a file.
  nodes: 2_000_000,
  graphs: 100_000,
  tensors: 1_000_000,
  /** Outputs of nodes, and declarations of values. */
  values: 4_000_000,
  unknownFields: 5_000_000,
  /** Messages and strings in all. */
  parts: 20_000_000,
  /** The items of all attributes together. */
  attributeItems: 100_000_000,
} as const;

const UNITS: Record<keyof typeof FILE_LIMITS, string> = {
  messageBytes: 'bytes in one file, external data aside',
  tensorBytes: 'bytes in one tensor',
  textBytes: 'bytes in one string',
  rank: 'dimensions',
  nesting: 'levels of nesting',
  nodes: 'nodes',
  graphs: 'graphs and functions',
  tensors: 'tensors',
  values: 'values',
  unknownFields: 'unknown fields',
  parts: 'messages and strings',
  attributeItems: 'items in attributes',
};

/** Throws if `count` is past a limit. `subject` says what has that many. */
export function requireWithin(limit: keyof typeof FILE_LIMITS, count: number, subject: string): void {
  if (count <= FILE_LIMITS[limit]) return;
  const most = FILE_LIMITS[limit].toLocaleString('en-US');
  throw new LimitError(`${subject} is past the limit of ${most} ${UNITS[limit]}.`);
}
