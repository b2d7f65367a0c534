/**
 * The border between users and the library. Functions of `nx` call each other freely; only the call that the user
 * wrote passes through here, so errors and nodes are labelled with that call and no inner one.
 */
import { OnnxArrayError, prefixError } from '../../ir/index.js';
import { activeRecorder } from '../../trace/index.js';
import { describe, NDArray } from './ndarray.js';

type AnyFunction = (...args: never[]) => unknown;

const explained = new WeakSet<Error>();

/** Puts the call, and any operands that it does not yet name, into the message of one of our errors. */
export function explain(error: unknown, call: string, args: readonly unknown[] = []): unknown {
  if (!(error instanceof OnnxArrayError) || explained.has(error)) return error;
  explained.add(error);
  const operands = args
    .flatMap((argument) => (Array.isArray(argument) ? argument.slice(0, 8) : [argument]))
    .filter((argument) => argument instanceof NDArray)
    .map(describe);
  const named = operands.every((operand) => error.message.includes(operand));
  return prefixError(error, named ? call : `${call}(${operands.join(', ')})`);
}

/** `file:line:column` of the code that called `callee`. */
function callerOf(callee: AnyFunction): string | undefined {
  const holder: { stack?: string } = {};
  Error.captureStackTrace?.(holder, callee);
  return /([^\s(]+:\d+:\d+)\)?$/m.exec(holder.stack ?? '')?.[1];
}

/** Whether a kit is running. It calls `op` and the methods of arrays, but those calls are not the user's. */
let inKit = false;

/** `fn` as users call it. As a method, it gets the array that it is called on as its first argument. */
export function labelled<F extends AnyFunction>(call: string, fn: F, isMethod = false, isKit = false): F {
  const name = call.replace(/^(nx|op)\./, '');
  function wrapper(this: never, ...args: never[]): unknown {
    if (isMethod) args.unshift(this);
    if (inKit) return fn(...args);
    const recorder = activeRecorder();
    const outer = recorder?.origin;
    if (recorder) {
      const location = recorder.root.debug ? callerOf(wrapper) : undefined;
      recorder.origin = { call, location, scope: { name, parent: outer?.scope } };
    }
    inKit = isKit;
    try {
      return fn(...args);
    } catch (error) {
      throw explain(error, call, args);
    } finally {
      inKit = false;
      if (recorder) recorder.origin = outer;
    }
  }
  return Object.defineProperties(wrapper, {
    name: { value: fn.name },
    length: { value: fn.length },
  }) as unknown as F;
}

/** As `labelled`, for a function that is written on the public API and calls no code of the user's. */
export const labelledKit = <F extends AnyFunction>(call: string, fn: F): F => labelled(call, fn, false, true);

/** A copy of a module whose functions are labelled, in nested modules too. Classes and constants stay as they are. */
export function labelAll<T extends object>(prefix: string, module: T, label = labelled): T {
  const entries = Object.entries(module).map(([name, member]: [string, unknown]) => {
    const call = `${prefix}.${name}`;
    if (typeof member === 'function')
      return [name, /^[A-Z]/.test(name) ? member : label(call, member as AnyFunction)];
    const nested =
      typeof member === 'object' &&
      member !== null &&
      Object.values(member).some((m) => typeof m === 'function');
    return [name, nested ? labelAll(call, member, label) : member];
  });
  return Object.freeze(Object.fromEntries(entries)) as T;
}
