/** Tracing for types alone: the graph is thrown away. */
import { Recorder, withRecorder } from '../trace/index.js';
import type { NDArray } from './array/ndarray.js';
import type { Spec } from './spec.js';
import { addInput } from './trace-function.js';

/** Makes a traced array that stands for any array of this dtype and shape. */
export type StandIn = (type: Pick<Spec, 'dtype' | 'shape'>) => NDArray;

/** Runs `body` on a recorder of its own, so that nothing is computed and a trace in progress is left as it is. */
export function abstractEval<T>(body: (standIn: StandIn) => T): T {
  const recorder = new Recorder();
  return withRecorder(recorder, () => body((type) => addInput(recorder, type)));
}
