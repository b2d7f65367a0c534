/** Finds what a reader that stops at IR 8, as onnx-proto does, would drop from a model. */
import { MessageReader } from './reader.js';

/** For each message of IR 8, its fields: the message that each holds, `text`, or `data` for any other value. */
const KNOWN: Record<string, Record<number, string>> = {
  // prettier-ignore
  model: {
    1: 'data', 2: 'text', 3: 'text', 4: 'text', 5: 'data', 6: 'text', 7: 'graph', 8: 'opset import', 14: 'entry',
    20: 'training info', 25: 'function',
  },
  'opset import': { 1: 'text', 2: 'data' },
  entry: { 1: 'text', 2: 'text' },
  'training info': { 1: 'graph', 2: 'graph', 3: 'entry', 4: 'entry' },
  function: {
    1: 'text',
    4: 'text',
    5: 'text',
    6: 'text',
    7: 'node',
    8: 'text',
    9: 'opset import',
    10: 'text',
  },
  // prettier-ignore
  graph: {
    1: 'node', 2: 'text', 5: 'tensor', 10: 'text', 11: 'value', 12: 'value', 13: 'value', 14: 'annotation',
    15: 'sparse tensor',
  },
  annotation: { 1: 'text', 2: 'entry' },
  node: { 1: 'text', 2: 'text', 3: 'text', 4: 'text', 5: 'attribute', 6: 'text', 7: 'text' },
  // prettier-ignore
  attribute: {
    1: 'text', 2: 'data', 3: 'data', 4: 'data', 5: 'tensor', 6: 'graph', 7: 'data', 8: 'data', 9: 'data',
    10: 'tensor', 11: 'graph', 13: 'text', 14: 'type', 15: 'type', 20: 'data', 21: 'text', 22: 'sparse tensor',
    23: 'sparse tensor',
  },
  // prettier-ignore
  tensor: {
    1: 'data', 2: 'data', 3: 'segment', 4: 'data', 5: 'data', 6: 'data', 7: 'data', 8: 'text', 9: 'data',
    10: 'data', 11: 'data', 12: 'text', 13: 'entry', 14: 'data',
  },
  segment: { 1: 'data', 2: 'data' },
  'sparse tensor': { 1: 'tensor', 2: 'tensor', 3: 'data' },
  value: { 1: 'text', 2: 'type', 3: 'text' },
  type: {
    1: 'tensor type',
    4: 'container type',
    5: 'map type',
    6: 'text',
    8: 'tensor type',
    9: 'container type',
  },
  'tensor type': { 1: 'data', 2: 'shape' },
  'container type': { 1: 'type' },
  'map type': { 1: 'data', 2: 'type' },
  shape: { 1: 'dimension' },
  dimension: { 1: 'data', 2: 'text', 3: 'text' },
};

/** What later versions added. */
const LATER: Record<string, Record<number, string>> = {
  model: { 26: 'device configurations' },
  function: { 11: 'attribute defaults', 12: 'value types', 13: 'overload', 14: 'metadata' },
  graph: { 16: 'metadata' },
  node: { 8: 'overload', 9: 'metadata', 10: 'device configurations' },
  tensor: { 16: 'metadata' },
  value: { 4: 'metadata' },
  type: { 7: 'opaque kind' },
};

/** Each kind of thing in an encoded model that IR 8's messages cannot hold, such as "a node's metadata". */
export function lostUnderIr8(bytes: Uint8Array): string[] {
  const reader = new MessageReader(bytes);
  const lost = new Set<string>();
  const visit = (label: string): void =>
    reader.scan({ label }, (field) => {
      const content = KNOWN[label][field];
      const lose = (what: string): unknown =>
        lost.add(`${/^[aeiou]/.test(label) ? 'an' : 'a'} ${label}'s ${what}`);
      if (content === undefined) {
        const later = LATER[label]?.[field];
        // An empty overload says no more than an absent one.
        if (later !== 'overload' || reader.text() !== '') lose(later ?? `unknown field ${field}`);
      } else if (content === 'text') {
        if (typeof reader.textOrBytes() !== 'string') lose('text that is not UTF-8');
      } else if (content !== 'data') reader.within(() => visit(content));
    });
  reader.root(() => visit('model'));
  return [...lost];
}
