/** A picture in Graphviz's DOT language. Text from the model appears only inside labels. */
import { escapeHtml } from '../../ir/index.js';
import { FILLS, type Arrow, type Box, type Frame, type Picture } from './picture.js';

/** Text for an HTML-like label. Graphviz reads `\N` and its like even there, unless the backslash is doubled. */
function escape(text: string): string {
  return escapeHtml(text).replaceAll('\\', '\\\\');
}

function boxLine({ id, kind, title, lines }: Box): string {
  const details = lines.map((line) => `<br/><font point-size="9">${escape(line)}</font>`).join('');
  const isNode = kind === 'node' || kind === 'control';
  const style = kind === 'captured' ? 'filled,rounded,dashed' : isNode ? 'filled' : 'filled,rounded';
  return `${id} [label=<<b>${escape(title)}</b>${details}>, style="${style}", fillcolor="${FILLS[kind]}"];`;
}

function arrowLine({ from, to, label, dashed }: Arrow): string {
  const looks = dashed ? ' [style=dashed]' : label && ` [label=< ${escape(label)}>]`;
  return `  ${from.id} -> ${to.id}${looks};`;
}

function writeFrame({ boxes, frames }: Frame, indent: string, lines: string[]): void {
  for (const box of boxes) lines.push(indent + boxLine(box));
  for (const frame of frames) {
    lines.push(
      `${indent}subgraph cluster_${frame.id} {`,
      `${indent}  label=<<i>${escape(frame.title) || '?'}</i>>;`,
    );
    writeFrame(frame, `${indent}  `, lines);
    lines.push(`${indent}}`);
  }
}

export function toDot({ root, arrows }: Picture): string {
  // Layout cannot measure the viewer's font, but all monospaced ones are equally wide.
  const lines = [
    'digraph model {',
    '  graph [fontname="Courier", fontsize=11, labeljust=l, style=rounded, color="#8a6bb1", newrank=true, ranksep=0.25, nodesep=0.3];',
    '  node [fontname="Courier", fontsize=11, shape=box, color="#667085", height=0.3, margin="0.1,0.06"];',
    '  edge [fontname="Courier", fontsize=9, color="#667085", fontcolor="#475467", arrowsize=0.6];',
  ];
  writeFrame(root, '  ', lines);
  return lines.concat(arrows.map(arrowLine), '}\n').join('\n');
}
