/** Type-checks and runs every TypeScript block of the README and the manual, and follows their links. Needs dist/. */
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';

process.env.ORT_DISABLE_TELEMETRY = '1';

const only = process.argv.slice(2);
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].filter((page) => only.length === 0 || only.includes(page));
// Inside the checkout, so that 'onnx-array' resolves to the built package as it does for users.
const folder = resolve('out/docs');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));

const faults: string[] = [];
const blocks: { page: string; file: string; code: string }[] = [];
const anchorsOf = (text: string): string[] =>
  Array.from(text.matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

for (const page of pages) {
  const text = readFileSync(page, 'utf8');
  for (const { 1: code, index } of text.matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)) {
    const line = text.slice(0, index).split('\n').length;
    blocks.push({ page: `${page}:${line}`, file: join(folder, `${basename(page, '.md')}-${line}`), code });
  }
  for (const [, path, anchor] of text
    .replace(/```[^]*?```|`[^`\n]*`/g, '')
    .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(target)) faults.push(`${page}: the link to ${path} leads nowhere.`);
    else if (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor))
      faults.push(`${page}: no heading for ${path}#${anchor}.`);
  }
}

for (const { file, code } of blocks) writeFileSync(`${file}.ts`, `${code}\nexport {};\n`);
const compilerOptions = {
  strict: true,
  module: 'NodeNext',
  target: 'ES2023',
  lib: ['ES2023', 'DOM'],
  types: ['node'],
  noEmit: true,
  skipLibCheck: true,
};
writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.ts'] }));
try {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', folder], { stdio: 'inherit' });
} catch {
  faults.push('Some blocks do not type-check. Each file above is named for its page and line.');
}

process.chdir(folder);
const { log } = console;
console.log = () => undefined;
for (const { page, file, code } of blocks) {
  try {
    writeFileSync(`${file}.mjs`, transformSync(code, { loader: 'ts' }).code);
    await import(pathToFileURL(`${file}.mjs`).href);
  } catch (error) {
    faults.push(`${page}: ${error}`);
  }
}

log([...faults, `${blocks.length} blocks in ${pages.length} pages, ${faults.length} faults`].join('\n'));
process.exitCode = faults.length > 0 ? 1 : 0;
