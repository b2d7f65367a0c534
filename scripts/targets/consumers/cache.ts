/** Consumers' answers, kept on disk: after a change to the compiler, most models have the same bytes as before. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import type { Job } from './protocol.js';

const FOLDER = 'node_modules/.cache/check-targets';
const CONSUMERS = 'scripts/targets/consumers';

/** An answer holds only for the same code and packages. */
const setup = [
  ...readdirSync(CONSUMERS).map((name) => `${CONSUMERS}/${name}`),
  'scripts/targets/package.json',
  'package-lock.json',
].reduce((hash, path) => hash.update(readFileSync(path)), createHash('sha256'));

/** The place of one consumer's answer to one job. */
export function cacheSlot<Answer>(
  consumer: string,
  { bytes, feeds }: Job,
): { read(): Answer | undefined; write(answer: Answer): void } {
  const hash = setup.copy().update(consumer).update(bytes);
  for (const { shape, data } of feeds) hash.update(`[${shape}]`).update(data);
  const path = `${FOLDER}/${hash.digest('hex')}`;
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
