/** Runs the notebooks, and writes each as a Markdown page and an `.ipynb`. Usage: [--out FOLDER] [NAME...] */
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Command } from 'commander';
import { toIpynb } from './ipynb.js';
import { toMarkdown } from './markdown.js';
import { runNotebook } from './run.js';

const SOURCES = 'examples/notebooks';
const PAGES = 'docs/notebooks';
/** The way from the pages to the sources. */
const HOME = `../../${SOURCES}`;

const all = readdirSync(SOURCES)
  .filter((file) => file.endsWith('.ts') && /^\/\/ %%/m.test(readFileSync(join(SOURCES, file), 'utf8')))
  .map((file) => basename(file, '.ts'));

const command = new Command('npm run notebooks --')
  .argument('[names...]', `any of ${all.join(', ')}; by default all`)
  .option('--out <folder>', 'where to write', PAGES)
  .parse();
const { out } = command.opts<{ out: string }>();
const unknown = command.args.find((name) => !all.includes(name));
if (unknown !== undefined)
  command.error(`There is no notebook "${unknown}". Choose from: ${all.join(', ')}.`);

async function render(name: string): Promise<void> {
  const cells = await runNotebook(join(SOURCES, `${name}.ts`));
  const files = await toMarkdown(name, cells, `${HOME}/${name}.ts`);
  files.set(`${name}.ipynb`, toIpynb(cells, HOME));
  // Figures that the notebook no longer shows must go. Any other folder may hold files that are not ours.
  if (out === PAGES) rmSync(join(out, name), { recursive: true, force: true });
  for (const [file, content] of files) {
    mkdirSync(dirname(join(out, file)), { recursive: true });
    writeFileSync(join(out, file), content);
  }
}

for (const name of command.args.length > 0 ? command.args : all) {
  try {
    await render(name);
    console.log(`Wrote ${join(out, name)}.md and .ipynb`);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
