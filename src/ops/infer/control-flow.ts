/** Operators that run a subgraph. Their rules read the types that its outputs already have. */
import {
  DTypeError,
  dtypeOf,
  formatType,
  ModelError,
  range,
  shapeOf,
  tensorType,
  type Dim,
  type Graph,
  type Value,
  type ValueType,
} from '../../ir/index.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { elementOf, sequenceOf } from './containers.js';
import { eitherType, kindsDiffer, mergeTypes, typesDiffer, withoutNames } from './types.js';

type Types = readonly (ValueType | undefined)[];

/** The subgraph in an attribute, which must have these numbers of inputs and outputs. */
function subgraph(c: InferContext, name: string, inputs: number, outputs: number): Graph {
  const graph = c.graph(name);
  const check = (side: string, count: number, wanted: number): void => {
    if (count === wanted) return;
    const noun = wanted === 1 ? side : `${side}s`;
    throw new ModelError(`the ${name} of this ${c.schema.name} must have ${wanted} ${noun}, not ${count}.`);
  };
  check('input', graph.inputs.length, inputs);
  check('output', graph.outputs.length, outputs);
  return graph;
}

function requireSameKind(a: ValueType | undefined, b: ValueType | undefined, what: string): void {
  if (kindsDiffer(a, b))
    throw new DTypeError(`${what} are ${formatType(a)} and ${formatType(b)}, but must be of one type.`);
}

function inferIf(c: InferContext): OutputFacts[] {
  const condition = c.scalar(0);
  const [yes, no] = ['then_branch', 'else_branch'].map((name) => subgraph(c, name, 0, c.outputCount).outputs);
  return range(c.outputCount).map((i) => {
    requireSameKind(yes[i].type, no[i].type, `the branches' results for output ${i}`);
    if (condition === null) return { type: eitherType(yes[i].type, no[i].type) };
    const { type, symbolic } = condition === 0 ? no[i] : yes[i];
    return { type, symbolic };
  });
}

/** How a Scan's inputs divide. Its first version has sequence lengths in front, and a batch axis. */
function scanLayout(c: InferContext): { first: number; states: number; scanned: number; batched: boolean } {
  const batched = c.schema.since < 9;
  const first = batched ? 1 : 0;
  const scanned = c.positive('num_scan_inputs');
  const states = c.inputs.length - first - scanned;
  if (states < 0) c.badAttribute('num_scan_inputs', `at most the number of inputs, not ${scanned}`);
  return { first, states, scanned, batched };
}

function scanAxes(c: InferContext, name: string, count: number): readonly number[] {
  const axes = c.ints(name, new Array<number>(count).fill(0));
  return axes.length === count ? axes : c.badAttribute(name, `${count} axes, not ${axes.length}`);
}

/** What a Scan's body is given in each iteration, how many iterations there are, and the first version's batch size. */
function scanSlices(c: InferContext): { types: Types; iterations: Dim; batch: Dim[] } {
  const { first, states, scanned, batched } = scanLayout(c);
  const axes = scanAxes(c, 'scan_input_axes', scanned);
  const batch: Dim[] = batched ? [null] : [];
  let iterations: Dim = null;
  const types = range(states + scanned).map((i) => {
    let shape = c.atLeast(first + i, batch.length);
    if (shape && batched) [batch[0], shape] = [c.same(batch[0], shape[0], 'the batch sizes'), shape.slice(1)];
    if (shape && i >= states) {
      const axis = c.axis(axes[i - states], shape.length);
      iterations = c.same(iterations, shape[axis], 'the lengths of the scanned axes');
      shape = shape.toSpliced(axis, 1);
    }
    return tensorType(c.dtype(first + i), shape);
  });
  return { types, iterations, batch };
}

/** The types that a Loop, Scan or SequenceMap gives to its body in the first iteration. */
export function firstIterationTypes(c: InferContext): Types {
  if (c.schema.op === 'Scan') return scanSlices(c).types;
  const types = c.inputs.map((input) => input?.type);
  if (c.schema.op === 'Loop') return [tensorType('int64', []), tensorType('bool', []), ...types.slice(2)];
  return types.map((type) => (type?.kind === 'sequence' ? type.element : type));
}

