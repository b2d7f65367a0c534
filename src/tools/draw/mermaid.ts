/** A picture as a Mermaid flowchart. Text from the model appears only inside quoted labels. */
import { FILLS, type Arrow, type Box, type Frame, type Picture } from './picture.js';

/**
 * Mermaid reads a label as Markdown and HTML, and looks for keywords even inside quotes. So all but plainly harmless
 * characters become entity codes: `.`, `-` and `_` stay only within a word or a number.
 */
const SPECIAL =
  /[^\p{L}\p{N} ,/=?[\]._-]|[.-](?![\p{L}\p{N}])|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=direction) /gu;

const escape = (text: string): string => text.replace(SPECIAL, (c) => `#${c.codePointAt(0)};`);

function boxLine({ id, kind, title, lines }: Box): string {
  const label = `"${[`<b>${escape(title)}</b>`, ...lines.map(escape)].join('<br/>')}"`;
  return `${id}${kind === 'node' || kind === 'control' ? `[${label}]` : `(${label})`}:::${kind}Box`;
}

function arrowLine({ from, to, label, dashed }: Arrow): string {
  return `  ${from.id} ${dashed ? '-.->' : '-->'}${label && `|"${escape(label)}"|`} ${to.id}`;
}

function writeFrame({ boxes, frames }: Frame, indent: string, lines: string[]): void {
  for (const box of boxes) lines.push(indent + boxLine(box));
  for (const frame of frames) {
    lines.push(`${indent}subgraph ${frame.id}["${escape(frame.title) || '?'}"]`);
    writeFrame(frame, `${indent}  `, lines);
    lines.push(`${indent}end`);
  }
}

export function toMermaid({ root, arrows }: Picture): string {
  const lines = ['flowchart TD'];
  writeFrame(root, '  ', lines);
  const styles = Object.entries(FILLS).map(
    ([kind, fill]) =>
      `  classDef ${kind}Box fill:${fill},stroke:#667085,color:#000${kind === 'captured' ? ',stroke-dasharray:4' : ''}`,
  );
  return `${lines.concat(arrows.map(arrowLine), styles).join('\n')}\n`;
}
