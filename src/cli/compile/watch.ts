/**
 * `--watch`. Each build is this same command in a new process, so no module is stale, and nothing that the user's code
 * does can end the watch.
 */
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const MARKER = 'ONNX_ARRAY_WATCHED';
/** Polling survives editors that replace files, and works on every file system. */
const POLL_MS = 100;

/** Whether this process is one build of a watch. */
export const isWatched = process.env[MARKER] !== undefined && process.send !== undefined;

function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return 'missing';
  }
}

/** Tells the watch of a file that this build reads, and of its state now, so that no later change is missed. */
export function reportSource(path: string): void {
  if (isWatched) process.send!([path, stampOf(path)]);
}

/** Builds, and builds again after each change, until a signal ends the process. */
export async function watch(file: string): Promise<never> {
  let build: ChildProcess | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      build?.kill();
      process.kill(process.pid, signal);
    });
  }
  for (;;) {
    const stamps = new Map([[resolve(file), stampOf(file)]]);
    build = fork(process.argv[1], process.argv.slice(2), { env: { ...process.env, [MARKER]: '1' } });
    build.on('message', (message) => {
      if (Array.isArray(message) && !stamps.has(message[0])) stamps.set(message[0], message[1]);
    });
    const ended = once(build, 'close').then(([code, signal]) => {
      if (signal) return;
      // The fault may be an import of a file that is yet to be made.
      const folders = code === 0 ? [] : Array.from(stamps.keys(), (path) => dirname(path));
      for (const folder of folders) stamps.set(folder, stampOf(folder));
      process.stderr.write('waiting for changes; Ctrl-C stops\n');
    });
    while (Array.from(stamps).every(([path, stamp]) => stampOf(path) === stamp)) await sleep(POLL_MS);
    build.kill();
    await ended;
  }
}
