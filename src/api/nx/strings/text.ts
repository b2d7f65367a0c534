/**
 * Functions on arrays of strings.
 *
 * @module
 */
import { describeValue, readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, DTypeError, ShapeError } from '../../../ir/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { sizeArray, sizeAt, sizesOf, withKnownShape } from '../../array/sizes.js';
import { whileLoop } from '../control/loops.js';
import { zeros } from '../creation/arrays.js';
import { concat } from '../shape/join.js';
import { moveaxis, ravel, reshape } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';

/** An operand that must hold strings. An empty list does. */
function toStrings(x: ArrayLike): NDArray {
  const array = toNDArray(x, Array.isArray(x) && x.length === 0 ? 'string' : undefined);
  if (array.dtype === 'string') return array;
  throw new DTypeError(`${describe(array)} does not hold strings. Convert it with astype('string').`);
}

/** Each string of `a` followed by that of `b`. They broadcast. */
export function add(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('StringConcat', [toStrings(a), toStrings(b)]);
}

/** The optional arguments of `join`. */
export interface JoinStringsOptions {
  /** What stands between the strings; by default nothing. */
  separator?: ArrayLike;
  /** By default the last. */
  axis?: number;
}

/**
 * The strings along an axis as one, with a separator between them.
 *
 * @remarks It works as JS's `join` does. NumPy's `char.join` joins the characters of each string.
 */
export function join(
  x: ArrayLike,
  separator?: string | NDArray | JoinStringsOptions,
  options?: number | JoinStringsOptions,
): NDArray {
  const { separator: between = '', axis = -1 } = readOptions<JoinStringsOptions>(
    ['separator', 'axis'],
    separator,
    options,
  );
  const [rows, glue] = [moveaxis(toStrings(x), axis, 0), toStrings(between)];
  if (glue.ndim > 0) throw new ShapeError(`the separator must be one string, not ${describe(glue)}.`);
  const blank = zeros(sizesOf(rows).with(0, 1), 'string');
  // Joining neighbours round by round copies each character log n times, where a running total would n times.
  const halve = (parts: NDArray): NDArray => {
    const even = concat([parts, blank]);
    return add(sliceAxis(even, 0, 0, -1, 2), sliceAxis(even, 0, 1, undefined, 2));
  };
  let parts = concat([sliceAxis(rows, 0, 0, 1), add(glue, sliceAxis(rows, 0, 1)), blank]);
  if (typeof parts.shape[0] === 'number') while (parts.shape[0] !== 1) parts = halve(parts);
  else parts = whileLoop((left) => apply('Greater', [sizeArray(sizeAt(left, 0)), 1]), halve, parts);
  return withKnownShape(apply('Gather', [parts, 0]), rows.shape.slice(1));
}

/** The optional arguments of `split`. */
export interface SplitStringsOptions {
  /** By default, any run of spaces. */
  separator?: string;
  /** The most cuts to make in one string; by default there is no limit. */
  maxsplit?: number;
}

/**
 * Cuts each string at a separator. Gives `[parts, counts]`: the parts lie along a new last axis, filled up with `''`.
 *
 * @remarks The empty string has no parts. Without a separator only spaces divide, not tabs or line breaks.
 */
export function split(
  x: ArrayLike,
  separator?: string | null | SplitStringsOptions,
  options?: number | SplitStringsOptions,
): [parts: NDArray, counts: NDArray] {
  const { separator: delimiter, maxsplit = -1 } = readOptions<SplitStringsOptions>(
    ['separator', 'maxsplit'],
    separator,
    options,
  );
  if (delimiter !== undefined && (typeof delimiter !== 'string' || delimiter === ''))
    throw new ArgumentError(
      `the separator must be a JS string that is not empty, not ${describeValue(delimiter)}.`,
    );
  const attributes = { delimiter, maxsplit: wholeNumber('maxsplit', maxsplit) < 0 ? undefined : maxsplit };
  const [parts, counts] = applyMulti('StringSplit', [toStrings(x)], attributes, 2);
  return [parts, counts];
}

function changeCase(x: ArrayLike, action: 'LOWER' | 'UPPER'): NDArray {
  const a = toStrings(x);
  // StringNormalizer takes only a vector that is not empty.
  const attributes = { case_change_action: action, is_case_sensitive: 1 };
  const changed = apply('StringNormalizer', [concat([ravel(a), ['.']])], attributes);
  return withKnownShape(reshape(sliceAxis(changed, 0, 0, -1), sizesOf(a)), a.shape);
}

/**
 * Each string in lower case.
 *
 * @remarks Each character maps to one character, whatever its neighbours. onnxruntime needs the locale `C.UTF-8`.
 */
export function lower(x: ArrayLike): NDArray {
  return changeCase(x, 'LOWER');
}

/**
 * Each string in upper case.
 *
 * @remarks Each character maps to one character, so "ß" stays. onnxruntime needs the locale `C.UTF-8`.
 */
export function upper(x: ArrayLike): NDArray {
  return changeCase(x, 'UPPER');
}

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

export { add as concat, endsWith as endswith, startsWith as startswith };
