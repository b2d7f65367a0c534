/** Opens onnxruntime's sessions, and tells an execution provider that is not there from a model that does not load. */
import { encodeModel } from '../codec/index.js';
import {
  ArgumentError,
  assignNames,
  Graph,
  messageOf,
  newModel,
  ProviderError,
  tensorType,
  Value,
} from '../ir/index.js';
import type { OrtSession, Runtime } from './ort.js';

type Settings = Readonly<Record<string, unknown>>;

/** The names that some build of onnxruntime for JavaScript has. */
const PROVIDERS = 'cpu wasm webgpu webgl webnn cuda tensorrt dml coreml qnn nnapi xnnpack'.split(' ');

const REMEDIES = new Map([
  ['webgpu', "It needs a GPU adapter, and a recent onnxruntime-node or the build 'onnxruntime-web/webgpu'."],
  ['cuda', "It needs NVIDIA's libraries, and onnxruntime-node installed with its CUDA download."],
  ['tensorrt', "It needs NVIDIA's libraries, and onnxruntime-node installed with its CUDA download."],
]);

/** What to do if this message says that onnxruntime-web found no wasm file. esbuild does not copy them. */
export const wasmRemedy = (message: string): string =>
  /no available backend.*\[wasm\](?! backend not found)/s.test(message)
    ? "\nServe the .wasm files of onnxruntime-web/dist beside the bundle, which must be an ES module (esbuild's --format=esm)."
    : '';

function providerNames({ executionProviders: given }: Settings): string[] {
  const providers = given ?? [];
  const names = Array.isArray(providers) && providers.map((provider) => provider?.name ?? provider);
  if (names && names.every((name) => typeof name === 'string')) return names;
  throw new ArgumentError("executionProviders must be a list of names or of { name }, such as ['webgpu'].");
}

const listedBy = (runtime: Runtime): string[] | undefined =>
  runtime.listSupportedBackends?.().map(({ name }) => name);

function notThere(runtime: Runtime, names: readonly string[], cause?: unknown): ProviderError {
  const listed = listedBy(runtime);
  const isKnown = names.every((name) => PROVIDERS.includes(name) || listed?.includes(name));
  const said = cause === undefined ? '' : messageOf(cause).trim();
  const sentences = [
    `the execution provider ${names.map((name) => JSON.stringify(name)).join(' or ')} ${isKnown ? 'is not available' : 'is unknown'}.`,
    ...new Set(names.flatMap((name) => REMEDIES.get(name) ?? [])),
    ...(listed ? [`This runtime was built for: ${listed.join(', ')}.`] : []),
    ...(listed || isKnown ? [] : [`The names are: ${PROVIDERS.join(', ')}.`]),
  ];
  const detail = said && `\nonnxruntime says: ${said}${wasmRemedy(said)}`;
  return new ProviderError(sentences.join(' ') + detail, { cause });
}

/** A model that loads wherever anything does. */
function trivialModel(): Uint8Array {
  const graph = new Graph();
  const x = graph.addInput(new Value(tensorType('float32', [1])));
  const [y] = graph.addNode('', 'Relu', [x]).outputs;
  y.type = x.type;
  graph.outputs = [y];
  assignNames(graph);
  return encodeModel({ ...newModel(graph, new Map([['', 13]]), []), irVersion: 7 });
}

/** `InferenceSession.create`, with a `ProviderError` where the fault is not the model's but a provider's. */
export async function createSession(
  runtime: Runtime,
  source: Uint8Array | string,
  settings: Settings,
): Promise<OrtSession> {
  const create = (model: Uint8Array | string, options: Settings): Promise<OrtSession> =>
    runtime.InferenceSession.create(model as never, options as never) as Promise<OrtSession>;
  const names = providerNames(settings);
  // Of several, onnxruntime drops those that it lacks, with a warning. A misspelt one would be dropped everywhere.
  const unknown = names.filter((name) => !PROVIDERS.includes(name) && !listedBy(runtime)?.includes(name));
  if (names.length > 1 && unknown.length > 0) throw notThere(runtime, unknown);
  try {
    return await create(source, settings);
  } catch (error) {
    if (names.length === 0) throw error;
    // Each provider and driver words its absence differently, so the message cannot tell.
    const { executionProviders, logSeverityLevel } = settings;
    const trial = await create(trivialModel(), { executionProviders, logSeverityLevel }).catch(() => {
      const others = names.filter((name) => name !== 'cpu');
      throw notThere(runtime, others.length > 0 ? others : names, error);
    });
    await trial.release();
    throw error;
  }
}
