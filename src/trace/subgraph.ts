/** The graphs inside If, Loop and Scan, and the nodes that hold them. */
import type { Graph, Value, ValueType } from '../ir/index.js';
import { inferOutputs, newestSchema, toAttributes, type PlainAttributes } from '../ops/index.js';
import { activeRecorder, valueOn, withRecorder, type Handle } from './dispatch.js';
import { LoopMemory } from './loop-memory.js';
import { Recorder } from './recorder.js';

/**
 * Records `body` into a new graph that may read the values around it. Outside a trace the graph stands alone, which
 * serves to learn types without computing. Outputs can be added once the caller knows their types.
 */
export function traceSubgraph<T>(body: (recorder: Recorder) => T): { recorder: Recorder; result: T } {
  const recorder = new Recorder({ parent: activeRecorder() });
  try {
    return { recorder, result: withRecorder(recorder, () => body(recorder)) };
  } catch (error) {
    discardSubgraph(recorder.graph);
    throw error;
  }
}

/** The memory of a loop that is about to be traced. `form` is what it starts from, but for what a retrace may change. */
export function recallLoop<Learnt>(body: unknown, form: string): LoopMemory<Learnt> {
  return activeRecorder()?.recallLoop?.<Learnt>(`${form} ${String(body)}`) ?? new LoopMemory();
}

/** Makes these the outputs of a subgraph. They may be constants or outer values. */
export function finishSubgraph(recorder: Recorder, outputs: readonly Handle[]): Graph {
  for (const handle of outputs) recorder.output(valueOn(recorder, handle));
  return recorder.graph;
}

/** Lets go of the outer values that an unwanted subgraph reads, so that they do not seem to be in use. */
export function discardSubgraph(graph: Graph): void {
  graph.outputs = [];
  for (const node of graph.nodes.reverse()) graph.removeNode(node);
}

/** Records a node that holds subgraphs. It is never folded, and its outputs get the types that the caller worked out. */
export function recordControl(
  opType: 'If' | 'Loop' | 'Scan',
  inputs: readonly (Handle | undefined)[],
  plain: PlainAttributes,
  types: readonly ValueType[],
): readonly Value[] {
  const recorder = activeRecorder()!;
  const schema = newestSchema('', opType)!;
  const attributes = toAttributes(schema, plain);
  const values = inputs.map((input) => input && valueOn(recorder, input));
  // Inference refuses a node whose parts do not fit.
  inferOutputs(schema, values, attributes, types.length);
  return recorder.record(
    '',
    opType,
    values,
    attributes,
    types.map((type) => ({ type })),
  ).outputs;
}
