/** The signature of an operator, and how it differs between opsets. */
import { describeValue, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, OpsetError, shortestFloat32, type AttributeType } from '../../ir/index.js';
import {
  MAX_ML_OPSET,
  MAX_OPSET,
  ML_DOMAIN,
  newestSchema,
  operatorNames,
  requireSchema,
  schemaVersions,
  type AttributeSchema,
  type OpSchema,
  type Parameter,
} from '../../ops/index.js';
import { OPERATORS } from '../../ops/table.generated.js';
import { section } from '../table.js';

/** One version of an operator, as plain data. */
export interface OperatorInfo {
  readonly name: string;
  /** Such as `ai.onnx`. */
  readonly domain: string;
  /** The opset of its domain that brought this version. */
  readonly since: number;
  /** The opsets that brought each of its versions. */
  readonly versions: readonly number[];
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly Parameter[];
  readonly attributes: readonly (AttributeSchema & { readonly name: string; readonly type: AttributeType })[];
  /** The types that each type variable allows. A parameter of one type has no variable. */
  readonly types: Readonly<Record<string, readonly string[]>>;
}

/** The last version of the operator that a name means. The name may be in any case, and may start with its domain. */
export function findOperator(given: string): OpSchema {
  if (typeof given !== 'string')
    throw new ArgumentError(`expected an operator's name, not ${describeValue(given)}.`);
  const wanted = given.toLowerCase();
  const near: string[] = [];
  for (const domain of Object.keys(OPERATORS)) {
    for (const name of operatorNames(domain)) {
      const lower = name.toLowerCase();
      if (wanted === lower || wanted === `${domain || 'ai.onnx'}.${lower}`)
        return newestSchema(domain, name)!;
      if (lower.includes(wanted) || lower.startsWith(wanted.slice(0, 4))) near.push(name);
    }
  }
  const hint = near.length > 0 ? ` Similar names: ${near.slice(0, 12).join(', ')}.` : '';
  throw new ArgumentError(`ONNX has no operator ${describeValue(given)}.${hint}`);
}

export function readOpset({ domain, name }: OpSchema, opset: number): number {
  const newest = domain === '' ? MAX_OPSET : domain === ML_DOMAIN ? MAX_ML_OPSET : 1;
  if (wholeNumber('the opset', opset, 1) <= newest) return opset;
  throw new OpsetError(
    `${name} belongs to ${domain || 'ai.onnx'}, whose opsets go from 1 to ${newest}, not ${opset}.`,
  );
}

/** An operator's signature at an opset of its own domain; by default its last. */
export function describeOperator(operator: string, options?: { readonly opset?: number }): OperatorInfo {
  const last = findOperator(operator);
  const { opset = last.since } = readOptions<{ opset: number }>(['opset'], options);
  const { domain, name } = last;
  const { since, inputs, outputs, attributes, types } = requireSchema(domain, name, readOpset(last, opset));
  return structuredClone({
    name,
    domain: domain || 'ai.onnx',
    since,
    versions: schemaVersions(domain, name).flatMap((version) => (version.deprecated ? [] : version.since)),
    inputs,
    outputs,
    attributes: Array.from(attributes, ([key, attribute]) => ({ name: key, ...attribute })),
    types: Object.fromEntries(
      Array.from(types, ([variable, allowed]) => [variable, [...allowed]] as const).filter(
        ([variable, allowed]) => variable !== allowed[0],
      ),
    ),
  });
}

/** `X`, `axes?` or `inputs...`. */
function parameterLabel({ name, optional, variadic }: Parameter): string {
  return name + (variadic ? '...' : optional ? '?' : '');
}

/** `int = 1`, `ints, required` and so on. */
function attributeLabel({ type, required, default: fallback }: AttributeSchema): string {
  if (fallback === undefined) return `${type}, ${required ? 'required' : 'optional'}`;
  return `${type} = ${JSON.stringify(type === 'float' ? shortestFloat32(Math.fround(fallback as number)) : fallback)}`;
}

