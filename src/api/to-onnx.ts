import { describeValue, isRecord, readOptions } from '../arguments/index.js';
import {
  ArgumentError,
  bindOutputs,
  NameTable,
  newModel,
  warnOnce,
  type Graph,
  type IrModel,
} from '../ir/index.js';
import type { Recorder } from '../trace/index.js';
import { isComplex } from './array/dtypes.js';
import { explain } from './array/label.js';
import type { NDArray } from './array/ndarray.js';
import { buildTree, flattenTree, leafKeys, type Structure } from './array/tree.js';
import { compile, COMPILE_OPTIONS, type CompileOptions } from './compile.js';
import { markComplex } from './complex-inputs.js';
import { functionInfoOf } from './function-info.js';
import { Model, toMetadata, type Calling } from './model.js';
import { toSpec, type Signature } from './spec.js';
import { traceFunction, type Traceable } from './trace-function.js';
import type { ArgumentsOf, OutputsOf } from './types/edges.js';

/** The options of `toOnnx`. */
export interface ToOnnxOptions extends CompileOptions {
  /** By default the keys of the signature; for a list, `x`, or `x0`, `x1` and so on. */
  readonly inputNames?: readonly string[];
  /** By default the keys of the object returned; otherwise `y`, or `y0`, `y1` and so on. */
  readonly outputNames?: readonly string[];
  /** The graph's name. */
  readonly name?: string;
  /** Saved as the model's metadata. */
  readonly metadata?: Readonly<Record<string, string>>;
}

/** A key names its leaf. Leaves with no key get names that keep clear of those `taken`. */
function namesFor(
  structure: Structure,
  stem: string,
  given: unknown,
  option: string,
  taken: NameTable,
): string[] {
  const keys = leafKeys(structure);
  if (given !== undefined && !(Array.isArray(given) && given.length === keys.length)) {
    throw new ArgumentError(`${option} must be a list of ${keys.length} names, one for each.`);
  }
  const names: unknown[] =
    given ?? keys.map((key, i) => key ?? taken.fresh(keys.length === 1 ? stem : `${stem}${i}`));
  const seen = new NameTable();
  for (const name of names) {
    if (typeof name !== 'string' || !name)
      throw new ArgumentError(`${describeValue(name)} cannot be a name in ${option}.`);
    if (!seen.reserve(name))
      throw new ArgumentError(`the name "${name}" comes twice. Give distinct ${option}.`);
    taken.reserve(name);
  }
  return names as string[];
}

/** ONNX gives a name one value. So a key that names an input, but holds something else, gains `_out`. */
function nameOutputs(graph: Graph, names: readonly string[], chosen: boolean, taken: NameTable): void {
  const inputs = new Map(graph.inputs.map((input) => [input.name, input]));
  const ports = graph.outputs.map((output, i) => {
    const clashes = (inputs.get(names[i]) ?? output) !== output;
    if (clashes && chosen)
      throw new ArgumentError(`the output "${names[i]}" has the name of an input. Give other outputNames.`);
    return { name: clashes ? taken.fresh(`${names[i]}_out`) : names[i], type: output.type };
  });
  bindOutputs(graph, ports);
}

/** The caller's metadata, then that of inlined models. The first entry with a key wins. */
function mergeMetadata(own: Recorder['metadata'], inlined: Recorder['metadata']): Recorder['metadata'] {
  const merged = new Map(own);
  for (const [key, text] of inlined) {
    if (!merged.has(key)) merged.set(key, text);
    else if (merged.get(key) !== text)
      warnOnce(
        `toOnnx: the metadata "${key}" of an inlined model is dropped, since that key has another value already. ` +
          'To keep both, give it another key with setMetadata.',
      );
  }
  return [...merged];
}

/** Calls `fn`, and says so if it fails for want of an argument. */
function callWith(fn: Traceable, args: unknown[]): unknown {
  try {
    return fn(...(args as never[]));
  } catch (error) {
    if (!(error instanceof TypeError) || fn.length <= args.length) throw error;
    const fault = `the function takes ${fn.length} arguments, but the signature gives ${args.length}. Add a spec for each.`;
    throw new ArgumentError(fault, { cause: error });
  }
}

function buildModel(fn: Traceable, signature: unknown, given: ToOnnxOptions | undefined): Model {
  if (typeof fn !== 'function')
    throw new ArgumentError(`the first argument must be a function, not ${describeValue(fn)}.`);
  signature ??= functionInfoOf(fn)?.signature;
  if (!Array.isArray(signature) && !isRecord(signature)) {
    throw new ArgumentError(
      "the signature must be a list or an object of specs, as in [spec('float32', ['N', 4])].",
    );
  }
  const options = readOptions<ToOnnxOptions>(
    [...COMPILE_OPTIONS, 'inputNames', 'outputNames', 'name', 'metadata'],
    given,
  );
  const { leaves, structure } = flattenTree(Array.isArray(signature) ? signature : [signature]);
  const specs = leaves.map(toSpec);
  if (typeof (options.name ?? '') !== 'string') throw new ArgumentError('name must be a string.');
  const metadata = toMetadata(options.metadata ?? {});
  let resultKeys: Calling['resultKeys'] = [];

  function build(): IrModel {
    const taken = new NameTable();
    if (Array.isArray(options.outputNames)) for (const name of options.outputNames) taken.reserve(name);
    const named = Array.isArray(signature) ? structure : (structure as Structure[])[0];
    const inputNames = namesFor(named, 'x', options.inputNames, 'inputNames', taken);
    const call = (inputs: NDArray[]): unknown => callWith(fn, buildTree(structure, inputs) as unknown[]);
    const { recorder, structure: returned } = traceFunction(specs, call, options.debug);
    const { graph } = recorder;
    graph.name = options.name ?? 'main';
    graph.inputs.forEach((input, i) => (input.name = inputNames[i]));
    resultKeys = leafKeys(returned);
    const outputNames = namesFor(returned, 'y', options.outputNames, 'outputNames', taken);
    nameOutputs(graph, outputNames, options.outputNames !== undefined, taken);
    const extras = { metadata: mergeMetadata([...metadata], recorder.metadata) };
    return { ...newModel(graph, recorder.opsets, recorder.functions.values()), extras };
  }

  const compiled = compile(build, options);
  specs.forEach(({ dtype }, i) => isComplex(dtype) && markComplex(compiled.graph.inputs[i]));
  return new Model(compiled, { structure, specs, resultKeys });
}

/**
 * Compiles a function to a model, by running it once on traced arrays.
 *
 * @example
 * const model = toOnnx((x) => nx.log(x.add(1)), [spec('float32', ['N', 4])], { opset: 18 });
 * await model.save('log1p.onnx');
 */
export function toOnnx<
  const Sig extends Signature,
  const Result,
  const Options extends ToOnnxOptions = object,
>(
  fn: (...args: ArgumentsOf<Sig>) => Result,
  signature: Sig,
  options?: Options & Record<Exclude<keyof Options, keyof ToOnnxOptions>, never>,
): Model<OutputsOf<Result, Sig, Options>>;
/** Compiles a function that carries its own signature, such as one translated from a typed file. */
export function toOnnx(fn: Traceable, signature?: undefined, options?: ToOnnxOptions): Model;
export function toOnnx(fn: Traceable, signature?: Signature, options?: ToOnnxOptions): Model {
  try {
    return buildModel(fn, signature, options);
  } catch (error) {
    throw explain(error, 'toOnnx');
  }
}
