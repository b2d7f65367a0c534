/**
 * The border between users and the library. Functions of `nx` call each other freely; only the call that the user
 * wrote passes through here, so its arguments are checked here, and errors and nodes are labelled with that call and no
 * inner one.
 */
import { asLimitError, OnnxArrayError, prefixError } from '../../ir/index.js';
import { activeRecorder } from '../../trace/index.js';
import { ownArgumentCount } from '../calls/callbacks.js';
import {
  gatherOptions,
  operandCount,
  parametersOf,
  type Implementation,
  type Parameters,
} from '../calls/read.js';
import { describe, NDArray } from './ndarray.js';

type AnyFunction = (...args: never[]) => unknown;

const explained = new WeakSet<Error>();

/** Puts the call, and any operands that it does not yet name, into the message of one of our errors. */
export function explain(thrown: unknown, call: string, args: readonly unknown[] = []): unknown {
  const error = asLimitError(thrown);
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

/** How a function is called. */
interface Role {
  /** It gets the array that it is called on as its first argument. */
  isMethod?: boolean;
  /** It is written on the public API, and calls no code of the user's. */
  isKit?: boolean;
  /** What it takes. Any other argument is refused, and the options reach it as one object. */
  parameters?: Parameters;
  /** What to call in its place where options are given. */
  withOptions?: Implementation;
}

/** `fn` as users call it. */
export function labelled<F extends AnyFunction>(call: string, fn: F, role: Role = {}): F {
  const plain = fn as unknown as Implementation;
  const { isMethod = false, isKit = false, parameters, withOptions = plain } = role;
  const name = call.replace(/^(nx|op)\./, '');
  const least = parameters?.least ?? Infinity;

  function invoke(self: unknown, args: unknown[]): unknown {
    // Most calls pass operands alone.
    if (!parameters || args.length <= least) return plain(...args);
    if (self === undefined) args.length = ownArgumentCount(parameters, args, wrapper);
    const count = operandCount(parameters, args);
    if (args.length <= count) return plain(...args);
    // The next most common is a lone axis, which every function that has one reads by itself.
    if (args.length === count + 1 && typeof args[count] === 'number' && parameters.positional[0] === 'axis')
      return plain(...args);
    const options = gatherOptions(parameters, args.slice(count));
    const operands = args.slice(0, count);
    return Object.keys(options).length > 0 ? withOptions(...operands, options) : plain(...operands);
  }

  function wrapper(this: unknown, ...args: unknown[]): unknown {
    if (isMethod) args.unshift(this);
    if (inKit) return invoke(this, args);
    const recorder = activeRecorder();
    const outer = recorder?.origin;
    if (recorder) {
      const location = recorder.root.debug ? callerOf(wrapper) : undefined;
      recorder.origin = { call, location, scope: { name, parent: outer?.scope } };
    }
    inKit = isKit;
    try {
      return invoke(this, args);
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

/** As `labelled`, for a function of one array that a kit makes, such as a fitted `transform`. */
export const labelledKit = <F extends AnyFunction>(call: string, fn: F): F =>
  labelled(call, fn, { isKit: true, parameters: parametersOf('x') });
