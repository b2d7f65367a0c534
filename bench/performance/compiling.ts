/** The cost of tracing a long chain to bytes, beside that of only building and encoding its nodes. */
import { execFileSync } from 'node:child_process';
import { formatTime, median } from '../measure.js';
import { atMost, type Findings } from './findings.js';
import { built, fromRoot } from './library.js';

const [SHORT, LONG] = [10_000, 100_000];

interface Cost {
  readonly ms: number;
  readonly bytes: number;
}

/** Each is measured in a process of its own, so that none collects another's garbage. */
function costOf(way: 'ours' | 'bare', operations: number): Cost {
  const args = [
    '--expose-gc',
    fromRoot('bench/performance/compile-chain.js'),
    built('index'),
    way,
    String(operations),
  ];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

/** Measures it. */
export function measureCompiling(rounds: number): Findings {
  const entries = [
    ['onnx-array', 'ours', SHORT],
    ['onnx-array', 'ours', LONG],
    ['bare onnx-proto', 'bare', LONG],
  ] as const;
  const turns = Array.from({ length: rounds }, () =>
    entries.map(([, way, operations]) => costOf(way, operations)),
  );
  const costs = entries.map((_, i) => ({
    ms: median(turns.map((turn) => turn[i].ms)),
    bytes: median(turns.map((turn) => turn[i].bytes)),
  }));
  const [short, long, bare] = costs;
  const rows = entries.map(([name, , operations], i) => [
    name,
    operations.toLocaleString('en'),
    formatTime(costs[i].ms),
    formatTime(costs[i].ms / operations),
    `${(costs[i].bytes / 1e6).toFixed(1)} MB`,
  ]);
  return {
    tables: [['Compiling', [['built with', 'operations', 'time', 'each', 'memory held'], ...rows]]],
    verdicts: [
      atMost('Trace to bytes, 100,000 operations, against bare onnx-proto', long.ms / bare.ms, 4),
      atMost('Time for 10 times the operations', long.ms / short.ms, 12),
      atMost('Memory for 10 times the operations', long.bytes / short.bytes, 12),
    ],
  };
}
