/** How long translating takes, and whether `v.map(f)` gives the graph of the `nx` spelling. */
import { nx, spec, toOnnx } from '../../src/index.js';
import { translate, translateSource } from '../../src/translate/index.js';
import { formatTime, printTable, race } from '../measure.js';

const MOST_MS = 20;

const THIRTY_LINES = `export function score(age: number, income: number, debt: number, late: number) {
  const clamp = (x: number, lo: number, hi: number) => Math.min(hi, Math.max(lo, x));
  if (age < 18 || income <= 0) return 0;
  const ratio = debt / income;
  let points = 600;
  if (ratio < 0.2) {
    points += 80;
  } else if (ratio < 0.5) {
    points += 30;
  } else {
    points -= 120 * (ratio - 0.5);
  }
  switch (Math.floor(age / 20)) {
    case 0:
      points -= 15;
      break;
    case 1:
    case 2:
      points += 10;
      break;
    default:
      points += 25;
  }
  let penalty = 20;
  for (let i = 0; i < late; i++) {
    points -= penalty;
    penalty *= 1.5;
  }
  return Math.round(clamp(points, 300, 850));
}`;

/** Milliseconds per call, once warm. Unlike the clock, it leaves out what other processes take. */
function processorTime(run: () => unknown, calls = 100): number {
  for (let i = 0; i < calls; i++) run();
  const start = process.cpuUsage();
  for (let i = 0; i < calls; i++) run();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000 / calls;
}

/** Prints the tables. Throws if the graphs differ, or if translating is too slow. */
export default async function benchTranslate(): Promise<void> {
  const translated = translateSource(THIRTY_LINES);
  const printed = translated
    .toSource()
    .replace(/^import .*/, '')
    .replace('export default', 'return');
  const spelt = new Function('nx', printed)(nx);
  const times = await race({
    'parse and check': () => translateSource(THIRTY_LINES),
    'parse, check and translate to nx calls': () => translateSource(THIRTY_LINES).toSource(),
    'all of that, and toOnnx': () => toOnnx(translateSource(THIRTY_LINES)),
    'toOnnx of the same nx calls': () => toOnnx(spelt, translated.signature!),
  });
  const base = times['toOnnx of the same nx calls'];
  printTable([
    ['a 30-line function, warm', 'time', 'ratio'],
    ...Object.entries(times).map(([name, ms]) => [name, formatTime(ms), (ms / base).toFixed(2)]),
  ]);

  const vector = [spec('float32', ['N'])] as const;
  const mapped = toOnnx(
    translate((v: number[]) => v.map((x) => (x > 0 ? Math.log(x + 1) : 0.1 * x))),
    vector,
  );
  const direct = toOnnx((v) => nx.where(v.gt(0), nx.log(v.add(1)), nx.multiply(0.1, v)), vector);
  const equal = mapped.toString() === direct.toString();
  console.log(
    `\nv.map(f): ${mapped.nodes.length} nodes; the nx spelling: ${direct.nodes.length}; the same graph: ${equal}.`,
  );
  if (!equal) throw new Error('v.map(f) and its nx spelling give different graphs.');
  const ms = processorTime(() => translateSource(THIRTY_LINES).toSource());
  console.log(`Translating takes ${formatTime(ms)} of processor time. The target is ${MOST_MS} ms.`);
  if (ms >= MOST_MS) throw new Error(`translating took ${formatTime(ms)}, past ${MOST_MS} ms.`);
}
