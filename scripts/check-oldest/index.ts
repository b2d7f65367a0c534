/**
 * Checks that on the oldest onnxruntime-node of the peer range we warn once, and are right or fail loudly.
 * Usage: npm run check-oldest -- [--all], for every NumPy case instead of every fourth.
 */
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { KNOWN, type Trial } from './known.js';

/** Refusals are allowed, but a runtime that refuses much more than this is not one that we can claim. */
const LEAST_RIGHT = 0.85;

const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const version = `${peerDependencies['onnxruntime-node'].replace('>=', '')}.0`;
const folder = resolve('out', `onnxruntime-${version}`);

function install(): void {
  if (existsSync(join(folder, 'node_modules/.package-lock.json'))) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  // Its one script downloads CUDA's libraries. The CPU's come in the package.
  execSync(`npm install --ignore-scripts --no-audit --no-fund onnxruntime-node@${version}`, {
    cwd: folder,
    stdio: 'inherit',
  });
}

/** Runs the sample to its end, in a new process after each that is killed. */
function runSample(): { trials: Trial[]; warnings: number[] } {
  const trials: Trial[] = [];
  const warnings: number[] = [];
  for (;;) {
    const { status, output } = spawnSync(
      process.execPath,
      [
        '--import',
        'tsx',
        'scripts/check-oldest/sample.ts',
        folder,
        String(trials.length),
        ...process.argv.slice(2),
      ],
      {
        stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
        encoding: 'utf8',
        maxBuffer: 2 ** 26,
        env: { ...process.env, ORT_DISABLE_TELEMETRY: '1' },
      },
    );
    const [log, lines] = [output[2]!, output[3]!.split('\n').filter(Boolean)];
    if (status !== 0 && lines.length % 2 === 0) throw new Error(`The sample failed between trials:\n${log}`);
    // Each trial has two lines, of which the later counts.
    for (let i = 0; i < lines.length; i += 2) trials.push(JSON.parse(lines[i + 1] ?? lines[i]));
    warnings.push(log.split(`onnxruntime ${version} is older`).length - 1);
    if (status === 0) return { trials, warnings };
  }
}

install();
const { trials, warnings } = runSample();
const count = (outcome: Trial['outcome']): number =>
  trials.filter((trial) => trial.outcome === outcome).length;
const isAllowed = ({ name, outcome }: Trial): boolean =>
  outcome === 'right' || outcome === KNOWN[name] || (outcome === 'refused' && !/^(README|Iris)/.test(name));

const faults = trials
  .filter((trial) => !isAllowed(trial))
  .map(({ name, outcome, message = '' }) => `${name}: ${outcome}. ${message.slice(0, 300)}`);
if (warnings.some((times) => times !== 1))
  faults.push(`Each process must warn once, but they warned ${warnings.join(', ')} times.`);
if (count('right') < LEAST_RIGHT * trials.length) faults.push('Too few of the trials are right.');

console.log(
  `onnxruntime-node ${version}: of ${trials.length} trials, ${count('right')} are right, ${count('refused')} are refused, ` +
    `${count('killed')} kill the process and ${count('wrong')} are wrong.`,
);
console.log(
  faults.length > 0 ? faults.join('\n') : `The known exceptions: ${Object.keys(KNOWN).join(', ')}.`,
);
process.exitCode = faults.length > 0 ? 1 : 0;
