/** Runs a notebook in a process of its own, and gives each cell what it printed and showed. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { readCells, type Cell, type Output } from './cells.js';

/** What the kernel is sent. */
export interface Job {
  url: string;
  source: string;
}

/** What it sends back: the index of a cell that starts, or an output. */
export type Report = number | Output;

/** The file as JS, with a call in the place of each marker, so that lines keep their numbers. */
function withMarks(path: string, cells: Cell[]): string {
  const lines = readFileSync(path, 'utf8').split(/\r?\n/);
  cells.forEach(({ line }, i) => (lines[line - 1] = `startCell(${i});`));
  // One more mark shows that the last cell came to its end.
  lines.push(`startCell(${cells.length});`);
  return transformSync(lines.join('\n'), { loader: 'ts', sourcemap: 'inline', sourcefile: path }).code;
}

function withoutMachinePaths(text: string): string {
  return text.replaceAll(`${pathToFileURL('.').href}/`, '').replaceAll(process.cwd() + sep, '');
}

/** The cells with their outputs. Throws, naming the cell, unless the notebook runs to its end. */
export async function runNotebook(file: string): Promise<Cell[]> {
  const path = resolve(file);
  const cells = readCells(path);
  const job: Job = { url: pathToFileURL(path).href, source: withMarks(path, cells) };
  const kernel = fork(new URL('kernel.ts', import.meta.url), {
    execArgv: ['--import', 'tsx'],
    env: { ...process.env, ORT_DISABLE_TELEMETRY: '1', FORCE_COLOR: '0' },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let current = 0;
  const cellAt = (index: number): Cell => cells[Math.min(index, cells.length - 1)];
  kernel.on('message', (report: Report) => {
    if (typeof report === 'number') return (current = report);
    const { outputs } = cellAt(current);
    const last = outputs.at(-1);
    if (typeof report !== 'string') outputs.push(report);
    else if (typeof last === 'string') outputs[outputs.length - 1] = last + withoutMachinePaths(report);
    else outputs.push(withoutMachinePaths(report));
  });
  kernel.send(job);
  const [errors, [status]] = await Promise.all([readText(kernel.stderr!), once(kernel, 'close')]);
  if (status !== 0 || current !== cells.length) {
    throw new Error(`${relative('.', path)}:${cellAt(current).line}: this cell failed.\n${errors}`);
  }
  process.stderr.write(errors);
  return cells;
}
