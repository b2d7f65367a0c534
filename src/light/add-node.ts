/** Adds one node for the builder: finds the graph that it belongs in, its inputs and its subgraphs. */
import { isScalar, toTensor } from '../arguments/index.js';
import { ArgumentError, Value } from '../ir/index.js';
import { newestSchema } from '../ops/index.js';
import { isCustomOperator, type CustomOperator } from '../trace/index.js';
import type { GraphDraft } from './graph-draft.js';
import { foreseeOutputs, type NodeArguments } from './node-arguments.js';
import { plainDomain } from './options.js';
import { mapGraphs, OMITTED, recordNode } from './recorder.js';
import { LiveSite, Script, type Resolve, type Site } from './site.js';

/** A place in a chain: a graph, and the values at hand. */
export class Link {
  /** @internal */
  readonly site: Site;
  /** @internal */
  readonly values: readonly Value[];

  /** @internal */
  constructor(site: Site, values: readonly Value[]) {
    this.site = site;
    this.values = values;
  }
}

/** The graph that can read all the links among `operands`: `outer.Add(inner)` belongs in the subgraph. */
export function innermost(site: Site, operands: readonly unknown[]): Site {
  for (const operand of operands)
    if (operand instanceof Link && operand.site.isWithin(site)) site = operand.site;
  return site;
}

/** A subgraph that waits for its graph, and for the meaning of the stand-ins around it. */
class Pending {
  constructor(readonly play: (target: GraphDraft, resolve: Resolve) => void) {}
}

type Body = Link | ((builder: Link) => unknown);

const isBody = (value: unknown): value is Body => value instanceof Link || typeof value === 'function';
const isPending = (value: unknown): value is Pending => value instanceof Pending;
const isMember = (item: unknown): boolean => item instanceof Link || typeof item === 'string';

/** A script is played later, so it must not keep memory that the user can change. */
function fixed(input: unknown): unknown {
  if (input instanceof Link) return input.values;
  if (input === undefined || input === null || isScalar(input)) return [input];
  if (!Array.isArray(input)) return [toTensor(input)];
  if (input.some((item) => item instanceof Link))
    throw new ArgumentError('a list of values can stand only for a variadic input. Join them with Concat.');
  return [structuredClone(input)];
}

/** Adds a node, and returns a link to its outputs. `builderOn` makes what a body that is a function gets. */
export function addNode(
  start: Site,
  operator: string | CustomOperator,
  { inputs: given, attributes, options }: NodeArguments,
  builderOn: (site: Site) => Link,
): Link {
  const schema = isCustomOperator(operator) ? undefined : newestSchema(plainDomain(options.domain), operator);
  const last = given.at(-1);
  const isList = schema?.inputs.at(-1)?.variadic && Array.isArray(last) && last.some(isMember);
  const operands = isList ? given.slice(0, -1).concat(last) : given;
  const site = innermost(start, operands);
  const inputs = operands.flatMap(fixed);

  let bodyOutputs: number | undefined;
  const waiting = mapGraphs(attributes, isBody, (body, name) => {
    if (typeof body === 'function' && site instanceof LiveSite)
      return new Pending((target) => body(builderOn(new LiveSite(target))));
    const script = typeof body === 'function' ? new Script() : body.site;
    if (!(script instanceof Script))
      throw new ArgumentError(`"${name}" must be built from g(), or be a function.`);
    if (typeof body === 'function') body(builderOn(script));
    bodyOutputs ??= script.outputCount;
    return new Pending(script.snapshot());
  });

  let foreseen: number | undefined;
  const values = site.take(
    (target, resolve) => {
      const found = inputs.map((input) => {
        if (typeof input === 'string') return input === '' ? OMITTED : target.scope.get(input);
        return input instanceof Value ? resolve(input) : input;
      });
      const plain = mapGraphs(
        waiting,
        isPending,
        ({ play }) =>
          (subgraph: GraphDraft) =>
            play(subgraph, resolve),
      );
      return recordNode(
        target,
        operator,
        found,
        plain,
        foreseen ? { outputs: foreseen, ...options } : options,
      );
    },
    () => {
      foreseen = foreseeOutputs(operator, { inputs, attributes, options }, bodyOutputs);
      return new Array<undefined>(foreseen).fill(undefined);
    },
  );
  const names = Array.isArray(options.outputs) ? options.outputs : [];
  if (site instanceof Script) names.forEach((name, i) => (values[i].name = name ?? undefined));
  return new Link(site, values);
}
