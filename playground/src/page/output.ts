/** The pane of logs, results and errors. */
import type { Entry } from '../messages.js';
import { byId, textElement } from './elements.js';

function blockFor({ kind, title, text, line }: Entry, goTo: (line: number) => void): HTMLElement {
  const block = Object.assign(document.createElement('div'), { className: `entry ${kind}` });
  if (title) block.append(textElement('strong', title));
  if (line) block.append(Object.assign(textElement('button', `line ${line}`), { onclick: () => goTo(line) }));
  block.append(textElement('pre', text));
  return block;
}

/** Replaces the output. An error comes first, where logs cannot push it out of sight. */
export function showOutput(entries: readonly Entry[], goTo: (line: number) => void): void {
  const sorted = entries.toSorted((a, b) => Number(b.kind === 'error') - Number(a.kind === 'error'));
  const blocks = sorted.map((entry) => blockFor(entry, goTo));
  if (blocks.length === 0) {
    blocks.push(
      textElement(
        'p',
        'Run the model, or verify it against its function. Drop an .onnx file anywhere to see it.',
      ),
    );
  }
  byId('output').replaceChildren(...blocks);
  byId('output').scrollTop = 0;
}
