/**
 * When `jit` hands a caller's own memory to onnxruntime. The runtime reads its inputs only after `run` has returned, so
 * a buffer that is refilled for the next call would spoil this one.
 */
import { warnOnce, type Tensor } from '../ir/index.js';

/** Copying this many bytes takes a few microseconds, which is less than any run. */
const MAX_COPIED_BYTES = 2 ** 16;

const SAMPLES = 16;

/** Whether a buffer is so large that a call on an open session reads it in place. */
export function isWorthLending({ data }: Tensor): boolean {
  return ArrayBuffer.isView(data) && data.byteLength > MAX_COPIED_BYTES;
}

/** Notes a few elements of a lent buffer. What it returns is called after the run, and warns if they have changed. */
export function watchLent({ data, size }: Tensor, callee: string): () => void {
  const at = (i: number): unknown => data[Math.floor((i * (size - 1)) / (SAMPLES - 1))];
  const before: unknown[] = [];
  for (let i = 0; i < SAMPLES; i++) before.push(at(i));
  return () => {
    if (before.every((item, i) => Object.is(item, at(i)))) return;
    warnOnce(
      `an argument of ${callee} changed before the call had finished, so its result may be wrong. ` +
        'Await the call before refilling a large buffer, or pass nx.array(buffer), which copies.',
    );
  };
}
