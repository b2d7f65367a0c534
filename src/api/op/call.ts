/** One call of a standard operator through `op`. */
import {
  checkOutputCount,
  isScalar,
  outputCountOf,
  readInputs,
  splitArguments,
  spreadVariadic,
} from '../../arguments/index.js';
import { canEvaluate, evaluateGraph, hasKernel, MissingKernelError } from '../../evaluate/index.js';
import { Tensor, Value, type Scalar } from '../../ir/index.js';
import { checkCall, inferOutputs, type OpSchema } from '../../ops/index.js';
import {
  activeRecorder,
  calleeAmong,
  concrete,
  dispatch,
  evaluateOnStack,
  Recorder,
  withRecorder,
  type Handle,
} from '../../trace/index.js';
import { toNDArray, type ArrayLike } from '../array/coerce.js';
import { traceBodies } from './bodies.js';
import { heldBy, isContents, isOpValue, placeOn, wrap, type Held, type OpValue } from './container.js';
import { readCallAttributes } from './references.js';

const holdsValue = (item: unknown): boolean =>
  isOpValue(item) || (Array.isArray(item) && item.some(isOpValue));

/** What the inputs hold. Scalars and plain lists take the type that their place calls for. */
export function readOperands(schema: OpSchema | undefined, given: readonly unknown[]): (Held | undefined)[] {
  const inputs = spreadVariadic(schema, given, isOpValue).map((input) => {
    if (input === undefined || input === null || isScalar(input)) return input as Scalar | undefined;
    if (Array.isArray(input) && !input.some(holdsValue)) return input;
    return heldBy(isOpValue(input) ? input : toNDArray(input as ArrayLike));
  });
  return readInputs<Held>(schema, inputs);
}

/** Computes what no single kernel can, by recording it and running the graph. */
function interpret(record: () => readonly Held[]): Held[] {
  const recorder = new Recorder();
  for (const held of withRecorder(recorder, record)) recorder.output(placeOn(recorder, held));
  const options = { functionOf: calleeAmong(recorder.functions.values()), compute: evaluateOnStack };
  return evaluateGraph(recorder.graph, [], options).map((items, i) => {
    const type = recorder.graph.outputs[i].type!;
    return items instanceof Tensor && type.kind === 'tensor' ? items : { type, items };
  });
}

/** Calls an operator. It gives a list where the operator has several outputs, or `outputs` asks for a number. */
export function callOperator(schema: OpSchema, args: readonly unknown[]): OpValue | OpValue[] {
  const [given, { outputs, ...plain }] = splitArguments(args);
  const inputs = readOperands(schema, given);
  let isList = outputs !== undefined || schema.outputs[0].variadic;

  function apply(): readonly Held[] {
    const bodies = traceBodies(schema, inputs, plain);
    if (bodies?.single && outputs === undefined) isList = false;
    const { written, bound } = readCallAttributes(schema, { ...plain, ...bodies?.graphs });
    const count = outputs === undefined ? outputCountOf(schema, inputs, bound) : checkOutputCount(outputs);
    checkCall(schema, inputs, bound, count);
    const recorder = activeRecorder();
    if (!recorder || (written === bound && isPlain))
      return dispatch({ schema, inputs: inputs as Handle[], attributes: bound, outputCount: count });
    // What follows from the value of a referenced attribute must not pass for a constant.
    const facts = inferOutputs(schema, inputs, bound, count).map(({ type }) => ({ type }));
    const values = inputs.map((input) => input && placeOn(recorder, input));
    return recorder.record(schema.domain, schema.name, values, written, facts).outputs;
  }

  const isPlain = hasKernel(schema.domain, schema.name) && !inputs.some(isContents);
  if (!activeRecorder()) {
    for (const input of inputs) if (input instanceof Value) concrete(input);
    if (!canEvaluate(schema.domain, schema.name))
      throw new MissingKernelError(
        `${schema.name} has no reference kernel. Call the function through jit or toOnnx.`,
      );
  }
  const results = (activeRecorder() || isPlain ? apply() : interpret(apply)).map(wrap);
  return isList || results.length > 1 ? results : results[0];
}
