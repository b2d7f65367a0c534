/** The table of docs/targets.md. It holds verdicts and no messages, so that it is the same on every run. */
import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { writeGenerated } from '../generated-file.js';
import type { Consumer, Outcome, Verdict } from './consumers/index.js';
import { meanRatio, type Count } from './nodes.js';
import { tally } from './outcomes.js';
import { SHAPES, type Shapes } from './suite.js';

const PAGE = 'docs/targets.md';
const BETWEEN_MARKERS = /(?<=<!-- check-targets: start -->\n)[^]*(?=<!-- check-targets: end -->)/;

export type Results = Map<Consumer, Outcome[]>;

const word = ({ fault, onCpu }: Verdict): string => (fault ? 'no' : onCpu?.length ? 'CPU' : 'yes');
const beside = (ours: unknown, reference: unknown): string =>
  ours === reference ? `${ours}` : `${ours} (${reference})`;
const perShapes = (cell: (shapes: Shapes) => string): string => [...new Set(SHAPES.map(cell))].join(' / ');

function rowsOf(counts: readonly Count[], results: Results): string[][] {
  const columns = [...results];
  const functionRow = (name: string): string[] => {
    const find = <T extends Count | Outcome>(list: readonly T[], shapes: Shapes): T | undefined =>
      list.find(({ item }) => item.name === name && item.shapes === shapes);
    return [
      name,
      perShapes((shapes) => beside(find(counts, shapes)!.ours, find(counts, shapes)!.reference)),
      ...columns.map(([, outcomes]) =>
        perShapes((shapes) => {
          const outcome = find(outcomes, shapes);
          return outcome ? beside(word(outcome.ours), word(outcome.reference)) : 'not tried';
        }),
      ),
    ];
  };
  const totals = (outcomes: Outcome[], key: 'tried' | 'right' | 'onGpu'): string =>
    perShapes((shapes) =>
      beside(tally(outcomes, shapes, 'ours')[key], tally(outcomes, shapes, 'reference')[key]),
    );
  const names = [...new Set(counts.map(({ item }) => item.name))];
  const header = ['function', 'nodes', ...columns.map(([{ title }]) => title)];
  return [
    header,
    header.map(() => '-'),
    ...names.map(functionRow),
    ['**Tried**', `${names.length}`, ...columns.map(([, outcomes]) => totals(outcomes, 'tried'))],
    ['**Right**', '', ...columns.map(([, outcomes]) => totals(outcomes, 'right'))],
    [
      '**No node on the CPU**',
      '',
      ...columns.map(([{ demand }, outcomes]) => (demand === 'gpu' ? totals(outcomes, 'onGpu') : '')),
    ],
    [
      '**Ours over the reference**',
      perShapes((shapes) => meanRatio(counts, shapes).toFixed(2)),
      ...columns.map(() => ''),
    ],
  ];
}

/** Writes the table into the page, or under `--check` fails if that would change it. */
export async function writeTable(counts: readonly Count[], results: Results): Promise<void> {
  const page = readFileSync(PAGE, 'utf8');
  if (!BETWEEN_MARKERS.test(page)) throw new Error(`${PAGE} has lost the markers around its table.`);
  const table = rowsOf(counts, results)
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
  const text = page.replace(BETWEEN_MARKERS, () => `\n${table}\n\n`);
  writeGenerated(
    PAGE,
    await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }),
    'Run npm run check-targets -- --write.',
  );
}
