/** What operators outside the table have in common: their declarations, their domains, and how a recorder calls them. */
import type { TensorLike } from '../arguments/descriptions.js';
import { describeValue, isRecord, readOptions } from '../arguments/index.js';
import { isAttributeType, plainAttribute } from '../arguments/operator-call.js';
import { ArgumentError, OpsetError, type Attribute, type AttributeType, type Value } from '../ir/index.js';
import { isStandardDomain, toAttribute, type OpSchema, type PlainAttributes } from '../ops/index.js';
import type { NodeInput, Recorder } from './recorder.js';

/** What `defineOp`, `onnxFunction` and the builder's `toFunction` make: an operator that a recorder or a builder can call. */
export interface CustomOperator {
  /** The domain of its nodes. */
  readonly domain: string;
  /** The `op_type` of its nodes. */
  readonly opType: string;
  /** @internal How many outputs it has, if that is known before it is called. */
  readonly outputCount?: number;
  /** @internal For one that is written with `nx`: records a call on a recorder that is pinned to an opset. */
  recordOn?(recorder: Recorder, inputs: readonly NodeInput[], attributes: PlainAttributes): readonly Value[];
}

/** Whether this is a `CustomOperator`. */
export function isCustomOperator(value: unknown): value is CustomOperator {
  return typeof (value as Partial<CustomOperator> | undefined)?.opType === 'string';
}

/**
 * One attribute of a custom operator or a function: the name of a type if callers must give it, or a type with a
 * default, or just a default. A whole number alone is an int.
 */
export type AttributeDeclaration =
  | AttributeType
  | { readonly type: AttributeType; readonly default?: TensorLike; readonly optional?: boolean }
  | TensorLike;

/** A checked declaration. */
export interface DeclaredAttribute {
  readonly type: AttributeType;
  readonly required: boolean;
  readonly fallback: Attribute | undefined;
}

function declareAttribute(name: string, given: unknown): DeclaredAttribute {
  if (isAttributeType(given)) return { type: given, required: true, fallback: undefined };
  const isLong = isRecord(given) && 'type' in given;
  const parts = isLong
    ? readOptions<{ type: unknown; default: unknown; optional: boolean }>(
        ['type', 'default', 'optional'],
        given,
      )
    : { default: given };
  const { type } = parts;
  if (isAttributeType(type) && parts.default === undefined)
    return { type, required: !parts.optional, fallback: undefined };
  if (type !== undefined && !isAttributeType(type))
    throw new ArgumentError(`the attribute "${name}" cannot have the type ${describeValue(type)}.`);
  const fallback = toAttribute(name, plainAttribute(parts.default, type), type);
  return { type: fallback.type, required: false, fallback };
}

/** Checks the attributes that a user declared. */
export function declareAttributes(given: unknown = {}): Map<string, DeclaredAttribute> {
  if (!isRecord(given))
    throw new ArgumentError(
      `attributes must be an object such as { alpha: 'float' }, not ${describeValue(given)}.`,
    );
  return new Map(Object.entries(given).map(([name, value]) => [name, declareAttribute(name, value)]));
}

/** A schema for a custom operator, so that its calls are read and checked as those of standard ones are. */
export function customSchema(
  domain: string,
  name: string,
  attributes: ReadonlyMap<string, Pick<DeclaredAttribute, 'type' | 'required'>>,
  inputNames: readonly string[] = ['...inputs?'],
): OpSchema {
  const parameter = (text: string): OpSchema['inputs'][number] => ({
    name: text.replace(/^\.\.\.|\?$/g, ''),
    type: 'any',
    optional: text.endsWith('?'),
    variadic: text.startsWith('...'),
    heterogeneous: true,
  });
  const inputs = inputNames.map(parameter);
  return {
    domain,
    name,
    traits: new Set(),
    since: 1,
    deprecated: false,
    inputs,
    outputs: [parameter('...outputs')],
    minInputs: inputs.findLastIndex((input) => !input.optional) + 1,
    minOutputs: 1,
    attributes,
    types: new Map(),
  };
}

/** Checks a name that must not be empty. */
export function checkName(what: string, name: unknown): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new ArgumentError(`${what} must be a string that is not empty, not ${describeValue(name)}.`);
}

/** Checks the domain of a custom operator. */
export function checkDomain(domain: unknown): string {
  if (typeof domain === 'string' && domain !== 'ai.onnx' && !isStandardDomain(domain)) return domain;
  throw new ArgumentError(
    `the domain must be one of your own, such as 'com.example', not ${describeValue(domain)}.`,
  );
}

/** Checks the version of a custom domain. */
export function checkVersion(version: unknown): number {
  if (Number.isSafeInteger(version) && (version as number) >= 1) return version as number;
  throw new ArgumentError(`a version must be a whole number of at least 1, not ${describeValue(version)}.`);
}

/** Imports a custom domain. As in ONNX, an operator lasts into later versions, so the highest one is imported. */
export function importDomain(
  { opsets, versions }: Recorder,
  domain: string,
  opType: string,
  version: number,
): void {
  const key = JSON.stringify([domain, opType]);
  const earlier = versions.get(key) ?? version;
  if (earlier !== version) {
    throw new OpsetError(
      `${domain}.${opType} is used at versions ${earlier} and ${version}, but a model imports a domain once.`,
    );
  }
  versions.set(key, version);
  opsets.set(domain, Math.max(opsets.get(domain) ?? 1, version));
}

/** Imports on `target` the custom domains of the operators that `source` has called. */
export function importDomainsOf(source: Recorder, target: Recorder): void {
  for (const [key, version] of source.versions) {
    const [domain, opType] = JSON.parse(key) as string[];
    importDomain(target, domain, opType, version);
  }
}

/** The domain of a local function that names none. */
export const LOCAL_DOMAIN = 'local';
