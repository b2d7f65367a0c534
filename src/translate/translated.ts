/** The traceable function that a translation gives. */
import type { NDArray } from '../api/array/ndarray.js';
import { FUNCTION_INFO, functionInfoOf, type FunctionInfo } from '../api/function-info.js';
import { toSpec, type Signature } from '../api/spec.js';
import { abstractEval } from '../api/trace-function.js';
import { isRecord } from '../arguments/index.js';
import { ArgumentError, ShapeError } from '../ir/errors.js';
import { referenceOutputs } from './boundary/reference.js';
import { describeInputs, readArguments, stage, type Source, type Staged } from './boundary/stage.js';
import { TranslationError } from './error.js';
import { mapTree, replay } from './program/builder.js';
import { printProgram } from './program/print.js';

/** What a translated function gives where the original returns `T`. A JS array may give one output or several. */
export type TranslatedResult<T> = [NonNullable<T>] extends [
  number | boolean | string | NDArray | ArrayBufferView,
]
  ? NDArray
  : NonNullable<T> extends readonly (infer Item)[]
    ? NonNullable<Item> extends number | boolean | string | NDArray | ArrayBufferView | readonly unknown[]
      ? NDArray & NDArray[]
      : TranslatedResult<Item>
    : { -readonly [K in keyof NonNullable<T>]-?: TranslatedResult<NonNullable<T>[K]> };

/** A translated function. Give it to `toOnnx`, `jit` or `verify`, or call it on traced or concrete arrays. */
export interface Translated<Result = NDArray> {
  /** An argument is an array in any form, a record of them, or a constant. */
  (...args: unknown[]): Result;
  /** The signature that the source's type annotations give, if they give one. */
  readonly signature: Signature | undefined;
  /** The source of an `nx` module whose default export computes the same for this signature. */
  toSource(signature?: Signature): string;
}

interface TranslatedInfo extends FunctionInfo {
  readonly source: Source;
}

/** The source behind a translated function, so that one can call another. Undefined for any other function. */
export const sourceOf = (fn: object): Source | undefined =>
  (functionInfoOf(fn) as TranslatedInfo | undefined)?.source;

/** To `verify`, a ShapeError says that the function refuses these inputs, as a guard on their sizes does. */
function stageOrRefuse(source: Source, args: readonly unknown[]): Staged {
  try {
    return stage(source, args);
  } catch (cause) {
    throw cause instanceof TranslationError ? new ShapeError(cause.message, { cause }) : cause;
  }
}

/** `original` gives the JS function, and is called only by `verify`. */
export function makeTranslated(
  source: Source,
  name: string,
  signature: Signature | undefined,
  original: () => unknown,
): Translated<never> {
  function translated(...given: unknown[]): unknown {
    const args = readArguments(given, source.float);
    const { program, captured } = stage(source, args);
    return replay(program, args, new Map(captured));
  }

  function reference(args: readonly unknown[], unrounded: ReadonlyMap<NDArray, NDArray>): unknown {
    const { assumptions, lanes, tree } = stageOrRefuse(source, args);
    // JS has no operators for whole arrays, so there the reference kernels are the second opinion.
    if (assumptions.wholeArrays) return translated(...args);
    const fn = original() as () => unknown;
    return referenceOutputs(fn, describeInputs(source, args, assumptions), lanes, tree, unrounded);
  }

  function toSource(given: Signature | undefined = signature): string {
    if (!Array.isArray(given) && !isRecord(given))
      throw new ArgumentError(
        "toSource: the function's types give no signature. Pass one, as in [spec('float32', ['N'])].",
      );
    const args = abstractEval((standIn) =>
      mapTree(Array.isArray(given) ? given : [given], (leaf) => standIn(toSpec(leaf))),
    );
    const { program, captured } = stage(source, args as unknown[]);
    return printProgram(program, captured);
  }

  const parameters = source.unit.syntax?.parameters ?? [];
  const length = parameters.filter((each) => !each.initializer && !each.dotDotDotToken).length;
  const info: TranslatedInfo = { signature, reference, source };
  Object.defineProperties(translated, {
    name: { value: name },
    length: { value: length },
    [FUNCTION_INFO]: { value: info },
  });
  return Object.assign(translated, { signature, toSource }) as unknown as Translated<never>;
}
