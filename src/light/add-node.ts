/** Adds one node for the builder: finds the graph that it belongs in, its inputs and its subgraphs. */
import {
  isRecord,
  isScalar,
  outputCountOf,
  readAttributes,
  readInputs,
  readOptions,
  toTensor,
  usualOutputCount,
} from '../arguments/index.js';
import { ArgumentError, Value } from '../ir/index.js';
import { newestSchema, schemaVersions, type PlainAttributes } from '../ops/index.js';
import { isCustomOperator, type CustomOperator } from '../trace/index.js';
import type { GraphDraft } from './graph-draft.js';
import { NODE_OPTIONS, plainDomain, type NodeOptions } from './options.js';
import { askedCount, mapGraphs, OMITTED, recordNode } from './record-node.js';
import { DeferredSink, ImmediateSink, type Resolve, type Sink } from './sink.js';

/** What each call of the builder returns: a graph, and the current values, which the next operator takes first. */
export class BuilderStep {
  /** @internal */
  readonly sink: Sink;
  /** @internal */
  readonly values: readonly Value[];

  /** @internal */
  constructor(sink: Sink, values: readonly Value[]) {
    this.sink = sink;
    this.values = values;
  }
}

/** The graph that can read all the builder steps among `operands`: `outer.Add(inner)` belongs in the subgraph. */
export function innermost(sink: Sink, operands: readonly unknown[]): Sink {
  for (const operand of operands)
    if (operand instanceof BuilderStep && operand.sink.isWithin(sink)) sink = operand.sink;
  return sink;
}

/** A subgraph that waits for its graph, and for the values that the stand-ins around it resolve to. */
class PendingSubgraph {
  constructor(readonly replay: (target: GraphDraft, resolve: Resolve) => void) {}
}

type Body = BuilderStep | ((builder: BuilderStep) => unknown);

const isBody = (value: unknown): value is Body => value instanceof BuilderStep || typeof value === 'function';
const isPending = (value: unknown): value is PendingSubgraph => value instanceof PendingSubgraph;
const isMember = (item: unknown): boolean => item instanceof BuilderStep || typeof item === 'string';

/** A deferred action runs later, so it must not keep memory that the user can change. */
function snapshotInput(input: unknown): unknown {
  if (input instanceof BuilderStep) return input.values;
  if (input === undefined || input === null || isScalar(input)) return [input];
  if (!Array.isArray(input)) return [toTensor(input)];
  if (input.some((item) => item instanceof BuilderStep))
    throw new ArgumentError('a list of values can stand only for a variadic input. Join them with Concat.');
  return [structuredClone(input)];
}

/** Adds a node, and returns a step that holds its outputs. `builderOn` makes what a body that is a function gets. */
export function addNode(
  start: Sink,
  operator: string | CustomOperator,
  { inputs: given, attributes, options }: NodeArguments,
  builderOn: (sink: Sink) => BuilderStep,
): BuilderStep {
  const schema = isCustomOperator(operator) ? undefined : newestSchema(plainDomain(options.domain), operator);
  const last = given.at(-1);
  const isList = schema?.inputs.at(-1)?.variadic && Array.isArray(last) && last.some(isMember);
  const operands = isList ? given.slice(0, -1).concat(last) : given;
  const sink = innermost(start, operands);
  const inputs = operands.flatMap(snapshotInput);

  let bodyOutputs: number | undefined;
  const waiting = mapGraphs(attributes, isBody, (body, name) => {
    if (typeof body === 'function' && sink instanceof ImmediateSink)
      return new PendingSubgraph((target) => body(builderOn(new ImmediateSink(target))));
    const deferred = typeof body === 'function' ? new DeferredSink() : body.sink;
    if (!(deferred instanceof DeferredSink))
      throw new ArgumentError(`"${name}" must be built from g(), or be a function.`);
    if (typeof body === 'function') body(builderOn(deferred));
    bodyOutputs ??= deferred.outputCount;
    return new PendingSubgraph(deferred.snapshot());
  });

  let predicted: number | undefined;
  const values = sink.run(
    (target, resolve) => {
      const found = inputs.map((input) => {
        if (typeof input === 'string') return input === '' ? OMITTED : target.scope.get(input);
        return input instanceof Value ? resolve(input) : input;
      });
      const plain = mapGraphs(
        waiting,
        isPending,
        ({ replay }) =>
          (subgraph: GraphDraft) =>
            replay(subgraph, resolve),
      );
      return recordNode(
        target,
        operator,
        found,
        plain,
        predicted ? { outputs: predicted, ...options } : options,
      );
    },
    () => {
      predicted = predictOutputCount(operator, { inputs, attributes, options }, bodyOutputs);
      return new Array<undefined>(predicted).fill(undefined);
    },
  );
  const names = Array.isArray(options.outputs) ? options.outputs : [];
  if (sink instanceof DeferredSink) names.forEach((name, i) => (values[i].name = name ?? undefined));
  return new BuilderStep(sink, values);
}

export interface NodeArguments {
  readonly inputs: readonly unknown[];
  readonly attributes: PlainAttributes;
  readonly options: NodeOptions;
}

const isOption = ([key]: [string, unknown]): boolean => (NODE_OPTIONS as readonly string[]).includes(key);

/** One object after the inputs may mix attributes and options. With two, the first holds attributes only. */
export function sortArguments(args: readonly unknown[]): NodeArguments {
  const [before, last] = [args.at(-2), args.at(-1)];
  if (!isRecord(last)) return { inputs: args, attributes: {}, options: {} };
  if (isRecord(before))
    return {
      inputs: args.slice(0, -2),
      attributes: before,
      options: readOptions<NodeOptions>(NODE_OPTIONS, last),
    };
  const entries = Object.entries(last);
  return {
    inputs: args.slice(0, -1),
    attributes: Object.fromEntries(entries.filter((entry) => !isOption(entry))),
    options: readOptions<NodeOptions>(NODE_OPTIONS, Object.fromEntries(entries.filter(isOption))),
  };
}

/**
 * How many outputs a node of a `g()` will have, told before its opset is known. It refuses attributes that no opset has.
 * `bodyOutputs` is how many outputs its first subgraph has, if it has one.
 */
function predictOutputCount(
  operator: string | CustomOperator,
  { inputs, attributes, options }: NodeArguments,
  bodyOutputs: number | undefined,
): number {
  const asked = askedCount(options);
  if (isCustomOperator(operator)) return asked ?? operator.outputCount ?? 1;
  const schema = newestSchema(plainDomain(options.domain), operator);
  if (asked !== undefined || !schema) return asked ?? 1;
  const versions = schemaVersions(schema.domain, operator);
  for (const name of Object.keys(attributes)) {
    if (!versions.some((version) => version.attributes.has(name)))
      throw new ArgumentError(`${operator} has no attribute "${name}" at any opset.`);
  }
  if (bodyOutputs !== undefined) return Math.max(bodyOutputs - Number(operator === 'Loop'), 1);
  if (operator !== 'Split' && operator !== 'BatchNormalization') return usualOutputCount(schema);
  const known = inputs.map((input) => (input instanceof Value || Array.isArray(input) ? input : new Value()));
  return outputCountOf(schema, readInputs<Value>(schema, known), readAttributes(schema, attributes));
}
