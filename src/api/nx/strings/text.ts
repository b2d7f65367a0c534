/** New strings from strings. */
import { describeValue, readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../../ir/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import type { ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { sizeArray, sizeAt, sizesOf, withKnownShape } from '../../array/sizes.js';
import { whileLoop } from '../control/loops.js';
import { zeros } from '../creation/filled.js';
import { moveaxis } from '../shape/axes.js';
import { concat } from '../shape/join.js';
import { ravel, reshape } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';
import { toStrings } from './operand.js';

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

export { add as concat };
