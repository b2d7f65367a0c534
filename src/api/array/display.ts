/** What consoles and Jupyter's JS kernels share when they show an array or a model. */

/** One value in several media types, as Jupyter takes it. */
export type MediaBundle = Readonly<Record<string, string>>;

const MAX_LINE_LENGTH = 240;

/** A line that fits a few rows of a screen. */
export function clipLine(line: string): string {
  if (line.length <= MAX_LINE_LENGTH) return line;
  // The cut must not leave half of a surrogate pair.
  return `${line.slice(0, MAX_LINE_LENGTH).replace(/[\ud800-\udbff]$/, '')} ...`;
}
