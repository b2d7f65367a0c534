/** How an operator differs between opsets. */
import { schemaVersions, type OpSchema, type Parameter } from '../../ops/index.js';
import { attributeLabel, findOperator, parameterLabel, readOpset } from './describe.js';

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
