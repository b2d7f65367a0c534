/** A notebook that has run, as a Markdown page and the files of its figures. */
import { format, resolveConfig } from 'prettier';
import { fileOf } from '../../examples/notebooks/show.js';
import { fenced, type Cell, type Output } from './cells.js';

/** Files by their paths within the folder of pages. */
export type Files = Map<string, string | Buffer>;

const asText = (text: string): string => text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>&~]/g, '\\$&');

/** The page `NAME.md`, with its figures in `NAME/`. `source` is the link to the TypeScript file. */
export async function toMarkdown(name: string, cells: Cell[], source: string): Promise<Files> {
  const files: Files = new Map();
  const block = (output: Output): string => {
    if (typeof output === 'string') return fenced(output.trimEnd(), 'text');
    const { name: file, content } = fileOf(output);
    const path = `${name}/${file}`;
    if (files.has(path))
      throw new Error(`Two figures would be saved as ${path}. Start their captions differently.`);
    files.set(path, content);
    return `![${asText(output['text/plain'])}](${path})`;
  };
  const blocks = cells.flatMap(({ kind, text, outputs }) =>
    kind === 'markdown' ? [text] : [fenced(text, 'ts'), ...outputs.map(block)],
  );
  const footer =
    `\`npm run notebooks\` writes this page and [${name}.ipynb](${name}.ipynb) from [${name}.ts](${source}). ` +
    'See [all the notebooks](../notebooks.md).';
  const style = await resolveConfig(import.meta.filename);
  const page = await format([...blocks, '---', footer].join('\n\n'), { ...style, parser: 'markdown' });
  return files.set(`${name}.md`, page);
}
