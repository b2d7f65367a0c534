/** The one point that every array operation passes: it computes now, or records a node. */
import { evaluate, hasKernel } from '../evaluate/index.js';
import { formatType, graphsIn, TraceError, Value, type Attributes, type Tensor } from '../ir/index.js';
import { inferOutputs, type OpSchema } from '../ops/index.js';
import { growsTooMuch, knownContents } from './fold.js';
import { LazyConstant } from './lazy-constant.js';
import type { Recorder } from './recorder.js';
import { activeRecorder } from './scope.js';

/** What an array holds: its elements, a recipe for them, or its place in the graph being traced. */
export type Handle = Tensor | LazyConstant | Value;

/** While tracing, a constant that an operation would grow past this many elements stays a recipe. */
const EAGER_LIMIT = 4096;

/** The elements behind a handle. */
export function concrete(handle: Handle): Tensor {
  if (handle instanceof LazyConstant) return handle.force();
  if (!(handle instanceof Value)) return handle;
  const array = `a traced array (${formatType(handle.type)})`;
  throw new TraceError(
    activeRecorder()?.sees(handle)
      ? `${array} has no value yet. Use nx functions on it (nx.where or nx.cond to choose), or wrap the function in translate().`
      : `${array} is used after its trace has ended. Return it from the traced function, and run the model to get values.`,
  );
}

/** The value that stands for a handle on a recorder. */
export function valueOn(recorder: Recorder, handle: Handle): Value {
  if (handle instanceof Value) return recorder.visible(handle);
  return handle instanceof LazyConstant ? handle.recordOn(recorder) : recorder.constant(handle);
}

/** Applies an operator in its newest form. Types and shapes are inferred either way, so both ways fail alike. */
export function dispatch(
  schema: OpSchema,
  inputs: readonly (Handle | undefined)[],
  attributes: Attributes,
  outputCount: number,
): readonly Handle[] {
  const recorder = activeRecorder();
  const { domain, name } = schema;
  const compute = (): Tensor[] =>
    evaluate(
      schema,
      inputs.map((input) => input && concrete(input)),
      attributes,
      outputCount,
    );
  if (!recorder) return compute();

  const facts = inferOutputs(schema, inputs, attributes, outputCount);
  const traced = inputs.some((input) => input instanceof Value);
  if (!traced && hasKernel(domain, name) && !schema.traits.has('random') && graphsIn(attributes).length === 0) {
    const large =
      inputs.some((input) => input instanceof LazyConstant) || growsTooMuch(inputs, facts, EAGER_LIMIT);
    if (!large || outputCount > 1) return compute();
    return [
      knownContents(facts[0]) ??
        new LazyConstant(schema, inputs as LazyConstant['inputs'], attributes, facts[0]),
    ];
  }
  const values = inputs.map((input) => input && valueOn(recorder, input));
  const known = outputCount === 1 ? knownContents(facts[0]) : undefined;
  return known ? [known] : recorder.record(domain, name, values, attributes, facts).outputs;
}
