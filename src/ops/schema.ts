/** The operator table: what each version of each operator takes and gives. */
import type { AttributeType, Node, OpName, ValueType } from '../ir/index.js';
import { OPERATORS, TYPE_SETS } from './table.generated.js';
import { traitsOf, type Trait } from './traits.js';

/** A formal input or output. */
export interface Parameter {
  readonly name: string;
  /** A key of the schema's `types`. */
  readonly type: string;
  readonly optional: boolean;
  readonly variadic: boolean;
  /** The members of a variadic parameter may differ in type. */
  readonly heterogeneous: boolean;
}

/** A formal attribute. */
export interface AttributeSchema {
  readonly type: AttributeType;
  readonly required?: boolean;
  readonly default?: number | string | readonly number[] | readonly string[];
}

/** One version of one operator. */
export interface OpSchema {
  readonly domain: string;
  readonly name: string;
  /** The name, if the operator is a standard one. Compare this, so that a misspelling does not compile. */
  readonly op?: OpName;
  readonly traits: ReadonlySet<Trait>;
  /** The opset that brought this version. */
  readonly since: number;
  /** From this opset on the operator is withdrawn. The other fields repeat the version before. */
  readonly deprecated: boolean;
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly Parameter[];
  readonly minInputs: number;
  readonly minOutputs: number;
  readonly attributes: ReadonlyMap<string, AttributeSchema>;
  /** What each type variable allows, spelled as `typeKey` does. */
  readonly types: ReadonlyMap<string, ReadonlySet<string>>;
}

interface PackedVersion {
  since: number;
  deprecated?: boolean;
  inputs: string[];
  outputs: string[];
  min: [number, number];
  attributes: Record<string, AttributeSchema>;
  types: Record<string, number>;
}

const typeSets: ReadonlySet<string>[] = [];
const typeSet = (index: number): ReadonlySet<string> =>
  (typeSets[index] ??= new Set(TYPE_SETS[index].split(' ')));

function unpackParameter(text: string): Parameter {
  const [name, type, flags] = text.split(':');
  const has = (flag: string): boolean => flags.includes(flag);
  return { name, type, optional: has('?'), variadic: has('*'), heterogeneous: has('!') };
}

function unpack(domain: string, name: OpName, row: string): OpSchema[] {
  const traits = traitsOf(name);
  let version: PackedVersion = { since: 0, inputs: [], outputs: [], min: [0, 0], attributes: {}, types: {} };
  return (JSON.parse(row) as Partial<PackedVersion>[]).map((changes) => {
    version = { ...version, deprecated: false, ...changes };
    return {
      domain,
      name,
      op: name,
      traits,
      since: version.since,
      deprecated: version.deprecated === true,
      inputs: version.inputs.map(unpackParameter),
      outputs: version.outputs.map(unpackParameter),
      minInputs: version.min[0],
      minOutputs: version.min[1],
      attributes: new Map(Object.entries(version.attributes)),
      types: new Map(Object.entries(version.types).map(([variable, set]) => [variable, typeSet(set)])),
    };
  });
}

const unpacked = new Map(Object.keys(OPERATORS).map((domain) => [domain, new Map<string, OpSchema[]>()]));

/** Whether the table describes this domain. */
export function isStandardDomain(domain: string): boolean {
  return unpacked.has(domain);
}

/** Whether the table describes this operator. */
export function isStandardOperator(domain: string, name: string): name is OpName {
  return isStandardDomain(domain) && Object.hasOwn(OPERATORS[domain], name);
}

/** The operators of a domain, sorted. */
export function operatorNames(domain: string): OpName[] {
  return isStandardDomain(domain) ? (Object.keys(OPERATORS[domain]).sort() as OpName[]) : [];
}

/** Every version of an operator, oldest first. Empty for one that the table lacks. */
export function schemaVersions(domain: string, name: string): readonly OpSchema[] {
  const cache = unpacked.get(domain);
  let versions = cache?.get(name);
  if (versions) return versions;
  if (!cache || !isStandardOperator(domain, name)) return [];
  versions = unpack(domain, name, OPERATORS[domain][name]);
  cache.set(name, versions);
  return versions;
}

/** The version in force at an opset, which may be a deprecated one. */
export function schemaAt(domain: string, name: string, opset: number): OpSchema | undefined {
  const versions = schemaVersions(domain, name);
  for (let i = versions.length - 1; i >= 0; i--) if (versions[i].since <= opset) return versions[i];
  return undefined;
}

/** The form in which traced code records an operator: its last version that is not deprecated. */
export function newestSchema(domain: string, name: string): OpSchema | undefined {
  const versions = schemaVersions(domain, name);
  for (let i = versions.length - 1; i >= 0; i--) if (!versions[i].deprecated) return versions[i];
  return undefined;
}

const DOMAINS = new Map(
  Object.keys(OPERATORS).flatMap((domain) => operatorNames(domain).map((name) => [name, domain])),
);

export const domainOf = (name: OpName): string => DOMAINS.get(name)!;

/** The newest form of an operator that code names. */
export const schemaOf = (name: OpName): OpSchema => newestSchema(domainOf(name), name)!;

/** Whether a node's operator has a trait. Nothing is known of a custom operator. */
export function hasTrait({ domain, opType }: Node, trait: Trait): boolean {
  return newestSchema(domain, opType)?.traits.has(trait) ?? false;
}

/** The formal parameter that an actual input or output at `index` belongs to. */
export function parameterAt(parameters: readonly Parameter[], index: number): Parameter | undefined {
  if (index < parameters.length) return parameters[index];
  const last = parameters[parameters.length - 1];
  return last?.variadic ? last : undefined;
}

/** A type as constraints spell it: `float32`, `seq(int64)`, `map(string,float32)`. Undefined if partly unknown. */
export function typeKey(type: ValueType | undefined): string | undefined {
  if (!type || type.kind === 'opaque') return undefined;
  if ('dtype' in type) {
    if (type.dtype === 'undefined') return undefined;
    return type.kind === 'tensor' ? type.dtype : `sparse(${type.dtype})`;
  }
  const element = typeKey(type.element);
  if (element === undefined) return undefined;
  if (type.kind === 'map') return `map(${type.key},${element})`;
  return `${type.kind === 'sequence' ? 'seq' : 'optional'}(${element})`;
}

/** Whether a type is given, but lacks its element type. */
export function isIncomplete(type: ValueType | undefined): boolean {
  return type !== undefined && type.kind !== 'opaque' && !typeKey(type);
}

/** Runtimes refuse a type that lacks its element type, but infer one that is left out. */
export function dropIncompleteTypes(values: readonly { type: ValueType | undefined }[]): void {
  for (const value of values) if (isIncomplete(value.type)) value.type = undefined;
}
