/** Reads a user's arguments against what a function takes. Each one is either passed on or refused. */
import { describeValue, isRecord, isTypedArray } from '../../arguments/index.js';
import { ArgumentError, isInteger } from '../../ir/index.js';
import { describe, NDArray } from '../array/ndarray.js';

/** A function of `nx`. One that has options takes them as an object right after its operands. */
export type Implementation = (...args: unknown[]) => unknown;

/** What a function takes. */
export interface Parameters {
  /** The names of the arguments that come before any option: `x`, `im?` if optional, `...arrays` if any number. */
  readonly operands: readonly string[];
  /** How many operands must be given, and how many may be. */
  readonly least: number;
  readonly most: number;
  /** Whether an object among any number of operands is one of them, and not options. */
  readonly takesObjects: boolean;
  /** For each option, the kinds of value that it takes, such as `'number list'`. */
  readonly options: Readonly<Record<string, string>>;
  /** The options that may follow the operands by position. */
  readonly positional: readonly string[];
  /** Options that change nothing at these values, and are refused at any other. */
  readonly neutral: Readonly<Record<string, readonly unknown[]>>;
}

/** The parameters of a function with these operands, which spaces separate. */
export function parametersOf(
  names: string,
  { options = {}, positional = [], neutral = {}, takesObjects = false }: Partial<Parameters> = {},
): Parameters {
  const operands = names.split(' ').filter(Boolean);
  const least = operands.filter((name) => /^\w+$/.test(name)).length;
  const most = names.includes('...') ? Infinity : operands.length;
  return { operands, least, most, options, positional, neutral, takesObjects };
}

/** What to write in place of an argument of NumPy's that a function lacks. */
const REMEDIES = new Map([
  ['out', 'Arrays are immutable: use the result.'],
  ['where', 'Choose elements with nx.where(mask, result, otherwise), or x.slice(mask).'],
  ['dtype', 'Convert with astype.'],
  ['casting', 'Ask nx.canCast, and convert with astype.'],
  ['keepdims', 'Put an axis back with nx.expandDims.'],
  ['returned', 'Sum the weights with nx.sum.'],
  ['ndmin', 'Add axes with nx.atleast2d or nx.expandDims.'],
  ['shape', 'Use nx.reshape, or nx.full for a new array.'],
  ['initial', 'Combine it with the result, or join it to the array with nx.concat.'],
  ['mean', 'Subtract it, and take the mean of the squares.'],
  ['weights', 'For whole weights, use nx.repeat first.'],
  ['aMin', 'Write min.'],
  ['aMax', 'Write max.'],
  ...['axisa', 'axisb', 'axisc'].map((name) => [name, 'Move the axis with nx.moveaxis.'] as const),
]);

function refuse({ operands, positional, options }: Parameters, fault: string, name = ''): never {
  const names = Object.keys(options);
  const form = [
    ...operands,
    ...positional.map((each) => `${each}?`),
    ...(names.length > 0 ? ['options?'] : []),
  ];
  const camelCase = name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  const misspelt = camelCase !== name && names.includes(camelCase);
  const remedy = misspelt ? `Write ${camelCase}.` : REMEDIES.get(camelCase);
  const takes = names.length > 0 ? `The options are: ${names.join(', ')}.` : 'It has no options.';
  throw new ArgumentError([fault, takes, `It takes (${form.join(', ')}).`, remedy].filter(Boolean).join(' '));
}

/** Whether a value is of one of these kinds. What is in range, or in a list, is for the function to say. */
export function isOfKind(kinds: string, value: unknown): boolean {
  if (kinds === 'any') return true;
  if (typeof value === 'object') {
    if (kinds.includes('array')) return true;
    if (!(value instanceof NDArray))
      return kinds.includes('list') && (Array.isArray(value) || isTypedArray(value));
    return value.ndim === 0 ? kinds.includes('number') : kinds.includes('list') && isInteger(value.dtype);
  }
  // As in NumPy, 0 and 1 pass for false and true.
  if (kinds === 'boolean' && (value === 0 || value === 1)) return true;
  return kinds.includes(typeof value === 'bigint' ? 'number' : typeof value);
}

const KIND_NAMES: Record<string, string> = { boolean: 'true or false', array: 'an array' };

const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null;

function setOption(
  parameters: Parameters,
  into: Record<string, unknown>,
  name: string,
  value: unknown,
): void {
  if (Object.hasOwn(parameters.neutral, name)) {
    const values = parameters.neutral[name];
    if (isAbsent(value) || values.includes(value)) return;
    refuse(parameters, `${name} can only be ${values.map(describeValue).join(' or ')}.`, name);
  }
  if (!Object.hasOwn(parameters.options, name)) {
    if (name === 'out' && isAbsent(value)) return;
    refuse(parameters, `there is no option "${name}".`, name);
  }
  if (value === undefined) return;
  // A `null` only holds a place, but for an axis, where it stands for all of them.
  if (name === 'axis' ? into.axis !== undefined : Object.hasOwn(into, name) && into[name] !== null) {
    if ((value === null && name !== 'axis') || isSameSetting(into[name], value)) return;
    refuse(parameters, `${name} is given twice, with different values.`);
  }
  const kinds = parameters.options[name];
  if (value !== null && !isOfKind(kinds, value)) {
    const wanted = kinds.split(' ').map((kind) => KIND_NAMES[kind] ?? `a ${kind}`);
    refuse(
      parameters,
      `${name} must be ${wanted.join(' or ')}, not ${value instanceof NDArray ? describe(value) : describeValue(value)}.`,
    );
  }
  into[name] = value;
}

/** How many of a call's arguments are operands. After any number of them, only a last object can be options. */
export function operandCount({ most, takesObjects }: Parameters, args: readonly unknown[]): number {
  if (most < Infinity) return most;
  return args.length - Number(isRecord(args.at(-1)) && !takesObjects);
}

/** The options among some arguments as one object, whether they were given by position or by name. */
export function gatherOptions(parameters: Parameters, given: readonly unknown[]): Record<string, unknown> {
  const { positional, most } = parameters;
  const options: Record<string, unknown> = {};
  given.forEach((argument, i) => {
    if (isRecord(argument)) for (const name in argument) setOption(parameters, options, name, argument[name]);
    else if (i < positional.length) setOption(parameters, options, positional[i], argument);
    else if (!isAbsent(argument)) {
      const isOut = argument instanceof NDArray && Object.hasOwn(parameters.options, 'casting');
      refuse(parameters, `argument ${most + i + 1} is one too many.`, isOut ? 'out' : '');
    }
  });
  return options;
}

function isSameSetting(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((item, i) => isSameSetting(item, b[i]));
}
