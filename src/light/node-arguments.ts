/** Reads the arguments of the builder's operator methods and `makeNode`. */
import {
  isRecord,
  outputCountOf,
  readAttributes,
  readInputs,
  readOptions,
  usualOutputCount,
} from '../arguments/index.js';
import { ArgumentError, Value } from '../ir/index.js';
import { newestSchema, schemaVersions, type PlainAttributes } from '../ops/index.js';
import { isCustomOperator, type CustomOperator } from '../trace/index.js';
import { NODE_OPTIONS, plainDomain, type NodeOptions } from './options.js';
import { askedCount } from './recorder.js';

/** A call's arguments, sorted. */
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
export function foreseeOutputs(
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
