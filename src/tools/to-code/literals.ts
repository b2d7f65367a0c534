/** Plain data as TypeScript. All text from a model passes through `text`. */
import { printable, shortestFloat32, type Extras, type ValueType } from '../../ir/index.js';

/** A property of an object literal: a key and its code. One with no code is left out. */
export type Entry = readonly [key: string, code: string | undefined];

/** A string literal. `<` is escaped before `/` and `!`, so that the code can stand in a page's script too. */
export function text(value: string): string {
  const inner = JSON.stringify(value)
    .slice(1, -1)
    .replace(/\\.|'|<(?=[/!])/g, (match) => ({ '\\"': '"', "'": "\\'", '<': '\\x3c' })[match] ?? match);
  return `'${printable(inner)}'`;
}

/** A number or a bigint, exactly. A float32 gets the fewest digits that give it back. */
export function number(value: number | bigint, isFloat32 = false): string {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? String(value) : `${value}n`;
  if (Object.is(value, -0)) return '-0';
  return String(isFloat32 && Number.isFinite(value) ? shortestFloat32(value) : value);
}

export function list(items: readonly string[]): string {
  return `[${items.join(', ')}]`;
}

/** An object literal. A plain `__proto__` key would set the prototype, so it is computed. */
export function object(entries: readonly Entry[]): string {
  const properties = entries.flatMap(([key, code]) => {
    if (code === undefined) return [];
    return `${key === '__proto__' ? `[${text(key)}]` : /^[A-Za-z_]\w*$/.test(key) ? key : text(key)}: ${code}`;
  });
  return properties.length > 0 ? `{ ${properties.join(', ')} }` : '{}';
}

/** A string literal for an option whose default is empty. */
export function optionalText(value: string | undefined): string | undefined {
  return value ? text(value) : undefined;
}

/** The builder's options for a doc string and metadata. */
export function notes({ docString, metadata = [] }: Extras = {}): Entry[] {
  const keys = Object.keys(Object.fromEntries(metadata));
  // An object would drop repeated keys, and put those that are numbers first.
  const fitsObject = keys.length === metadata.length && keys.every((key, i) => key === metadata[i][0]);
  const pairs = fitsObject
    ? object(metadata.map(([key, value]) => [key, text(value)]))
    : list(metadata.map((pair) => list(pair.map(text))));
  const entries: Entry[] = [
    ['docString', optionalText(docString)],
    ['metadata', metadata.length > 0 ? pairs : undefined],
  ];
  return entries.filter(([, code]) => code !== undefined);
}

export function shape(dims: readonly (number | string | null)[]): string {
  return list(dims.map((dim) => (typeof dim === 'string' ? text(dim) : String(dim))));
}

/** A type as one value. */
export function type(value: ValueType): string {
  const kind: Entry = ['kind', value.kind === 'tensor' ? undefined : text(value.kind)];
  if ('dtype' in value)
    return object([kind, ['dtype', text(value.dtype)], ['shape', value.shape && shape(value.shape)]]);
  if (value.kind === 'opaque')
    return object([kind, ['domain', text(value.domain)], ['name', text(value.name)]]);
  const key = value.kind === 'map' ? text(value.key) : undefined;
  return object([kind, ['key', key], ['element', value.element ? type(value.element) : 'undefined']]);
}
