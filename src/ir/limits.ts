/** Limits on what is made one JS value or one node at a time. docs/limits.md states them. */
import { LimitError } from './errors.js';

const LIMITS = {
  /** V8 ends the process, with no error to catch, when a list grows much past this. */
  listItems: [100_000_000, 'items in JS lists', 'Use a typed array, such as x.data.'],
  /** Each takes tens of bytes of the heap. */
  listObjects: [2 ** 25, 'separate JS objects', 'Use a typed array, such as x.data.'],
  /** Each is an array or a node of its own, and a file holds about this many nodes. */
  pieces: [2 ** 21, 'separate arrays', 'Work on the whole array, or loop with nx.scan.'],
  /** Each step is several nodes. */
  unrolled: [100_000, 'unrolled steps', 'Loop with nx.foriLoop.'],
  /** Far more than a file may have, since an array on the way to it may have more. */
  axes: [1024, 'axes', 'Give one value for each axis.'],
  /** As deep as a file may nest. The optimiser may yet bring it within what onnxruntime reads. */
  tracedNesting: [100, 'levels of branches and loops', 'onnxruntime reads 31. Put them one after another.'],
} as const;

/** Throws if `count` is past a limit. `subject` is what has that many. */
export function requireAtMost(limit: keyof typeof LIMITS, count: number, subject: string): number {
  const [most, unit, remedy] = LIMITS[limit];
  if (count <= most) return count;
  const [needed, allowed] = [count, most].map((n) => n.toLocaleString('en-US'));
  throw new LimitError(`${subject} would take ${needed} ${unit}, past the limit of ${allowed}. ${remedy}`);
}

/** Refuses a shape that is too large to hold as nested lists. */
export function requireListable(shape: readonly number[], subject: string): void {
  let [lists, items] = [0, 1];
  for (const dim of shape) [lists, items] = [lists + items, items * dim];
  requireAtMost('listObjects', lists, subject);
  requireAtMost('listItems', items, subject);
}

/**
 * How V8, SpiderMonkey and JavaScriptCore say that the stack, or the memory for one object, has run out. They are not
 * a regular expression, since compiling one on a full stack throws a `SyntaxError`.
 */
const EXHAUSTED = [
  'call stack size',
  'too much recursion',
  'allocation failed',
  'Out of memory',
  'Invalid string length',
  'maximum size exceeded',
];

/** The engine's refusal of something too deep or too large as a `LimitError`; any other error as it is. */
export function asLimitError(error: unknown): unknown {
  const fromEngine =
    error instanceof RangeError || (error instanceof Error && error.name === 'InternalError');
  if (!fromEngine || !EXHAUSTED.some((words) => error.message.includes(words))) return error;
  return new LimitError(
    `this is too large or too deep for JavaScript (${error.message}). Work on smaller pieces.`,
    {
      cause: error,
    },
  );
}