/** An operator's signature as text. */
export function formatOperator(info: OperatorInfo): string {
  const { name, domain, since, versions, inputs, outputs, attributes, types } = info;
  const rows = (parameters: readonly Parameter[]): string[][] =>
    parameters.map((p) => [parameterLabel(p), p.type]);
  return [
    `${name}(${inputs.map(parameterLabel).join(', ')}) -> ${outputs.map(parameterLabel).join(', ')}`,
    `${domain}, since opset ${since} (versions: ${versions.join(', ')})`,
    ...section('inputs', rows(inputs)),
    ...section('outputs', rows(outputs)),
    ...section(
      'attributes',
      attributes.map((attribute) => [attribute.name, attributeLabel(attribute)]),
    ),
    ...section(
      'types',
      Object.entries(types).map(([variable, allowed]) => [variable, allowed.join(' ')]),
    ),
  ].join('\n');
}

/** What `operatorChanges` finds. */
export interface OperatorChanges {
  readonly name: string;
  /** The lower of the two opsets. */
  readonly from: number;
  readonly to: number;
  /** Each version after `from` and up to `to`, with a sentence for each change. */
  readonly steps: readonly { readonly opset: number; readonly changes: readonly string[] }[];
}

function parameterChanges(side: 'inputs' | 'outputs', before: OpSchema, after: OpSchema): string[] {
  const [was, now] = [before, after].map((schema) => schema[side].map(parameterLabel).join(', '));
  const changes = was === now ? [] : [`the ${side} (${was}) become (${now})`];
  const allowed = (schema: OpSchema, { type }: Parameter): ReadonlySet<string> =>
    schema.types.get(type) ?? new Set([type]);
  // Type variables are renamed between versions, so types are compared by parameter.
  const byChange = new Map<string, string[]>();
  after[side].forEach((parameter, i) => {
    const renamed = before[side].length === after[side].length ? before[side][i] : undefined;
    const old = before[side].find(({ name }) => name === parameter.name) ?? renamed;
    if (!old) return;
    const [a, b] = [allowed(before, old), allowed(after, parameter)];
    for (const [words, more, fewer] of [['may now be', b, a] as const, ['may no longer be', a, b] as const]) {
      const types = [...more].filter((type) => !fewer.has(type));
      const change = `${words} ${types.join(', ')}`;
      if (types.length > 0) byChange.set(change, [...(byChange.get(change) ?? []), parameter.name]);
    }
  });
  return changes.concat(
    Array.from(byChange, ([change, names]) => `${side.slice(0, -1)} ${names.join(', ')} ${change}`),
  );
}

function attributeChanges(before: OpSchema, after: OpSchema): string[] {
  return [...new Set([...before.attributes.keys(), ...after.attributes.keys()])].flatMap((name) => {
    const [was, now] = [before, after]
      .map(({ attributes }) => attributes.get(name))
      .map((a) => a && attributeLabel(a));
    if (was === now) return [];
    if (!was) return `the attribute ${name} (${now}) is added`;
    if (now) return `the attribute ${name} (${was}) becomes (${now})`;
    return `the attribute ${name} ${after.inputs.some((input) => input.name === name) ? 'becomes an input' : 'is removed'}`;
  });
}

function changesAt(before: OpSchema | undefined, after: OpSchema): string[] {
  if (after.deprecated) return ['the operator is withdrawn'];
  if (!before || before.deprecated) return ['the operator is added'];
  const changes = [
    ...attributeChanges(before, after),
    ...parameterChanges('inputs', before, after),
    ...parameterChanges('outputs', before, after),
  ];
  return changes.length > 0 ? changes : ['the signature stays; the meaning or its description changes'];
}

/** What changed in an operator's signature between two opsets of its domain, version by version. */
export function operatorChanges(operator: string, first: number, second: number): OperatorChanges {
  const last = findOperator(operator);
  const [from, to] = [readOpset(last, first), readOpset(last, second)].sort((a, b) => a - b);
  const steps = schemaVersions(last.domain, last.name).flatMap((schema, i, versions) =>
    schema.since > from && schema.since <= to
      ? { opset: schema.since, changes: changesAt(versions[i - 1], schema) }
      : [],
  );
  return { name: last.name, from, to, steps };
}

/** The changes of an operator as text. */
export function formatOperatorChanges({ name, from, to, steps }: OperatorChanges): string {
  if (steps.length === 0) return `${name} does not change from opset ${from} to ${to}.`;
  return steps
    .flatMap(({ opset, changes }) => [
      `${name} at opset ${opset}:`,
      ...changes.map((change) => `  ${change}`),
    ])
    .join('\n');
}
