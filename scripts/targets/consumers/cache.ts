/** Consumers' answers, kept on disk: after a change to the compiler, most models have the same bytes as before. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { parse } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Job } from './protocol.js';

const FOLDER = 'node_modules/.cache/check-targets';
const CONSUMERS = 'scripts/targets/consumers';
const MANIFESTS = [
  'scripts/targets/package.json',
  'node_modules/onnxruntime-node/package.json',
  'node_modules/onnxruntime-web/package.json',
];

export interface Slot<Answer> {
  read(): Answer | undefined;
  write(answer: Answer): void;
}

function slotAt<Answer>(path: string): Slot<Answer> {
  return {
    read: () => (existsSync(path) ? deserialize(readFileSync(path)) : undefined),
    write(answer) {
      mkdirSync(FOLDER, { recursive: true });
      // Renamed into place, so that a run beside this one never reads half a file.
      writeFileSync(`${path}.${process.pid}`, serialize(answer));
      renameSync(`${path}.${process.pid}`, path);
    },
  };
}

/** Finds the place of a consumer's answer to each job. An answer holds only for the same scripts and packages. */
export function cacheFor<Answer>(command: readonly string[]): (job: Job) => Slot<Answer> {
  const stem = parse(command[0]).name;
  const scripts = readdirSync(CONSUMERS).filter((name) => name.startsWith(stem));
  const setup = createHash('sha256').update(command.join(' '));
  for (const path of [...scripts.map((name) => `${CONSUMERS}/${name}`), ...MANIFESTS])
    setup.update(readFileSync(path));
  return ({ bytes, feeds }) => {
    const hash = setup.copy().update(bytes);
    for (const { shape, data } of feeds) hash.update(`[${shape}]`).update(data);
    return slotAt(`${FOLDER}/${hash.digest('hex')}`);
  };
}
