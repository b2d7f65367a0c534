/** Hunts for graphs that onnxruntime's optimiser spoils, near the pattern of each of its rewrites. */
import { parseArgs } from 'node:util';
import { GENERATORS, WITHOUT_GENERATOR } from '../test/emit/targets/onnxruntime/optimizer/index.js';
import { bareFaults, draw, ourFaults } from '../test/emit/targets/onnxruntime/optimizer/trial.js';
import { supervise } from './supervise.js';

const USAGE = `npm run probe-optimizer -- [options]
  --only REGEX  the rewrites that match
  --count N     graphs for each rewrite; 100 by default
  --seed N      the first seed; 0 by default
  --bare        also list what goes wrong with no workaround
  --show        print each model before it runs
  --web         run in onnxruntime-web's wasm backend
  --list        list the rewrites, and why some have no generator`;

const { values: args } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    count: { type: 'string', default: '100' },
    seed: { type: 'string', default: '0' },
    bare: { type: 'boolean' },
    show: { type: 'boolean' },
    web: { type: 'boolean' },
    list: { type: 'boolean' },
    help: { type: 'boolean' },
  },
});

const names = Object.keys(GENERATORS).filter((name) => new RegExp(args.only).test(name));
const count = Number(args.count);

/** Each graph has two trials, since the bare one may kill the process. */
const TRIALS = [bareFaults, ourFaults];
const graphAt = (n: number) => ({
  name: names[Math.floor(n / count)],
  seed: Number(args.seed) + (n % count),
});

/** What is wrong, or null where the random choices make no valid graph. */
async function tryGraph(n: number): Promise<string[] | null> {
  const { name, seed } = graphAt(n >> 1);
  const drawn = await draw(name, seed);
  if (!drawn) return null;
  const runtime = args.web ? await import('onnxruntime-web') : undefined;
  const show = args.show ? (route: string, model: unknown) => console.log(`${route}: ${model}`) : undefined;
  return TRIALS[n % 2](drawn, { runtime, show }).catch((error) => [String(error)]);
}

async function search(): Promise<void> {
  const results = await supervise(2 * names.length * count, tryGraph, (how) => [how]);
  const graphs = results.flatMap((ours, n) =>
    ours && n % 2 ? [{ ...graphAt(n >> 1), bare: results[n - 1] ?? [], ours }] : [],
  );
  for (const { name, seed, bare, ours } of graphs) {
    for (const fault of args.bare ? bare.concat(ours) : ours)
      console.log(`${name} ${seed} ${fault.replaceAll('\n', ' ').slice(0, 400)}`);
  }
  const tally = (some: typeof graphs): string =>
    `${some.length} graphs, ${some.filter(({ bare }) => bare.length).length} wrong when bare, ` +
    `${some.filter(({ ours }) => ours.length).length} wrong on a route of ours`;
  for (const name of names) console.log(`${name}: ${tally(graphs.filter((graph) => graph.name === name))}`);
  console.log(`In all: ${tally(graphs)}`);
  process.exitCode = graphs.length > 0 && graphs.every(({ ours }) => ours.length === 0) ? 0 : 1;
}

if (args.help) console.log(USAGE);
else if (args.list) {
  console.log(`With a generator: ${names.join(', ')}`);
  for (const [reason, rewrites] of Object.entries(WITHOUT_GENERATOR))
    console.log(`${reason}: ${rewrites.join(', ')}`);
} else await search();
