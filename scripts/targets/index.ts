/** Measures the targets on everyday functions. docs/targets.md has the method. */
import { Argument, Option, program } from 'commander';
import { CONSUMERS, runConsumer } from './consumers/index.js';
import { countNodes, reportNodes, type Count } from './nodes.js';
import { reportOutcomes } from './outcomes.js';
import { loadCases, type Source } from './suite.js';
import { writeTable, type Results } from './table.js';
import { checkWebgpuRows } from './webgpu/check.js';

process.env.ORT_DISABLE_TELEMETRY = '1';

const PARTS = ['nodes', ...new Set(CONSUMERS.map(({ part }) => part)), 'webgpu-rows'];

program
  .name('npm run check-targets --')
  .addArgument(new Argument('[parts...]', 'by default all').choices(PARTS))
  .option('--only <regex>', 'the functions whose field/name matches', (text) => new RegExp(text))
  .option('--show', "print both graphs of each case, and every consumer's outcome")
  .option('--fresh', 'ask the consumers again about models that they have seen')
  .addOption(
    new Option('--target <name>', "in place of each part's own").choices([
      'onnxruntime',
      'portable',
      'webgpu',
    ]),
  )
  .addOption(
    new Option('--write', 'generate the table of docs/targets.md').conflicts(['only', 'target', 'check']),
  )
  .addOption(new Option('--check', 'fail if that table is out of date').conflicts(['only', 'target']))
  .parse();
const { only, show, fresh, target, write, check } = program.opts<{
  only?: RegExp;
  show?: boolean;
  fresh?: boolean;
  target?: Source;
  write?: boolean;
  check?: boolean;
}>();
if ((write || check) && program.args.length > 0)
  program.error('The table needs all the parts, so name none.');
const parts = program.args.length > 0 ? program.args : PARTS;

const cases = await loadCases(only);
if (cases.length === 0) program.error(`No function matches ${only}.`);

const failed: string[] = [];

async function section(title: string, body: () => Promise<string[]>): Promise<void> {
  console.log(`\n== ${title}`);
  const began = performance.now();
  const failures = await body();
  for (const failure of failures) console.log(`FAIL  ${failure}`);
  console.log(`${title}: ${failures.length} failures, ${((performance.now() - began) / 1000).toFixed(0)} s`);
  if (failures.length > 0) failed.push(title);
}

const counts: Count[] = [];
if (parts.includes('nodes')) {
  await section('Nodes', async () => {
    for (const item of cases) {
      const count = await countNodes(item, target);
      counts.push(count);
      if (show && count.ours >= 0)
        console.log(`-- ${item.title}, ours\n${item.model(target ?? 'portable')}\n`);
      if (show && count.reference >= 0)
        console.log(`-- ${item.title}, reference\n${item.model('reference')}\n`);
    }
    return reportNodes(counts);
  });
}

const results: Results = new Map();
for (const consumer of CONSUMERS.filter(({ part }) => parts.includes(part))) {
  await section(consumer.title, async () => {
    results.set(consumer, await runConsumer(consumer, cases, { target, fresh: fresh || check }));
    return reportOutcomes(consumer, results.get(consumer)!, show);
  });
}

if (parts.includes('webgpu-rows')) await section('WebGPU, rows', checkWebgpuRows);

if (write || check) await writeTable(counts, results);
if (failed.length > 0) process.exitCode = 1;
console.log(failed.length > 0 ? `\nFailed: ${failed.join('; ')}.` : '\nEvery part passed.');
