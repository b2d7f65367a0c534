/**
 * The figures of docs/performance.md, measured on a fresh build.
 * Usage: npm run bench -- performance [FOLDER OF NDONNX'S GRAPHS] [--write] [--rounds N] [--only PART,...]
 */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { env } from 'onnxruntime-node';
import { format, resolveConfig } from 'prettier';
import { formatTable } from '../measure.js';
import { drawChart } from '../performance/chart.js';
import { measureCompiling } from '../performance/compiling.js';
import type { Findings } from '../performance/findings.js';
import { buildLibrary, fromRoot } from '../performance/library.js';
import { measureManyCalls, measureSmallCall } from '../performance/overheads.js';
import { measureSpeed } from '../performance/speed.js';

const PARTS = ['speed', 'call', 'compile', 'memory'];

function readArguments(args: string[]): { ndonnx?: string; write: boolean; rounds: number; parts: string[] } {
  const text = { type: 'string' } as const;
  const options = { ndonnx: text, rounds: text, only: text, write: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const folder = values.ndonnx ?? positionals[0];
  const ndonnx =
    folder && [folder, join(folder, 'ndonnx')].find((path) => existsSync(join(path, 'softmax.onnx')));
  const [rounds, parts] = [Number(values.rounds ?? 9), values.only?.split(',') ?? PARTS];
  if (folder && !ndonnx) throw new Error(`${folder} does not hold ndonnx's graphs, such as softmax.onnx.`);
  if (!Number.isInteger(rounds) || rounds < 1)
    throw new Error('--rounds must be a whole number of at least 1.');
  if (!parts.every((part) => PARTS.includes(part)))
    throw new Error(`--only takes any of: ${PARTS.join(',')}.`);
  if (values.write && (values.only || !ndonnx))
    throw new Error("--write needs every part, and ndonnx's folder.");
  return { ndonnx, write: values.write ?? false, rounds, parts };
}

/** Replaces what stands between the two marks of each name. */
async function fillIn(path: string, sections: Readonly<Record<string, string>>): Promise<void> {
  let page = readFileSync(path, 'utf8');
  for (const [name, text] of Object.entries(sections)) {
    const marked = new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- /${name} -->)`);
    if (!marked.test(page)) throw new Error(`${path} has no marks for the ${name}.`);
    page = page.replace(marked, () => `\n\n${text}\n\n`);
  }
  writeFileSync(path, await format(page, { ...(await resolveConfig(path)), filepath: path }));
}

/** Prints the tables and the targets. Throws if two contenders disagree. */
export default async function benchPerformance(args: string[]): Promise<void> {
  const { ndonnx, write, rounds, parts } = readArguments(args);
  if (!ndonnx && parts.includes('speed'))
    console.log("Give the folder of ndonnx's graphs to time those too.");
  const library = await buildLibrary();
  const speed = parts.includes('speed') ? await measureSpeed(library, ndonnx, rounds) : undefined;
  const findings: Findings[] = speed ? [speed] : [];
  if (parts.includes('call')) findings.push(await measureSmallCall(library, rounds));
  if (parts.includes('compile')) findings.push(measureCompiling(Math.ceil(rounds / 2)));
  if (parts.includes('memory')) findings.push(measureManyCalls());

  const tables = findings
    .flatMap((each) => each.tables)
    .map(([heading, rows]) => `### ${heading}\n\n${formatTable(rows)}`);
  const verdicts = findings.flatMap((each) => each.verdicts);
  const targets = formatTable([
    ['measure', 'target', 'measured', 'holds'],
    ...verdicts.map(({ measure, target, figure, holds }) => [
      measure,
      target,
      figure,
      holds ? 'yes' : '**no**',
    ]),
  ]);
  console.log([...tables, '### Targets', targets].join('\n\n'));
  if (!write || !speed) return;
  const software = [`Node ${process.versions.node}`, `onnxruntime-node ${env.versions.node}`];
  if (speed.numpy) software.push(`NumPy ${speed.numpy}`);
  const [, load] = loadavg();
  const warning = ` Other work kept the load average at ${load.toFixed(0)}, so these figures are rough.`;
  const busy = load > cpus().length + 1 ? warning : '';
  const machine = `Measured on ${cpus()[0].model}, ${cpus().length} cores, with ${software.join(', ')}.${busy}`;
  await fillIn(fromRoot('docs/performance.md'), {
    targets: `${machine}\n\n${targets}`,
    tables: tables.join('\n\n'),
  });
  writeFileSync(fromRoot('docs/performance.svg'), drawChart(speed.results));
}
