/** Parsers for the values of options, and the options that several subcommands share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { TargetName } from '../emit/index.js';
import type { Dim, Shape } from '../ir/shape.js';
import type { RuntimeOptions } from '../runtime/ort.js';

export function examples(...lines: readonly string[]): string {
  return `\nExamples:${lines.map((line) => `\n  onnx-array ${line}`).join('')}`;
}

export function repeated<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

export function wholeFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of at least ${least}.`);
  };
}

function bound(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0) return Number(text);
  throw new InvalidArgumentError('Give a number of at least 0, such as 1e-4.');
}

/** Adds `a,b` to the names given so far. A comma within a name is written `\,`. */
export function names(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(/(?<!\\),/).map((name) => name.replaceAll('\\,', ','))];
}

/** A parser for `NAME=VALUE`, given once for each name. */
export function assignments<T>(
  parse: (text: string) => T,
): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier = {}) => {
    const [, name, value] = /^(.+?)=(.*)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE.');
    if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError('That name is given twice.');
    return { ...earlier, [name]: parse(value) };
  };
}

/** A size, a name, or `?` for unknown. */
export function dimension(given: string): Dim {
  const text = given.trim();
  if (/^\d+$/.test(text)) return Number(text);
  if (['?', '-1', 'null'].includes(text)) return null;
  if (/^[\p{L}_][\p{L}\p{N}_.]*$/u.test(text)) return text;
  throw new InvalidArgumentError('A dimension is a size, a name such as N, or ? for unknown.');
}

/** `N,4` or `[N,4]`. */
export function shape(text: string): Shape {
  const inner = text.trim().replace(/^\[(.*)\]$/, '$1');
  return inner.trim() === '' ? [] : inner.split(',').map(dimension);
}

/** An input as `--input` describes it. */
export interface TypedInput {
  readonly name: string | undefined;
  readonly dtype: string;
  /** Undefined if there are no brackets. */
  readonly shape: Shape | undefined;
}

/** `x:float32[N,4]`, in which the name and the shape may be left out. */
export function typedInput(text: string): TypedInput {
  const [, name, dtype, dims] = /^(?:(.+):)?\s*([a-z]\w*)\s*(\[.*\])?$/.exec(text.trim()) ?? [];
  if (!dtype) throw new InvalidArgumentError("Write it as NAME:DTYPE[SHAPE], such as 'x:float32[N,4]'.");
  return { name, dtype, shape: dims === undefined ? undefined : shape(dims) };
}

export interface ModelOutput {
  readonly output?: string;
  readonly externalData?: boolean;
}

export function withModelOutput(command: Command, fallback = 'stdout, unless that is a terminal'): Command {
  return command
    .option('-o, --output <file>', `the model to write, or - for stdout (default: ${fallback})`)
    .option('--external-data', 'put the weights in a second file, FILE.data');
}

export interface Tolerances {
  readonly rtol?: number;
  readonly atol?: number;
  readonly seed?: number;
}

export function withTolerance(command: Command): Command {
  return command
    .option('--rtol <number>', 'a fixed relative tolerance (default: what rounding explains)', bound)
    .option('--atol <number>', 'a fixed absolute tolerance (default: what rounding explains)', bound)
    .option('--seed <number>', 'seed of the random inputs (default: 0)', wholeFrom(0));
}

export interface ProviderFlag {
  readonly provider?: string;
}

export const providerOption = (): Option =>
  new Option('--provider <name>', "onnxruntime's execution provider, such as webgpu or cuda (default: cpu)");

/** The library's options for `--provider`. */
export const runtimeOptions = ({ provider }: ProviderFlag): RuntimeOptions =>
  provider === undefined ? {} : { sessionOptions: { executionProviders: [provider] } };

export interface Comparing extends Tolerances, ProviderFlag {
  readonly shape?: Record<string, Shape>;
  readonly data?: string[];
}

/** Adds the options of running two models on the same inputs. */
export function withComparison(command: Command): Command {
  return withTolerance(command)
    .addOption(providerOption())
    .option('--shape <name=shape>', 'the shape of a random input, such as x=1,3,48,320', assignments(shape))
    .addOption(
      new Option('--data <file>', 'inputs to use instead of random ones, as run takes them')
        .argParser(repeated(String))
        .conflicts(['shape', 'seed']),
    );
}

/** `--batch-size` for `batchSize`. */
const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Refuses options that do nothing without another, rather than ignoring them. */
export function requireWith(command: Command, needed: string, dependents: readonly string[]): void {
  const idle = dependents.find((key) => command.getOptionValueSource(key) === 'cli');
  if (idle && !command.getOptionValue(needed))
    command.error(`error: ${flagOf(idle)} needs ${flagOf(needed)}`);
}

export interface CompareFlag extends Comparing {
  readonly compare?: boolean;
}

/** Adds `--compare` and its options to a command that changes a model. */
export function withCompareFlag(command: Command): Command {
  command.option('--compare', 'run both models, and write nothing if the results differ');
  return withComparison(command).hook('preAction', () =>
    requireWith(command, 'compare', ['rtol', 'atol', 'seed', 'shape', 'data', 'provider']),
  );
}

/** The flag that says who will run a model. */
export const targetOption = (fallback: string): Option =>
  new Option('--target <target>', `who will run the model (default: ${fallback})`).choices([
    'onnxruntime',
    'portable',
    'webgpu',
  ] satisfies TargetName[]);
