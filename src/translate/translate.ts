/** The three ways in: a function value, a source text and a file. */
import type { ts } from 'ts-morph';
import type { FloatDType } from '../api/array/dtypes.js';
import { NDArray } from '../api/array/ndarray.js';
import { describeValue, oneOf, readOptions } from '../arguments/index.js';
import { ArgumentError } from '../ir/errors.js';
import { globalPathOf } from './evaluate/captures.js';
import { isGlobal } from './library/globals.js';
import { annotationsOf, signatureOf } from './source/annotations.js';
import { bindingsOf, DEFAULT_EXPORT, functionOf, type Binding } from './source/bindings.js';
import { readSource } from './source/files.js';
import { isBinding, LIBRARY_NAMES, Modules } from './source/modules.js';
import { loadOriginal } from './source/original.js';
import { parseFunction, Unit } from './source/unit.js';
import { recursion } from './source/unsupported.js';
import { makeTranslated, sourceOf, type Translated, type TranslatedResult } from './translated.js';

/** The options of `translate`. */
export interface TranslateOptions {
  /** What the function closes over, by name: constants, tables, helper functions and arrays of `nx`. */
  readonly scope?: Readonly<Record<string, unknown>>;
  /** The type of numbers. By default the widest float type among the inputs. */
  readonly float?: FloatDType;
}

/** The options of `translateSource` and `translateFile`. */
export interface TranslateModuleOptions extends Pick<TranslateOptions, 'float'> {
  /** The export to translate. By default the only exported function, or else the default export. */
  readonly name?: string;
}

const checkFloat = (float: unknown): FloatDType | undefined =>
  float === undefined ? undefined : oneOf('float', float, ['float16', 'float32', 'float64']);

/** The checked syntax of a function value, and of the functions that it meets in its scope. */
class FunctionUnits {
  readonly #units = new Map<object, Unit>();
  usesLibrary = false;

  constructor(readonly scope: Readonly<Record<string, unknown>>) {}

  unitFor(fn: object, callers: readonly object[] = []): Unit {
    const known = sourceOf(fn)?.unit ?? this.#units.get(fn);
    this.usesLibrary ||= sourceOf(fn)?.usesLibrary ?? false;
    if (known && callers.includes(fn)) throw recursion(known.syntax!);
    if (known) return known;
    const { name } = fn as { name: string };
    const unit = new Unit(parseFunction(fn as { name: string }), {
      modules: new Modules(false),
      isGlobal,
      scope: this.scope,
      ownName: name,
    });
    this.#units.set(fn, unit);
    this.usesLibrary ||= unit.usesLibrary;
    for (const value of unit.given) {
      const path = globalPathOf(value);
      this.usesLibrary ||= value instanceof NDArray || LIBRARY_NAMES.has(path?.[0] ?? '');
      if (typeof value === 'function' && !path) this.unitFor(value, [...callers, fn]);
    }
    return unit;
  }
}

/**
 * Translates a plain function, from its own text. It is never called.
 *
 * @example
 * const huber = (e: number) => (Math.abs(e) < 1 ? 0.5 * e * e : Math.abs(e) - 0.5);
 * toOnnx(translate(huber), [spec('float32', ['N'])]);
 */
export function translate<Result>(
  fn: (...args: never[]) => Result,
  options?: TranslateOptions,
): Translated<TranslatedResult<Result>> {
  if (typeof fn !== 'function')
    throw new ArgumentError(
      `translate: the argument must be a function, not ${describeValue(fn)}. For text, use translateSource.`,
    );
  if (sourceOf(fn)) return fn as never;
  const { scope = {}, float } = readOptions<TranslateOptions>(['scope', 'float'], options);
  if (typeof scope !== 'object' || Array.isArray(scope))
    throw new ArgumentError(`translate: scope must be an object of names, not ${describeValue(scope)}.`);
  const units = new FunctionUnits({ ...scope });
  const unit = units.unitFor(fn);
  const source = {
    unit,
    types: [],
    usesLibrary: units.usesLibrary,
    float: checkFloat(float),
    unitFor: (inner: object) => units.unitFor(inner),
  };
  return makeTranslated(source, fn.name, undefined, () => fn);
}

/** The function that `name` picks. A module that exports nothing offers the functions that it declares. */
function findEntry(file: ts.SourceFile, modules: Modules, name: string | undefined): Binding {
  const exports = modules.exportsOf(file);
  const declared = bindingsOf(file);
  const targetOf = (key: string): unknown =>
    modules.exportOf(file, key) ?? (declared.has(key) ? modules.follow(declared.get(key)!) : undefined);
  const isFunction = (key: string): boolean => {
    const target = targetOf(key) as Binding | undefined;
    return isBinding(target) && functionOf(target) !== undefined;
  };
  const names = (): string[] =>
    exports.size > 0
      ? [...exports.keys()]
      : [...declared.values()].filter(functionOf).map((binding) => binding.name);
  const functions = (): string[] => (names().length === 1 ? names() : names().filter(isFunction));
  const chosen =
    name ??
    (functions().length === 1 ? functions()[0] : exports.has(DEFAULT_EXPORT) ? DEFAULT_EXPORT : undefined);
  const entry = chosen === undefined ? undefined : (targetOf(chosen) as Binding | undefined);
  if (isBinding(entry)) return entry;
  const fault =
    chosen !== undefined
      ? `has no function ${describeValue(chosen)}`
      : functions().length > 0
        ? 'has several functions'
        : 'exports no function';
  const remedy =
    functions().length > 0
      ? `Pass { name } with one of: ${functions().join(', ')}.`
      : 'Write "export function f(x: number) { ... }".';
  throw new ArgumentError(`${file.fileName} ${fault}. ${remedy}`);
}

function translateModule(
  path: string,
  text: string,
  modules: Modules,
  options: TranslateModuleOptions | undefined,
): Translated<never> {
  const { name, float: given } = readOptions<TranslateModuleOptions>(['name', 'float'], options);
  const float = checkFloat(given);
  const entry = findEntry(modules.add(path, text), modules, name);
  const unit = new Unit(entry, { modules, isGlobal });
  const types = unit.syntax ? annotationsOf(unit.syntax, modules) : [];
  const units = new FunctionUnits({});
  const source = {
    unit,
    types,
    usesLibrary: unit.usesLibrary,
    float,
    unitFor: (fn: object) => units.unitFor(fn),
  };
  let original: unknown;
  const signature = unit.syntax && signatureOf(unit.syntax, types, float ?? 'float32');
  return makeTranslated(source, entry.name, signature, () => (original ??= loadOriginal(entry, modules)));
}

/**
 * Translates a function of a TypeScript or JavaScript module, given as text. Nothing in it is run.
 * `Result` states what the function gives, since the compiler cannot see it.
 */
export function translateSource<Result = NDArray>(
  text: string,
  options?: TranslateModuleOptions,
): Translated<Result> {
  if (typeof text !== 'string')
    throw new ArgumentError(`translateSource: the source must be a string, not ${describeValue(text)}.`);
  return translateModule('<source>', text, new Modules(false), options);
}

/** As `translateSource`, for a file in UTF-8 or UTF-16. Its relative imports are followed. */
export function translateFile<Result = NDArray>(
  path: string | URL,
  options?: TranslateModuleOptions,
): Translated<Result> {
  if (typeof path !== 'string' && !(path instanceof URL))
    throw new ArgumentError(`translateFile: the path must be a string or a URL, not ${describeValue(path)}.`);
  const file = readSource(path);
  return translateModule(file.path, file.text, new Modules(true), options);
}
