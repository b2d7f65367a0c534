/** Tests of strings. */
import { describeValue } from '../../../arguments/index.js';
import { ArgumentError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import type { ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { toStrings } from './operand.js';

/** Whether two strings are the same. */
export function equal(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Equal', [toStrings(a), toStrings(b)]);
}

/** Whether two strings differ. */
export function notEqual(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Not', [equal(a, b)]);
}

function patternOf(pattern: string | RegExp): string {
  if (typeof pattern === 'string') return pattern;
  if (!(pattern instanceof RegExp))
    throw new ArgumentError(`the pattern must be a string or a RegExp, not ${describeValue(pattern)}.`);
  // The other flags say how to search, which means nothing to a full match.
  const flags = pattern.flags.replace(/[^ims]/g, '');
  return flags ? `(?${flags})${pattern.source}` : pattern.source;
}

/**
 * Whether a regular expression matches the whole of each string.
 *
 * @remarks The syntax is RE2's, also for a `RegExp`: it has no backreferences and no lookaround.
 */
export function fullMatch(x: ArrayLike, pattern: string | RegExp): NDArray {
  const attributes = { pattern: patternOf(pattern) };
  // A bad pattern fails on a constant now, not when the model is loaded.
  apply('RegexFullMatch', [toStrings('')], attributes);
  return apply('RegexFullMatch', [toStrings(x)], attributes);
}

const ANYTHING = '(?s:.*)';

/** A pattern that matches this text and nothing else. */
function literal(text: string): string {
  if (typeof text !== 'string')
    throw new ArgumentError(`the text to look for must be a JS string, not ${describeValue(text)}.`);
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Whether each string holds `text`, which is taken literally. */
export function contains(x: ArrayLike, text: string): NDArray {
  return fullMatch(x, ANYTHING + literal(text) + ANYTHING);
}

/**
 * Whether each string begins with `prefix`.
 *
 * @remarks The prefix is one JS string, not an array.
 */
export function startsWith(x: ArrayLike, prefix: string): NDArray {
  return fullMatch(x, literal(prefix) + ANYTHING);
}

/**
 * Whether each string ends with `suffix`.
 *
 * @remarks The suffix is one JS string, not an array.
 */
export function endsWith(x: ArrayLike, suffix: string): NDArray {
  return fullMatch(x, ANYTHING + literal(suffix));
}

export { endsWith as endswith, startsWith as startswith };
