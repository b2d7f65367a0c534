/** Where the inputs of a compiled function come from. */
import { functionInfoOf } from '../../api/function-info.js';
import type { Traceable } from '../../api/trace-function.js';
import type { TypedInput } from '../arguments.js';
import { ArgumentError, spec, type DType, type Signature } from '../library.js';

/** A signature, and the names of its inputs if it is a list. */
export interface Inputs {
  readonly signature: Signature;
  readonly inputNames?: readonly string[];
}

/** The inputs of `--input`. They are one object for a function that destructures one, or has too few parameters. */
export function inputsFromFlags(flags: readonly TypedInput[], fn: Traceable): Inputs {
  const specs = flags.map(({ dtype, shape }) => {
    if (shape) return spec(dtype as DType, shape);
    throw new ArgumentError(`--input needs a shape, as in 'x:${dtype}[N,4]', or ${dtype}[] for a scalar.`);
  });
  const names = flags.flatMap(({ name }) => name ?? []);
  if (names.length === 0) return { signature: specs };
  if (new Set(names).size < flags.length) throw new ArgumentError('give each --input a name of its own.');
  const takesObject = /^[^(=]*\(\s*\{/.test(String(fn)) || (fn.length === 1 && flags.length > 1);
  if (takesObject) return { signature: Object.fromEntries(names.map((name, i) => [name, specs[i]])) };
  // Names that are the parameters' own, in another order, mean those parameters.
  const parameters = (/^[^(=]*\(([^)]*)/.exec(String(fn))?.[1].match(/(?<=^\s*|,\s*)[\w$]+/g) ?? []).slice(
    0,
    names.length,
  );
  const byName = parameters.length === names.length && parameters.every((name) => names.includes(name));
  const inputNames = byName ? parameters : names;
  return { signature: inputNames.map((name) => specs[names.indexOf(name)]), inputNames };
}

/** The inputs that the types of an export's parameters give. `fn` is the function that will be traced. */
export async function inputsFromTypes(path: string, name: string, fn: Traceable): Promise<Inputs> {
  const parameters = (await import('./parameters.js')).parametersOf(path, name);
  const specs = parameters.flatMap((parameter) => parameter.spec ?? []);
  const complete = specs.length === parameters.length && specs.length >= fn.length;
  const signature = functionInfoOf(fn)?.signature ?? (complete ? specs : undefined);
  if (!signature) {
    throw new ArgumentError(
      "the function's types do not give its inputs. Add --input 'x:float32[N,4]' for each, or export a signature.",
    );
  }
  const names = parameters.flatMap((parameter) => parameter.name ?? []);
  const flat =
    Array.isArray(signature) &&
    signature.length === names.length &&
    signature.every((each) => each.constructor !== Object);
  return { signature, inputNames: flat ? names : undefined };
}
