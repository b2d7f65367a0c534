/** The signature of an operator. */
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

/** Checks an opset of the operator's own domain. */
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
export function parameterLabel({ name, optional, variadic }: Parameter): string {
  return name + (variadic ? '...' : optional ? '?' : '');
}

/** `int = 1`, `ints, required` and so on. */
export function attributeLabel({ type, required, default: fallback }: AttributeSchema): string {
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
