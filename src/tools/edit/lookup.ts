/** Finds the values that an edit names, and reads its arguments. */
import { describeValue, isRecord } from '../../arguments/index.js';
import {
  ArgumentError,
  formatName,
  graphsUnder,
  requiredInputs,
  type Graph,
  type Value,
} from '../../ir/index.js';
import { Paths } from '../../ops/infer/paths.js';
import { valuesOf } from '../find-value.js';

/** A message suggests this many names. */
const MAX_SUGGESTED = 8;

export function listNames(names: readonly string[]): string {
  const more = names.length > MAX_SUGGESTED ? ` and ${names.length - MAX_SUGGESTED} more` : '';
  return names.slice(0, MAX_SUGGESTED).map(formatName).join(', ') + more || 'none';
}

/** Checks a list of distinct names. One name may stand alone. */
export function readNames(what: string, given: unknown): string[] {
  const names: unknown = typeof given === 'string' ? [given] : given;
  if (!Array.isArray(names) || !names.every((name) => typeof name === 'string' && name !== ''))
    throw new ArgumentError(`${what} must be a list of names, not ${describeValue(given)}.`);
  if (new Set(names).size < names.length) throw new ArgumentError(`a name comes twice in ${what}.`);
  return names as string[];
}

export function readEntries<T>(given: Readonly<Record<string, T>>, example: string): [string, T][] {
  if (isRecord(given)) return Object.entries(given);
  throw new ArgumentError(`expected an object such as ${example}, not ${describeValue(given)}.`);
}

/** The error for a name that no value has, with the names that hold it. */
export function noSuchValue(name: string, values: readonly Value[]): ArgumentError {
  const part = name.toLowerCase();
  const near = values.flatMap((value) => (value.name?.toLowerCase().includes(part) ? value.name : []));
  const hint =
    near.length > 0 ? `Similar names: ${listNames(near)}.` : 'The text of the graph lists the names.';
  return new ArgumentError(`no value is called ${formatName(name)}. ${hint}`);
}

export function mainValues(graph: Graph, names: readonly string[]): Value[] {
  const values = valuesOf(graph);
  const byName = new Map(values.map((value) => [value.name, value]));
  return names.map((name) => {
    const value = byName.get(name);
    if (value) return value;
    const holder = graphsUnder(graph).find((inner) => valuesOf(inner).some((other) => other.name === name));
    if (!holder) throw noSuchValue(name, values);
    throw new ArgumentError(
      `${formatName(name)} is inside the subgraph ${formatName(new Paths().graph(holder))}, and only a value of ` +
        'the main graph can be an input or an output. Use what the node that holds it reads or gives.',
    );
  });
}

export function inputsNamed(graph: Graph, names: readonly string[]): Value[] {
  const byName = new Map(requiredInputs(graph).map((input) => [input.name!, input]));
  return names.map((name) => {
    if (byName.has(name)) return byName.get(name)!;
    throw new ArgumentError(
      `the model has no input ${formatName(name)}. The inputs are: ${listNames([...byName.keys()])}.`,
    );
  });
}
