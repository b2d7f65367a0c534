/** A notebook that has run, in Jupyter's format 4.5. */
import { posix } from 'node:path';
import type { Cell, Output } from './cells.js';

const METADATA = {
  kernelspec: { name: 'deno', display_name: 'Deno', language: 'typescript' },
  language_info: { name: 'typescript', file_extension: '.ts', mimetype: 'text/x.typescript' },
};

/** Jupyter keeps text as a list of lines, which gives readable diffs. */
const linesOf = (text: string): string[] => text.split(/(?<=\n)/);

const outputOf = (output: Output): object =>
  typeof output === 'string'
    ? { output_type: 'stream', name: 'stdout', text: linesOf(output) }
    : { output_type: 'display_data', data: output, metadata: {} };

/** `home` leads from the `.ipynb` to the folder of its source, where its relative imports start. */
export function toIpynb(cells: Cell[], home: string): string {
  const moved = (code: string): string =>
    code.replace(
      /^(import [^;]*? from ')(\.[^']*)';$/gm,
      (_, start: string, path: string) => `${start}${posix.join(home, path).replace(/\.js$/, '.ts')}';`,
    );
  let count = 0;
  const written = cells.map(({ kind, text, outputs }, i) => ({
    id: `cell-${i + 1}`,
    cell_type: kind,
    metadata: {},
    ...(kind === 'code'
      ? { source: linesOf(moved(text)), execution_count: ++count, outputs: outputs.map(outputOf) }
      : { source: linesOf(text) }),
  }));
  const notebook = { nbformat: 4, nbformat_minor: 5, metadata: METADATA, cells: written };
  return `${JSON.stringify(notebook, null, 1)}\n`;
}
