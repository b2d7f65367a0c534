/** Which recorder is recording. Traced functions are synchronous, so one variable is enough. */
import type { Recorder } from './recorder.js';

let active: Recorder | undefined;

/** The recorder of the trace in progress, if any. */
export function activeRecorder(): Recorder | undefined {
  return active;
}

/** Runs `body` with `recorder` recording, or with undefined outside any trace. A throw leaves no state behind. */
export function withRecorder<T>(recorder: Recorder | undefined, body: () => T): T {
  const outer = active;
  active = recorder;
  try {
    return body();
  } finally {
    active = outer;
  }
}
