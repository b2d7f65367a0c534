import { fork, type ChildProcess } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Job, Reply } from './protocol.js';

const PATIENCE_MS = 120_000;

/** A consumer in a process of its own, which is started again after a model has killed it or made it hang. */
export class ConsumerProcess {
  #child: ChildProcess | undefined;
  readonly #folder = mkdtempSync(join(tmpdir(), 'onnx-array-consumer-'));
  // A file, since what native code prints to a pipe may arrive after the reply.
  readonly #log = join(this.#folder, 'log');

  constructor(
    private readonly script: URL,
    private readonly args: readonly string[] = [],
    private readonly env: Record<string, string> = {},
  ) {}

  /** The reply, with all that the consumer printed meanwhile. Throws only if the consumer cannot start. */
  async run(job: Job, patienceMs = PATIENCE_MS): Promise<Reply & { log: string }> {
    const child = this.#child ?? (await this.#start());
    truncateSync(this.#log);
    const reply = this.#next(child, patienceMs);
    // A failure to send shows as the process's exit.
    child.send(job, () => {});
    return { ...((await reply) as Reply), log: readFileSync(this.#log, 'utf8') };
  }

  close(): void {
    if (this.#child?.connected) this.#child.disconnect();
    rmSync(this.#folder, { recursive: true });
  }

  async #start(): Promise<ChildProcess> {
    const log = openSync(this.#log, 'a');
    const child = fork(this.script, this.args, {
      execArgv: ['--import', 'tsx'],
      env: { ...process.env, ...this.env },
      serialization: 'advanced',
      stdio: ['ignore', log, log, 'ipc'],
    });
    closeSync(log);
    child.once('exit', () => this.#child === child && (this.#child = undefined));
    if ((await this.#next(child, 5 * PATIENCE_MS)) !== 'ready')
      throw new Error(
        `${this.script.pathname} did not start:\n${readFileSync(this.#log, 'utf8').slice(-2000)}`,
      );
    return (this.#child = child);
  }

  #next(child: ChildProcess, patienceMs: number): Promise<Reply | 'ready'> {
    return new Promise((resolve) => {
      let hung = false;
      const timer = setTimeout(() => (hung = child.kill('SIGKILL')), patienceMs);
      const onExit = (code: number | null, signal: string | null): void =>
        settle({ error: hung ? 'it hung' : `it crashed (${signal ?? code})`, hung });
      function settle(reply: Reply | 'ready'): void {
        clearTimeout(timer);
        child.off('message', settle).off('exit', onExit);
        resolve(reply);
      }
      child.on('message', settle).on('exit', onExit);
    });
  }
}
