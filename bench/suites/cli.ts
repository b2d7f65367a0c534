/** Peak memory of `onnx-array run` on a million rows of each streamed format, as a ratio to that on 100,000. */
import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteFile } from 'hyparquet-writer';
import { nx, spec, toOnnx } from '../../src/index.js';
import { files } from '../../src/runtime/node/files.js';
import { buildCommand } from '../../test/cli/command.js';
import { printTable } from '../measure.js';

const MOST_GROWTH = 1.3;
const BLOCK = 100_000;
const REPORT_PEAK =
  'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';

const rowAt = (i: number): number[] => [i / 8, (i % 977) / 100, (i % 13) - 6, (i % 101) / 4];

function writeText(path: string, count: number, header: string, lineOf: (row: number[]) => string): void {
  writeFileSync(path, header);
  for (let first = 0; first < count; first += BLOCK)
    appendFileSync(path, Array.from({ length: BLOCK }, (_, i) => `${lineOf(rowAt(first + i))}\n`).join(''));
}

/** By the ending of the file's name. */
const WRITERS: Record<string, (path: string, count: number) => void> = {
  csv: (path, count) => writeText(path, count, 'x_0,x_1,x_2,x_3\n', String),
  jsonl: (path, count) => writeText(path, count, '', (x) => JSON.stringify({ x })),
  parquet(filename, count) {
    const columnData = [0, 1, 2, 3].map((column) => ({
      name: `x_${column}`,
      data: Float64Array.from({ length: count }, (_, i) => rowAt(i)[column]),
    }));
    parquetWriteFile({ filename, columnData, rowGroupSize: BLOCK });
  },
};

/** Each row's label must be where its greatest value is. */
function checkResults(path: string, count: number): void {
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n').slice(1);
  const right = lines.filter((line, i) => line.endsWith(`,${rowAt(i).indexOf(Math.max(...rowAt(i)))}`));
  if (lines.length !== count || right.length !== count)
    throw new Error(`${right.length} of ${count} rows are right.`);
}

/** Prints the table. Throws if a result is wrong, or memory grows with the file. */
export default async function benchCommand(): Promise<void> {
  await files.withTemporary('package', async (folder) => {
    const command = buildCommand(folder);
    const [model, results] = [join(folder, 'model.onnx'), join(folder, 'results.csv')];
    const signature = [spec('float32', ['N', 4])] as const;
    await toOnnx((x) => ({ norm: nx.sqrt(x.square().sum(1)), label: x.argmax(1) }), signature).save(model);
    function measure(
      format: string,
      count: number,
    ): { count: number; bytes: number; peak: number; seconds: number } {
      const data = join(folder, `${count}.${format}`);
      WRITERS[format](data, count);
      const started = performance.now();
      // On Linux a child's peak starts at its parent's, so a small shell stands between them.
      const args = [process.execPath, '--import', REPORT_PEAK, command, 'run', model, data, '-o', results];
      const { status, stderr } = spawnSync('sh', ['-c', '"$@"; exit', 'sh', ...args], { encoding: 'utf8' });
      const seconds = (performance.now() - started) / 1000;
      if (status !== 0 || !/^\d+\n$/.test(stderr)) throw new Error(stderr);
      checkResults(results, count);
      return { count, bytes: statSync(data).size, peak: Number(stderr) / 1024, seconds };
    }
    const runs = Object.keys(WRITERS).flatMap((format) => {
      const pair = [measure(format, BLOCK), measure(format, 10 * BLOCK)];
      return pair.map((run) => ({ ...run, format, ratio: run.peak / pair[0].peak }));
    });
    printTable([
      ['format', 'rows', 'file', 'peak memory', 'ratio', 'time'],
      ...runs.map(({ format, count, bytes, peak, ratio, seconds }) => [
        format,
        count.toLocaleString('en-US'),
        `${(bytes / 2 ** 20).toFixed(1)} MiB`,
        `${peak.toFixed(0)} MiB`,
        ratio.toFixed(2),
        `${seconds.toFixed(1)} s`,
      ]),
    ]);
    const grown = runs.find(({ ratio }) => ratio > MOST_GROWTH);
    if (grown) throw new Error(`memory for ${grown.format} grew by more than ${MOST_GROWTH}x.`);
  });
}
