/** Writes the type declarations: one tree, which both `import` and `require` reach. */
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, relative } from 'node:path';

export function buildDeclarations(entries: Readonly<Record<string, string>>, folder: string): void {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--outDir', folder], {
    stdio: 'inherit',
  });
  rmSync(join(folder, 'cli'), { recursive: true });
  // ESM declarations may re-export CommonJS ones under every setting of the compiler, but not the other way round.
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
  for (const entry of Object.values(entries)) {
    const stem = relative('src', entry).replace(/\.ts$/, '');
    writeFileSync(join(folder, `${stem}.d.mts`), `export * from './${basename(stem)}.js';\n`);
  }
}
