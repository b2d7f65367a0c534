import { readFileSync } from 'node:fs';
import { functionInfoOf } from '../../api/function-info.js';
import type { Traceable } from '../../api/trace-function.js';
import type { TargetName } from '../../emit/index.js';
import { listNames } from '../../tools/data/columns.js';
import {
  runtimeOptions,
  type ModelOutput,
  type ProviderFlag,
  type Tolerances,
  type TypedInput,
} from '../arguments.js';
import {
  ArgumentError,
  checkModelOutput,
  Model,
  OnnxArrayError,
  saveModel,
  say,
  toOnnx,
  TraceError,
  verify,
  type OptimizeLevel,
  type Signature,
} from '../library.js';
import { UserModule } from './load.js';
import { inputsFromFlags, inputsFromTypes, type Inputs } from './signature.js';

type Mode = 'trace' | 'translate';

export interface CompileCommandOptions extends ModelOutput, Tolerances, ProviderFlag {
  readonly export?: string;
  readonly input?: TypedInput[];
  readonly outputNames?: string[];
  readonly opset?: number;
  readonly target?: TargetName;
  readonly optimize?: OptimizeLevel;
  readonly mode?: Mode;
  readonly metadata?: Record<string, string>;
  readonly verify?: boolean;
}

interface Entry {
  readonly module: UserModule;
  readonly name: string;
  readonly fn: Traceable;
  /** Undefined if only the types can tell. */
  readonly inputs: Inputs | undefined;
}

/** A call of the library, or of a method that arrays have and numbers, strings and lists lack. */
const ARRAY_CODE =
  /\b(nx|op)\.\w|\b_onnxArray\d*\.(?!spec\b)|(?<!\bMath)\.(add|sub|mul|div|pow|neg|dot|matmul|sum|mean|std|astype|reshape|transpose|[gl][te]|eq)\(/;
/** Tracing takes these for facts about the array object, without an error. */
const DECISIONS = /\b(if|switch|while|typeof)\b|[?!]|&&|\|\||==|\.length\b/;

function chooseExport(file: string, exports: Record<string, unknown>, wanted: string | undefined): string {
  const names = Object.keys(exports).filter(
    (name) => typeof exports[name] === 'function' || exports[name] instanceof Model,
  );
  const name = wanted ?? (names.length === 1 ? names[0] : 'default');
  if (names.includes(name)) return name;
  if (names.length === 0)
    throw new ArgumentError(`${file} exports no function. Write "export" before the one to compile.`);
  const fault = wanted === undefined ? 'several functions' : `no function "${wanted}"`;
  throw new ArgumentError(`${file} exports ${fault}. Choose with --export: ${listNames(names)}.`);
}

async function build(
  entry: Entry,
  mode: Mode,
  options: CompileCommandOptions,
): Promise<{ fn: Traceable; model: Model; mode: Mode }> {
  const { module, name } = entry;
  const translating = mode === 'translate' && !functionInfoOf(entry.fn);
  const fn = translating
    ? (await import('../../translate/index.js')).translateFile(module.path, { name })
    : entry.fn;
  const { signature, inputNames } = entry.inputs ?? (await inputsFromTypes(module.path, name, fn));
  const { opset, target, optimize, outputNames, metadata } = options;
  const model = toOnnx(fn as never, signature, {
    opset,
    target,
    optimize,
    inputNames,
    outputNames,
    metadata,
    debug: options.verify,
  });
  return { fn, model, mode };
}

/** A test of an array's elements in the head of a branch or loop, where a tracer would find it true. */
const COMPARISON = String.raw`\.(?:gt|ge|lt|le|eq|ne|all|any|greater\w*|less\w*|equal|notEqual|is[a-z]+)\(`;
const BRANCHES = new RegExp(
  String.raw`\b(?:if|while) *\([^\n;{]*${COMPARISON}|${COMPARISON}[^\n;?]*\) *(?:\?[^.?]|&&|\|\|)`,
);

/**
 * Array code is traced, and translated if it branches or turns out to use operators. Other code is translated, since
 * tracing it could silently take one side of a branch; it is traced only if it just hands its arguments on to array
 * code.
 */
async function buildEitherWay(entry: Entry, options: CompileCommandOptions): ReturnType<typeof build> {
  if (options.mode) return build(entry, options.mode, options);
  if (functionInfoOf(entry.fn)) return build(entry, 'translate', options);
  const text = String(entry.fn);
  if (ARRAY_CODE.test(text) && BRANCHES.test(text)) {
    return build(entry, 'translate', options).catch((error: unknown) => {
      if (error instanceof OnnxArrayError)
        error.message += '\nIf no branch depends on the elements, add --mode trace.';
      throw error;
    });
  }
  if (ARRAY_CODE.test(text)) {
    return build(entry, 'trace', options).catch((error: unknown) => {
      if (error instanceof TraceError || (error instanceof ArgumentError && !entry.inputs))
        return build(entry, 'translate', options);
      throw error;
    });
  }
  return build(entry, 'translate', options).catch((error: unknown) => {
    const hasArrayCode = [...entry.module.sources].some((path) =>
      ARRAY_CODE.test(readFileSync(path, 'utf8')),
    );
    if (hasArrayCode && !DECISIONS.test(text)) return build(entry, 'trace', options);
    if (hasArrayCode && error instanceof OnnxArrayError)
      error.message += '\nIf this is array code, add --mode trace.';
    throw error;
  });
}

async function compileExport(
  file: string,
  module: UserModule,
  options: CompileCommandOptions,
): Promise<[Model, detail: string]> {
  const exports = await module.load();
  const name = chooseExport(file, exports, options.export);
  const chosen = exports[name] as Traceable | Model;
  if (chosen instanceof Model) {
    const { input, outputNames, opset, target, optimize, mode, verify: verifying } = options;
    if ([input, outputNames, opset, target, optimize, mode, verifying].every((given) => given === undefined))
      return [options.metadata ? chosen.withMetadata(options.metadata) : chosen, ''];
    throw new ArgumentError(
      `the export "${name}" is a model already, so of the options only --metadata applies.`,
    );
  }
  const signature = (exports[`${name}Signature`] ?? exports.signature) as Signature | undefined;
  const inputs = options.input ? inputsFromFlags(options.input, chosen) : signature && { signature };
  const { fn, model, mode } = await buildEitherWay({ module, name, fn: chosen, inputs }, options);
  const { rtol, atol, seed } = options;
  if (options.verify)
    say(`verified: ${await verify(fn, model, { rtol, atol, seed, ...runtimeOptions(options) })}`);
  return [model, mode === 'trace' ? ', traced' : ', translated'];
}

/** Compiles an export of a module, and writes the model. */
export async function compileFile(file: string, options: CompileCommandOptions): Promise<void> {
  const module = new UserModule(file);
  const target = { ...options, output: options.output ?? file.replace(/\.\w+$/, '.onnx') };
  checkModelOutput(target);
  // What the user's code logs is a message, and must not end up inside a model on stdout.
  globalThis.console = new console.Console(process.stderr);
  const [model, detail] = await compileExport(file, module, options).catch((error: unknown) => {
    throw module.blame(error);
  });
  await saveModel(model, target, detail);
}
