/** Runs a user's function on traced arrays, and so records its graph. */
import { describeValue } from '../arguments/index.js';
import { ArgumentError, tensorType, TraceError, type Value } from '../ir/index.js';
import { Recorder, valueOn, withRecorder } from '../trace/index.js';
import { fromPairs, toPairs } from './array/apply.js';
import { toNDArray, type ArrayLike } from './array/coerce.js';
import { isComplex, partType, type DType } from './array/dtypes.js';
import { NDArray } from './array/ndarray.js';
import { flattenTree, type Structure } from './array/tree.js';
import { Container } from './op/container.js';
import type { Spec } from './spec.js';

export { LoopMemory, type RecallLoop } from '../trace/index.js';

/** A function that can be traced. */
export type Traceable = (...args: never[]) => unknown;

export interface Traced {
  /** Its graph has an input for each spec, and an output for each array returned, all unnamed. */
  readonly recorder: Recorder;
  readonly structure: Structure;
  readonly outputDTypes: readonly DType[];
}

/** Adds an input to the recorder, which must be active, and returns the array that stands for it. */
export function addInput(recorder: Recorder, { dtype, shape }: Pick<Spec, 'dtype' | 'shape'>): NDArray {
  if (!isComplex(dtype)) return new NDArray(recorder.input(tensorType(dtype, shape)));
  return fromPairs(new NDArray(recorder.input(tensorType(partType(dtype), [...shape, 2]))));
}

/** Makes an array an output of the recorder, which must be active. */
export function addOutput(recorder: Recorder, x: NDArray): Value {
  const value = valueOn(recorder, toPairs(x).handle);
  recorder.output(value);
  return value;
}

/** The arrays that a function returned, and how they were arranged. */
export function readResult(result: unknown): { arrays: NDArray[]; structure: Structure } {
  if (result instanceof Promise) {
    // Its later failure, on arrays whose trace has ended, is a consequence of this error.
    result.catch(() => undefined);
    throw new TraceError(
      'the function returned a promise. Tracing is synchronous: await what it needs beforehand.',
    );
  }
  const { leaves, structure } = flattenTree(result);
  const container = leaves.find((leaf) => leaf instanceof Container);
  if (container) {
    throw new ArgumentError(
      `the function returned ${container}, but only arrays can be outputs. Join a sequence with op.ConcatFromSequence, or use the light builder.`,
    );
  }
  const odd = leaves.findIndex((leaf) => leaf === undefined || leaf === null || typeof leaf === 'function');
  if (odd >= 0 || leaves.length === 0) {
    const what = odd >= 0 ? describeValue(leaves[odd]) : 'no array';
    throw new ArgumentError(
      `the function returned ${what}. Return an array, a list of arrays, or an object of them.`,
    );
  }
  return { arrays: leaves.map((leaf) => toNDArray(leaf as ArrayLike)), structure };
}

/** Traces `call`, which gets one array for each spec. */
export function traceFunction(
  specs: readonly Spec[],
  call: (inputs: NDArray[]) => unknown,
  debug = false,
): Traced {
  const recorder = new Recorder();
  recorder.debug = debug;
  return withRecorder(recorder, () => {
    const { arrays, structure } = readResult(call(specs.map((spec) => addInput(recorder, spec))));
    for (const array of arrays) addOutput(recorder, array);
    return { recorder, structure, outputDTypes: arrays.map((array) => array.dtype) };
  });
}

/** Makes a traced array that stands for any array of this dtype and shape. */
export type StandIn = (type: Pick<Spec, 'dtype' | 'shape'>) => NDArray;

/** Runs `body` on a recorder of its own, so that nothing is computed and a trace in progress is left as it is. */
export function abstractEval<T>(body: (standIn: StandIn) => T): T {
  const recorder = new Recorder();
  return withRecorder(recorder, () => body((type) => addInput(recorder, type)));
}
