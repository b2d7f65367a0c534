import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { readCells } from '../../scripts/notebooks/cells.js';
import { toIpynb } from '../../scripts/notebooks/ipynb.js';
import { toMarkdown } from '../../scripts/notebooks/markdown.js';
import { runNotebook } from '../../scripts/notebooks/run.js';

// Inside the checkout, so that the files are ES modules.
mkdirSync('out', { recursive: true });
const folder = mkdtempSync(resolve('out/notebooks-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function notebook(...lines) {
  const path = join(folder, `${files++}.ts`);
  writeFileSync(path, lines.join('\n'));
  return path;
}

const figure = (caption) => ({ 'text/plain': caption, 'image/svg+xml': '<svg/>' });
const code = (text, ...outputs) => ({ kind: 'code', line: 1, text, outputs });

describe('running', () => {
  it('gives each cell its own outputs, in order and without the path of the checkout', async () => {
    const cells = await runNotebook(
      notebook(
        '// %% [markdown]',
        '// # Title',
        '// %%',
        'const say = (text: string) => console.log(text);',
        '// %%',
        'await new Promise((done) => setTimeout(done, 5));',
        "say('a'); say(process.cwd() + '/b');",
        `showFigure(${JSON.stringify(figure('c'))});`,
        "say('d'.repeat(1e6));",
      ),
    );
    expect(cells[0].text).toBe('# Title');
    expect(cells.map((cell) => cell.outputs)).toEqual([
      [],
      [],
      ['a\nb\n', figure('c'), `${'d'.repeat(1e6)}\n`],
    ]);
  });

  it.each([
    ["throw new Error('broken')", /:3: this cell failed[^]*\.ts:4[^]*broken/],
    ['process.exit(0)', /:3: this cell failed/],
    ['await new Promise(() => undefined)', /:3: this cell failed/],
  ])('fails at the cell that says %s', async (statement, message) => {
    await expect(runNotebook(notebook('// %%', '1;', '// %%', statement))).rejects.toThrow(message);
  });
});

describe('reading', () => {
  it.each([
    [['let x;', '// %%'], /:1: a notebook starts/],
    [['// %% [markdown]', '// Prose', 'let x;'], /:3: code in a prose cell/],
    [['// %%', '// %% [raw]'], /:2: a cell opens/],
    [['// %% [markdown]', '// {@includeCode ../../examples/iris.ts#gone}'], /does not declare gone/],
  ])('refuses %j', (lines, message) => {
    expect(() => readCells(notebook(...lines))).toThrow(message);
  });

  it('lists declarations of another file, with their comments', () => {
    writeFileSync(join(folder, 'shared.ts'), 'const a = 1;\n/** Two. */\nfunction b() {}\nconst c = 3;');
    const [{ text }] = readCells(notebook('// %% [markdown]', '// {@includeCode shared.ts#b,a}'));
    expect(text).toBe('```ts\n/** Two. */\nfunction b() {}\n\nconst a = 1;\n```');
  });
});

describe('writing', () => {
  it('keeps printed text and captions as text in Markdown', async () => {
    const written = await toMarkdown('n', [code('f();', '```\n<b>\n', figure('../a](b) <i>'))], 'n.ts');
    expect(written.get('n.md')).toContain('````text\n```\n<b>\n````');
    expect(written.get('n.md')).toContain('![../a\\](b) \\<i\\>](n/a-b-i.svg)');
    expect([...written.keys()]).toEqual(['n/a-b-i.svg', 'n.md']);
  });

  it('refuses two figures with one file', async () => {
    await expect(toMarkdown('n', [code('', figure('A'), figure('a'))], '')).rejects.toThrow(/Two figures/);
  });

  it('moves the relative imports of an .ipynb, and no others', () => {
    const source = "import { a } from 'a';\nimport {\n  b,\n} from './b.js';";
    const { cells } = JSON.parse(toIpynb([code(source, 'x\ny\n')], '../home'));
    expect(cells[0].source.join('')).toBe(source.replace('./b.js', '../home/b.ts'));
    expect(cells[0].outputs).toEqual([{ output_type: 'stream', name: 'stdout', text: ['x\n', 'y\n'] }]);
  });
});

// Outputs may differ between machines, so only the cells' text is compared.
it.each(readdirSync('examples/notebooks').filter((file) => file !== 'show.ts'))(
  'the pages of %s were written from its present text',
  (file) => {
    const sources = (json) => JSON.parse(json).cells.map((cell) => cell.source.join(''));
    const now = toIpynb(readCells(`examples/notebooks/${file}`), '../../examples/notebooks');
    const written = readFileSync(`docs/notebooks/${file.replace(/ts$/, 'ipynb')}`, 'utf8');
    expect(sources(written), 'Run npm run notebooks.').toEqual(sources(now));
  },
);
