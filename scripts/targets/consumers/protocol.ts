/** What passes between the check and a consumer's process. */
import { briefly, type Output } from '../compare.js';

export interface Feed {
  name: string;
  dtype: 'float32' | 'uint8' | 'int64';
  shape: number[];
  data: Float32Array | Uint8Array | BigInt64Array;
}

export interface Job {
  bytes: Uint8Array;
  feeds: Feed[];
  outputNames: string[];
}

export type Reply = { outputs: Output[] } | { error: string; hung?: boolean };

/** Answers jobs one at a time, until the check lets go. The first message says that the consumer has started. */
export function serve(run: (job: Job) => Output[] | Promise<Output[]>): void {
  process.on('message', async (job: Job) => {
    try {
      process.send!({ outputs: await run(job) });
    } catch (error) {
      process.send!({ error: briefly(error) });
    }
  });
  process.on('disconnect', () => process.exit());
  process.send!('ready');
}
