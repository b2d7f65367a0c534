/** Sends what the code logs to the page. */
import { Model, NDArray } from 'onnx-array';
import type { Entry } from '../messages.js';

/** A loop that logs would otherwise flood the page with messages. */
const MAX_LOGS = 100;
const MAX_ITEMS = 100;
const MAX_DEPTH = 3;

/** Any value as short text. */
export function format(value: unknown, depth = 0): string {
  if (typeof value === 'string') return depth === 0 ? value : JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof NDArray || value instanceof Model || value instanceof Error) return String(value);
  if (depth === MAX_DEPTH) return '…';
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)) {
    const list = value as unknown[];
    const items = Array.from(list.slice(0, MAX_ITEMS), (item) => format(item, depth + 1));
    return `[${items.join(', ')}${list.length > MAX_ITEMS ? ', …' : ''}]`;
  }
  const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  const fields = entries
    .slice(0, MAX_ITEMS)
    .map(([key, item]) => `${format(key)}: ${format(item, depth + 1)}`);
  return `{ ${fields.join(', ')}${entries.length > MAX_ITEMS ? ', …' : ''} }`;
}

/** Starts a fresh count of logs, each of which goes to `say`. */
export function captureConsole(say: (entry: Entry) => void): void {
  let count = 0;
  function log(...values: unknown[]): void {
    if (++count <= MAX_LOGS) say({ kind: 'log', text: values.map((value) => format(value)).join(' ') });
    else if (count === MAX_LOGS + 1)
      say({ kind: 'log', text: `… only the first ${MAX_LOGS} logs are shown.` });
  }
  Object.assign(console, { log, info: log, warn: log, error: log, debug: log });
}
