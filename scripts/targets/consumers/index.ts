/** The consumers, and what each says of a case's models. */
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { installPlayground } from '../../playground/install.js';
import { briefly, mismatch } from '../compare.js';
import type { Case, Source } from '../suite.js';
import { cacheFor } from './cache.js';
import { ConsumerProcess } from './process.js';
import type { Feed, Job, Reply } from './protocol.js';
import { placedOnCpu, SOFTWARE_GPU } from './webgpu.js';

export interface Consumer {
  /** The part of the command that runs it. */
  part: string;
  title: string;
  /** Its script in this folder, and that script's arguments. */
  command: [string, ...string[]];
  target: Source;
  /**
   * What our models must do. `parity`: be right wherever the reference is. `valid`: be accepted. `right`: be right.
   * `gpu`: be right, and mostly stay off the CPU.
   */
  demand: 'parity' | 'valid' | 'right' | 'gpu';
  env?: Record<string, string>;
  install?: () => void;
  /** It does not keep axes of size 1. */
  anyRank?: boolean;
  lastOpset?: number;
}

function installPackages(): void {
  const folder = new URL('..', import.meta.url);
  if (existsSync(new URL('node_modules', folder))) return;
  console.log('Installing opencv.js and jax-js in scripts/targets/node_modules.');
  execSync('npm install --no-audit --no-fund --loglevel=error', { cwd: folder, stdio: 'inherit' });
}

const PACKAGED = { target: 'portable', demand: 'parity', install: installPackages } as const;
const IN_CHROMIUM = { part: 'webgpu-chromium', install: installPlayground };

export const CONSUMERS: Consumer[] = [
  {
    part: 'checker',
    title: 'Checker',
    command: ['checker.ts'],
    target: 'portable',
    demand: 'valid',
    lastOpset: 17,
  },
  { part: 'opencv', title: 'OpenCV 4', command: ['opencv.ts', '4'], ...PACKAGED, anyRank: true },
  { part: 'opencv', title: 'OpenCV 5', command: ['opencv.ts', '5'], ...PACKAGED, anyRank: true },
  { part: 'jax-js', title: 'jax-js', command: ['jax-js.ts'], ...PACKAGED },
  {
    part: 'webgpu-node',
    title: 'WebGPU, Node',
    command: ['webgpu-node.ts'],
    env: SOFTWARE_GPU,
    target: 'webgpu',
    demand: 'gpu',
  },
  {
    ...IN_CHROMIUM,
    title: 'WebGPU, Chromium',
    command: ['chromium.ts', 'webgpu'],
    target: 'webgpu',
    demand: 'gpu',
  },
  {
    ...IN_CHROMIUM,
    title: 'wasm, Chromium',
    command: ['chromium.ts', 'wasm'],
    target: 'onnxruntime',
    demand: 'right',
  },
];

export interface Verdict {
  /** Undefined if the result is right. */
  fault?: string;
  /** The operators that a GPU provider left to the CPU. */
  onCpu?: string[];
}

export interface Outcome {
  item: Case;
  ours: Verdict;
  reference: Verdict;
}

function jobOf(item: Case, source: Source): Job {
  const model = item.model(source);
  const feeds = item.trials[0].inputs.map(({ dtype, shape, data }, i) => ({
    name: model.inputs[i].name,
    dtype,
    shape,
    data,
  }));
  return {
    bytes: model.toBytes(),
    feeds: feeds as Feed[],
    outputNames: model.outputs.map(({ name }) => name),
  };
}

type Answer = Reply & { onCpu?: string[] };

async function judge(
  consumer: Consumer,
  ask: (job: Job) => Promise<Answer>,
  item: Case,
  source: Source,
): Promise<Verdict> {
  let job: Job;
  try {
    job = jobOf(item, source);
  } catch (error) {
    return { fault: `it does not compile: ${briefly(error)}` };
  }
  const reply = await ask(job);
  if ('error' in reply) return { fault: reply.error };
  if (consumer.demand === 'valid') return {};
  const fault = mismatch(reply.outputs, item.trials[0].expected, item.tolerance, consumer.anyRank);
  if (fault || consumer.demand !== 'gpu') return { fault };
  const { onCpu } = reply;
  return onCpu ? { onCpu } : { fault: 'the log does not say where its nodes ran' };
}

/** Tries our model and the reference of each case, but for functions that need a later opset than the consumer knows. */
export async function runConsumer(
  consumer: Consumer,
  cases: readonly Case[],
  { target = consumer.target, fresh = false }: { target?: Source; fresh?: boolean },
): Promise<Outcome[]> {
  const [script, ...args] = consumer.command;
  const child = new ConsumerProcess(new URL(script, import.meta.url), args, consumer.env);
  const slotOf = cacheFor<Answer>(consumer.command);
  const ask = async (job: Job): Promise<Answer> => {
    const slot = slotOf(job);
    const known = fresh ? undefined : slot.read();
    if (known) return known;
    consumer.install?.();
    const { log, ...reply } = await child.run(job);
    const answer = { ...reply, onCpu: placedOnCpu(log) };
    // A busy machine can look like a hang.
    if (!('hung' in answer && answer.hung)) slot.write(answer);
    return answer;
  };
  const outcomes: Outcome[] = [];
  try {
    for (const item of cases) {
      if (item.opset > (consumer.lastOpset ?? Infinity)) continue;
      const ours = await judge(consumer, ask, item, target);
      outcomes.push({ item, ours, reference: await judge(consumer, ask, item, 'reference') });
    }
  } finally {
    child.close();
  }
  return outcomes;
}
