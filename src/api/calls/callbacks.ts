/** Tells `list.map(nx.abs)` from a call that the user wrote, so that the index is neither refused nor read as an axis. */
import { isTypedArray } from '../../arguments/index.js';
import { isOfKind, type Parameters } from './read.js';

type AnyFunction = (...args: never[]) => unknown;

const isIndex = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

/** Whether the last arguments are an item, its index and its list, as `map`, `flatMap` and `reduce` pass them. */
function endsWithList(args: readonly unknown[]): boolean {
  if (args.length !== 3 && args.length !== 4) return false;
  const [item, index, list] = args.slice(-3);
  return (
    isIndex(index) &&
    (Array.isArray(list) || isTypedArray(list)) &&
    Object.is((list as unknown[])[index], item)
  );
}

/** Whether the function could take each argument as the user's own. */
function hasRoomFor({ most, positional, options }: Parameters, args: readonly unknown[]): boolean {
  return args.slice(most).every((argument, i) => isOfKind(options[positional[i]] ?? '', argument));
}

/** Whether one of the engine's own loops called `callee`. An engine that does not show those frames says no. */
function isCalledByEngine(callee: AnyFunction): boolean {
  const holder: { stack?: string } = {};
  Error.captureStackTrace?.(holder, callee);
  const frame =
    String(holder.stack)
      .split('\n')
      .find((line) => /^\s+at |@/.test(line)) ?? '';
  return /\b(map|flatMap|reduce|reduceRight|from|next)( \(<anonymous>\)|@\[native code\])$/.test(frame);
}

/** For each function, how far a loop that passes only an index has counted. Such a loop starts at 0 and skips none. */
const counted = new WeakMap<AnyFunction, number>();

/**
 * How many of the arguments are the user's, in a call with no `this`; `nx.sum(x, 0)` has one, and so is never a
 * callback. An index stays where an operand would be missing without it, as in `[x, x].map(nx.pow)`.
 */
export function ownArgumentCount(
  parameters: Parameters,
  args: readonly unknown[],
  callee: AnyFunction,
): number {
  if (endsWithList(args)) {
    // A number may be in the list by chance, as in `clip(1, 0, [1, 2])`. An array is not.
    const certain = typeof args.at(-3) === 'object' || !hasRoomFor(parameters, args);
    return certain || isCalledByEngine(callee) ? Math.max(args.length - 2, parameters.least) : args.length;
  }
  // `Array.from` and the iterator helpers pass no list.
  const [index, next] = [args.at(-1), counted.get(callee) ?? 0];
  if (args.length !== Math.max(parameters.least, 1) + 1 || args.length > 3 || !isIndex(index) || index > next)
    return args.length;
  if (hasRoomFor(parameters, args) && !isCalledByEngine(callee)) return args.length;
  counted.set(callee, Math.max(next, index + 1));
  return args.length - 1;
}
