import { printable } from '../ir/index.js';

/** One long name would otherwise pad every row to its length. */
const MAX_PADDING = 48;

/** Rows as indented lines with aligned columns. Whatever could steer a terminal is written as an escape. */
export function tableLines(rows: readonly (readonly (string | number)[])[]): string[] {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of cells)
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, Math.min(cell.length, MAX_PADDING))));
  return cells.map((row) => `  ${row.map((cell, i) => cell.padEnd(widths[i])).join('  ')}`.trimEnd());
}

/** A title and its table, or nothing if there are no rows. */
export function section(title: string, rows: readonly (readonly (string | number)[])[]): string[] {
  return rows.length > 0 ? [`${title}:`].concat(tableLines(rows)) : [];
}

/** `1 node`, `2,000 nodes`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
