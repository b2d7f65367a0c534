/** How long the compiler takes over a user's file of 300 operations, against the built declarations. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { formatTime, median, printTable } from '../measure.js';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** Ten operations. The sizes differ from block to block, so that the compiler cannot reuse its answers. */
const block = (i: number): string => `
  const a${i} = nx.log(v${i}.add(${i})).matmul(nx.ones([${i + 3}, ${i + 4}]));
  const b${i} = a${i}.sub(a${i}.mean({ axis: 0, keepdims: true })).astype('float64');
  const v${i + 1} = nx.where(b${i}.gt(0), b${i}, 0).transpose([0, 1]);`;

/** Median times for a file of this many blocks: checking, all of the compiler's work, and its whole process. */
function timeToCheck(blocks: number): string[] {
  const file = `out/types/blocks-${blocks}.ts`;
  const body = Array.from({ length: blocks }, (_, i) => block(i)).join('');
  const ending = `const last: 'N' = v${blocks}.shape[0]; return [v${blocks}, last.length];`;
  writeFileSync(
    file,
    `import { nx, spec, toOnnx } from 'onnx-array';\ntoOnnx((v0) => {${body}\n${ending} }, [spec('float32', ['N', 3])]);\n`,
  );
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2022 --lib es2023'.split(
      ' ',
    );
  const runs = [0, 1, 2, 3, 4].map(() => {
    const start = performance.now();
    const report = execFileSync(process.execPath, [tsc, ...flags, '--diagnostics', file], {
      encoding: 'utf8',
    });
    const stated = (phase: string): number =>
      1000 * Number(new RegExp(`${phase} time: *([\\d.]+)s`).exec(report)![1]);
    return [stated('Check'), stated('Total'), performance.now() - start];
  });
  return [0, 1, 2].map((column) => formatTime(median(runs.map((run) => run[column]))));
}

export default function (): void {
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { stdio: 'inherit' });
  mkdirSync('out/types', { recursive: true });
  printTable([
    ['file', 'checking', "tsc's total (target 2 s)", 'with starting Node and tsc'],
    ['no operations', ...timeToCheck(0)],
    ['300 operations', ...timeToCheck(30)],
  ]);
}
