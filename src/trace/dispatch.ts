/** The one point that every array operation passes, and the stack of interpreters that decide what it does. */
import { evaluate } from '../evaluate/index.js';
import { formatType, TraceError, Value, type Attributes, type OpName, type Tensor } from '../ir/index.js';
import { inferOutputs, type Operand, type OpSchema } from '../ops/index.js';
import { bitsOf, growsTooMuch, isFoldable, knownContents, weightBits, widens } from './fold.js';
import { LazyConstant, type Deferred } from './lazy-constant.js';
import type { Recorder } from './recorder.js';

/** What an array holds: its elements, the operations that would make them, or its place in the graph being traced. */
export type Handle = Tensor | LazyConstant | Value;

/** While tracing, a constant that an operation would grow past this many elements stays lazy. */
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

/** One call of an operator, in its newest form. */
export interface Call {
  readonly schema: OpSchema;
  readonly inputs: readonly (Handle | undefined)[];
  readonly attributes: Attributes;
  readonly outputCount: number;
}

/**
 * Gives calls a meaning. While it runs it is off the stack, so whatever it dispatches goes to the interpreter beneath.
 * A transformation such as batching can thus write its rules with `nx`, and work both eagerly and while tracing.
 */
export type Interpreter = (call: Call) => readonly Handle[];

const evaluating: Interpreter = ({ schema, inputs, attributes, outputCount }) =>
  evaluate(
    schema,
    inputs.map((input) => input && concrete(input)),
    attributes,
    outputCount,
  );

/** What casting, promoting and dequantising weights takes, besides moving their elements. Every opset has these. */
const CONVERTING: readonly OpName[] = [
  'Add',
  'Cast',
  'CastLike',
  'Concat',
  'Div',
  'Mul',
  'Neg',
  'Pad',
  'Sub',
  'Where',
];

/** The width in which weights were given, if the call only converts them and its results would be wider. */
function keptWidth(
  schema: OpSchema,
  inputs: Deferred['inputs'],
  facts: readonly Operand[],
): number | undefined {
  if (!schema.traits.has('movesData') && !CONVERTING.includes(schema.op!)) return undefined;
  const bits = weightBits(
    inputs,
    (input) => (input instanceof LazyConstant ? input.storedBits : undefined) ?? bitsOf(input),
  );
  return widens(bits, facts) ? bits : undefined;
}

/** Records a node, unless its result is known already. Types are inferred as in evaluating, so both fail alike. */
const recording =
  (recorder: Recorder): Interpreter =>
  (call) => {
    const { schema, inputs, attributes, outputCount } = call;
    const facts = inferOutputs(schema, inputs, attributes, outputCount);
    if (!inputs.some((input) => input instanceof Value) && isFoldable(schema, attributes)) {
      const sources = inputs as Deferred['inputs'];
      const storedBits = keptWidth(schema, sources, facts);
      const large =
        sources.some((input) => input instanceof LazyConstant && input.storedBits === undefined) ||
        growsTooMuch(inputs, facts, EAGER_LIMIT);
      if (storedBits === undefined && (!large || outputCount > 1)) return evaluating(call);
      const deferred = { schema, inputs: sources, attributes, facts };
      return facts.map(
        (each, i) => knownContents(each) ?? new LazyConstant(deferred, i, large ? undefined : storedBits),
      );
    }
    const values = inputs.map((input) => input && valueOn(recorder, input));
    const known = outputCount === 1 ? knownContents(facts[0]) : undefined;
    return known ? [known] : recorder.record(schema.domain, schema.name, values, attributes, facts).outputs;
  };

interface Level {
  readonly interpreter: Interpreter;
  /** Where the calls that reach the bottom of this level are recorded, if they are. */
  readonly recorder?: Recorder;
  readonly below?: Level;
}

const BOTTOM: Level = { interpreter: evaluating };

/** Traced functions are synchronous, so one stack is enough. */
let top = BOTTOM;

/** Runs `body` with another top of the stack. A throw leaves no state behind. */
function at<T>(level: Level, body: () => T): T {
  const outer = top;
  top = level;
  try {
    return body();
  } finally {
    top = outer;
  }
}

/** Gives a call to the innermost interpreter. */
export function dispatch(call: Call): readonly Handle[] {
  const { interpreter, below } = top;
  return below ? at(below, () => interpreter(call)) : interpreter(call);
}

/** `evaluate` by way of the stack, for `evaluateGraph` outside a trace, so that interpreters see a graph's nodes too. */
export const evaluateOnStack: typeof evaluate = (schema, inputs, attributes, outputCount) =>
  dispatch({ schema, inputs, attributes, outputCount }).map(concrete);

/** Runs `body` with an interpreter that sees each call first, and may pass it on. */
export function withInterpreter<T>(interpreter: Interpreter, body: () => T): T {
  return at({ interpreter, recorder: top.recorder, below: top }, body);
}

/** Runs `body` with `recorder` recording, or with undefined outside any trace. Neither passes a call on. */
export function withRecorder<T>(recorder: Recorder | undefined, body: () => T): T {
  return at(recorder ? { interpreter: recording(recorder), recorder } : BOTTOM, body);
}

/** The recorder of the trace in progress, if any. */
export function activeRecorder(): Recorder | undefined {
  return top.recorder;
}