/** The body, once its inputs are known to take `given`. */
function bodyTaking(c: InferContext, given: Types, outputs: number): Graph {
  const body = subgraph(c, 'body', given.length, outputs);
  given.forEach((type, i) =>
    requireSameKind(type, body.inputs[i].type, `what is given for the body's input ${i} and what it takes`),
  );
  return body;
}

function requireOutputsFor(c: InferContext, carried: number): void {
  if (c.outputCount < carried) {
    throw new ModelError(
      `${c.schema.name} carries ${carried} values, so it cannot have only ${c.outputCount} outputs.`,
    );
  }
}

/** Whether a Loop's condition is true at the start and after every iteration. */
function neverBreaks(c: InferContext, body: Graph): boolean {
  let condition: Value | undefined = body.outputs[0];
  // Bounded, since a damaged file may hold a cycle.
  for (let i = 0; i < body.nodeCount && condition?.producer?.is('Identity'); i++)
    condition = condition.producer.inputs[0];
  const staysTrue =
    condition === body.inputs[1] || (condition?.constant?.numbers() ?? condition?.symbolic)?.[0] === 1;
  return staysTrue && (!c.inputs[1] || c.scalar(1) === 1);
}

/** An optional that a Loop carries may come back from the body as its contents. */
export function asCarried(start: ValueType | undefined, next: ValueType | undefined): ValueType | undefined {
  return start?.kind === 'optional' && next && next.kind !== 'optional'
    ? { kind: 'optional', element: next }
    : next;
}

function inferLoop(c: InferContext): OutputFacts[] {
  const given = firstIterationTypes(c);
  const carried = given.length - 2;
  requireOutputsFor(c, carried);
  const body = bodyTaking(c, given, c.outputCount + 1);
  requireSameKind(body.outputs[0].type, given[1], "the body's first output and a condition");
  const limit = c.scalar(0);
  const iterations = !neverBreaks(c, body) ? null : typeof limit === 'number' ? Math.max(limit, 0) : limit;
  const runs = typeof iterations === 'number' && iterations > 0;
  return body.outputs.slice(1).map(({ type }, i) => {
    if (i >= carried) {
      // After no iterations, onnxruntime makes 0 of every size that is not a number.
      const shape = shapeOf(runs ? type : withoutNames(type));
      return { dtype: dtypeOf(type), shape: shape && [iterations, ...shape] };
    }
    const start = given[i + 2];
    const unwrapped = asCarried(start, type) !== type;
    requireSameKind(start, asCarried(start, type), `carried value ${i} and what the body makes of it`);
    // A name that the body gives to a changing size means nothing outside it.
    const last = runs ? withoutNames(type) : undefined;
    const either = eitherType(unwrapped ? elementOf(start) : start, type);
    return { type: typesDiffer(last, either) ? either : mergeTypes(either, last) };
  });
}

function inferScan(c: InferContext): OutputFacts[] {
  const { first, states } = scanLayout(c);
  const { types, iterations, batch } = scanSlices(c);
  requireOutputsFor(c, states);
  const axes = scanAxes(c, 'scan_output_axes', c.outputCount - states);
  return bodyTaking(c, types, c.outputCount).outputs.map(({ type, dtype, shape }, i) => {
    if (i >= states) {
      const stacked = shape?.toSpliced(c.axis(axes[i - states], shape.length + 1), 0, iterations);
      return { dtype, shape: stacked && batch.concat(stacked) };
    }
    requireSameKind(types[i], type, `state ${i} and what the body makes of it`);
    if (typesDiffer(types[i], type))
      c.fail(`the body turns state ${i} into ${formatType(type)}, but must keep its shape`);
    return { dtype: dtype === 'undefined' ? c.dtype(first + i) : dtype, shape: c.shape(first + i) };
  });
}

export const controlFlowRules = {
  If: inferIf,
  Loop: inferLoop,
  Scan: inferScan,
  SequenceMap: (c) =>
    bodyTaking(c, firstIterationTypes(c), c.outputCount).outputs.map(({ type }) => sequenceOf(type)),
} satisfies InferRules;
