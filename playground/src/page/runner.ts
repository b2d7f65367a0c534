/** Hands jobs to the worker one at a time, and replaces a worker that takes too long. */
import type { Job, Reply, Stage } from '../messages.js';

/** What each stage is called, and how long it may take. */
export const STAGES: Readonly<Record<Stage, { readonly label: string; readonly seconds: number }>> = {
  loading: { label: 'Loading the library', seconds: 120 },
  code: { label: 'Running the code', seconds: 10 },
  reading: { label: 'Reading the file', seconds: 60 },
  drawing: { label: 'Drawing', seconds: 60 },
  running: { label: 'Running the model', seconds: 60 },
};

/** How long a job may go on once a newer one waits. Most end by then, which keeps the worker warm. */
const GRACE_MS = 1500;

export class Runner {
  #worker: Worker | undefined;
  /** The stage of the job in hand, if there is one. */
  #stage: Stage | undefined;
  #waiting: Job | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `listener` hears only of the newest job. */
  constructor(private readonly listener: (reply: Reply) => void) {}

  submit(job: Job): void {
    const first = !this.#waiting;
    this.#waiting = job;
    if (!this.#stage) this.#startNext();
    else if (first) this.#enter(this.#stage);
  }

  #startNext(): void {
    const job = this.#waiting;
    if (!job) return;
    this.#waiting = undefined;
    (this.#worker ??= this.#newWorker()).postMessage(job);
    this.#receive({ type: 'stage', stage: 'loading' });
  }

  #newWorker(): Worker {
    const worker = new Worker(new URL('../worker/main.ts', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#stage && this.#receive(data);
    worker.onerror = ({ message }) =>
      this.#abort('Error', message ?? 'The worker did not load. Is the server running?');
    return worker;
  }

  #receive(reply: Reply): void {
    if (!this.#waiting) this.listener(reply);
    if (reply.type === 'stage') this.#enter(reply.stage);
    if (reply.type !== 'done') return;
    clearTimeout(this.#timer);
    this.#stage = undefined;
    this.#startNext();
  }

  #enter(stage: Stage): void {
    const { label, seconds } = STAGES[stage];
    const text = `${label} took more than ${seconds} seconds, and was stopped. Is there a loop that never ends?`;
    this.#stage = stage;
    clearTimeout(this.#timer);
    // A new worker would only have to load the same again.
    const delay = this.#waiting && stage !== 'loading' ? GRACE_MS : seconds * 1000;
    this.#timer = setTimeout(() => this.#abort('Time limit', text), delay);
  }

  #abort(title: string, text: string): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#receive({ type: 'entry', entry: { kind: 'error', title, text } });
    this.#receive({ type: 'done' });
  }
}
