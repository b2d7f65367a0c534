/** A progress bar on stderr, for a person to watch. */
import type { Input } from '../input.js';

const INTERVAL_MS = 100;
const BAR_CELLS = 24;

/** Shows how far a file has been read. It stays off unless stderr is a terminal that the results do not go to. */
export function progressBar(
  input: Input,
  resultsOnStdout: boolean,
): { show(rows: number): void; clear(): void } {
  const { stderr, stdout } = process;
  const visible = stderr.isTTY && process.env.TERM !== 'dumb' && !(resultsOnStdout && stdout.isTTY);
  let due = performance.now() + INTERVAL_MS;
  const draw = (text: string): void => {
    if (visible) stderr.write(`\r${text.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  };
  return {
    show(rows) {
      if (performance.now() < due) return;
      due = performance.now() + INTERVAL_MS;
      const count = `${rows.toLocaleString('en-US')} rows`;
      if (!input.size) return draw(count);
      const share = Math.min(input.position() / input.size, 1);
      draw(`[${'='.repeat(share * BAR_CELLS).padEnd(BAR_CELLS)}] ${Math.floor(100 * share)}%  ${count}`);
    },
    clear: () => draw(''),
  };
}
