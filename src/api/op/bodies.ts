/** Traces the JS functions that `op.If`, `op.Loop`, `op.Scan` and `op.SequenceMap` take as bodies. */
import { describeValue, isScalar } from '../../arguments/index.js';
import { ArgumentError, dtypeOf, formatType, type Graph, type ValueType } from '../../ir/index.js';
import { eitherType, InferContext, typeKey, type OpSchema, type PlainAttributes } from '../../ops/index.js';
import { firstIterationTypes } from '../../ops/infer/control-flow.js';
import { discardSubgraph, recallLoop, traceSubgraph, type LoopMemory } from '../../trace/index.js';
import { toNDArray, type ArrayLike } from '../array/coerce.js';
import type { DType } from '../array/dtypes.js';
import { heldBy, isOpValue, placeOn, wrap, type Held } from './container.js';
import { readCallAttributes } from './references.js';

type Types = readonly (ValueType | undefined)[];

/** The graphs of a call, by attribute. */
export interface Bodies {
  readonly graphs: Record<string, Graph>;
  /** Whether the body returned one value, not a list, so that the call should too. */
  readonly single: boolean;
}

/** A scalar that the body returns takes the type in `expected`, where there is one. */
function traceBody(
  name: string,
  body: unknown,
  types: Types,
  expected: Types = [],
  memory?: LoopMemory,
): [Graph, boolean] {
  if (typeof body !== 'function')
    throw new ArgumentError(`"${name}" must be a function, not ${describeValue(body)}.`);
  const { recorder, result } = traceSubgraph((recorder) => {
    if (memory) recorder.recallLoop = memory.beginBody();
    const returned: unknown = body(...types.map((type) => wrap(recorder.input(type))));
    [returned].flat().forEach((item: unknown, i) => {
      if (item === undefined || item === null || item instanceof Promise)
        throw new ArgumentError(
          `"${name}" returned ${describeValue(item)}. Return an array, or a list of arrays.`,
        );
      const dtype = isScalar(item) && expected[i]?.kind === 'tensor' ? dtypeOf(expected[i]) : undefined;
      recorder.output(
        placeOn(recorder, heldBy(isOpValue(item) ? item : toNDArray(item as ArrayLike, dtype as DType))),
      );
    });
    return returned;
  });
  return [recorder.graph, !Array.isArray(result)];
}

/** A body may bake in the sizes that it sees, so it is traced again until they hold for every iteration. */
function traceLoop(body: unknown, first: Types): Graph {
  const memory = recallLoop<Types>(body, `Loop ${first.map(typeKey).join()}`);
  for (let types = first.map((type, i) => eitherType(type, memory.learnt?.[i] ?? type)); ;) {
    const [graph] = traceBody('body', body, types, types.slice(1), memory);
    memory.learnt = types;
    const next = types.map((type, i) => {
      const result = graph.outputs[i - 1]?.type;
      // A result of another kind is for inference to refuse.
      return i >= 2 && typeKey(result) === typeKey(type) ? eitherType(type, result) : type;
    });
    if (next.every((type, i) => formatType(type) === formatType(types[i]))) return graph;
    discardSubgraph(graph);
    types = next;
  }
}

/** Traces the bodies among a call's attributes, on the active recorder. Undefined for an operator that has none. */
export function traceBodies(
  schema: OpSchema,
  inputs: readonly (Held | undefined)[],
  { body, then_branch, else_branch, ...others }: PlainAttributes,
): Bodies | undefined {
  if (schema.attributes.has('then_branch')) {
    const [yes, single] = traceBody('then_branch', then_branch, []);
    const expected = yes.outputs.map((output) => output.type);
    const [no] = traceBody('else_branch', else_branch, [], expected);
    return { graphs: { then_branch: yes, else_branch: no }, single };
  }
  if (!schema.attributes.has('body')) return undefined;
  const types = firstIterationTypes(
    new InferContext(schema, readCallAttributes(schema, others).bound, inputs, 1),
  );
  if (schema.op === 'Loop') return { graphs: { body: traceLoop(body, types) }, single: false };
  const [graph, single] = traceBody('body', body, types);
  return { graphs: { body: graph }, single: single && schema.op === 'SequenceMap' };
}
