/** Which tape is recording. Traced functions are synchronous, so one variable is enough. */
import type { Tape } from './tape.js';

let active: Tape | undefined;

/** The tape of the trace in progress, if any. */
export function activeTape(): Tape | undefined {
  return active;
}

/** Runs `body` with `tape` recording, or with undefined outside any trace. A throw leaves no state behind. */
export function withTape<T>(tape: Tape | undefined, body: () => T): T {
  const outer = active;
  active = tape;
  try {
    return body();
  } finally {
    active = outer;
  }
}
