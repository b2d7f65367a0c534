/** Runs the editor's code as a real module, so that `translate` sees functions as they were written. */
import * as library from 'onnx-array';
import type { Feeds, Model } from 'onnx-array';
import type { Job, Stage } from '../messages.js';
import { CODE_URL } from './locate.js';
import { SourceError, type Import, type Program } from './parse.js';

type Exports = Readonly<Record<string, unknown>>;
type Reference = Parameters<typeof library.verify>[0];

/** A model, with what the code offers for trying it. */
export interface Subject {
  readonly model: Model;
  readonly reference?: Reference;
  readonly inputs?: Feeds;
}

const MODULES = new Map<string, () => Promise<Exports>>([
  ['onnx-array', async () => library],
  // It holds the TypeScript compiler, so only code that imports it waits for it.
  ['onnx-array/translate', () => import('onnx-array/translate')],
  // The worker has the whole library and a runtime already.
  ['onnx-array/full', async () => ({})],
  ['onnx-array/web', async () => ({})],
]);

async function load({ specifier, names, line }: Import): Promise<Exports> {
  const loader = MODULES.get(specifier);
  if (!loader) {
    throw new SourceError(
      `Cannot import '${specifier}' here. Use 'onnx-array' or 'onnx-array/translate'.`,
      line,
    );
  }
  const exports = await loader();
  const missing = names.find((name) => !(name in exports));
  if (missing) throw new SourceError(`'${specifier}' has no export named '${missing}'.`, line);
  return exports;
}

/** The library with the page's opset and target as the defaults. `compiled` learns the function behind each model. */
function libraryAt({ opset, target }: Job, compiled: Map<Model, Reference>): Exports {
  const withOpset = (options?: object): object => ({ ...(opset && { opset }), ...options });
  return {
    ...library,
    start: (options?: object) => library.start(withOpset(options)),
    toOnnx(fn: Reference, signature?: never, options?: object): Model {
      const model = library.toOnnx(fn, signature, { target, ...withOpset(options) });
      compiled.set(model, fn);
      return model;
    },
  };
}

/** Imports `program`. Each of its imports is pointed at a small module that hands out the matching item of `modules`. */
async function importProgram({ code, imports }: Program, modules: readonly Exports[]): Promise<Exports> {
  const urls: string[] = [];
  function urlOf(text: string): string {
    urls.push(URL.createObjectURL(new Blob([text], { type: 'text/javascript' })));
    return urls.at(-1)!;
  }
  Object.assign(globalThis, { playgroundModules: modules });
  const linked = imports.reduceRight((text, { start, end }, i) => {
    const url = urlOf(`export const { ${Object.keys(modules[i])} } = playgroundModules[${i}];`);
    return `${text.slice(0, start)}'${url}'${text.slice(end)}`;
  }, code);
  try {
    return (await import(/* @vite-ignore */ urlOf(`${linked}\n//# sourceURL=${CODE_URL}`))) as Exports;
  } finally {
    for (const url of urls) URL.revokeObjectURL(url);
  }
}

/** The model that the code exports, or else the last that it compiled. Undefined if it makes none. */
export async function execute(
  program: Program,
  job: Job,
  enter: (stage: Stage) => void,
): Promise<Subject | undefined> {
  const compiled = new Map<Model, Reference>();
  enter('loading');
  const loaded = await Promise.all(program.imports.map(load));
  const modules = loaded.map((exports) => (exports === library ? libraryAt(job, compiled) : exports));
  enter('code');
  const exports = await importProgram(program, modules);
  const model = [exports.default, exports.model, ...Object.values(exports), [...compiled.keys()].at(-1)].find(
    (value) => value instanceof library.Model,
  );
  if (!model) return undefined;
  const reference = (exports.reference as Reference | undefined) ?? compiled.get(model);
  return { model, reference, inputs: exports.inputs as Feeds | undefined };
}
