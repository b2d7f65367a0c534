/** Which nodes onnxruntime has no kernel for. The runtime itself is asked, so the answer holds for any operator. */
import { InlinedModel, type NodePlace } from '../../api/verify/inlined-model.js';
import { MAX_OBSERVED_NODES } from '../../api/verify/observe.js';
import { DEFAULT_TARGET } from '../../emit/index.js';
import {
  ArgumentError,
  messageOf,
  ProviderError,
  type ElementType,
  type IrModel,
  type Node,
} from '../../ir/index.js';
import { isStandardDomain, typeKey } from '../../ops/index.js';
import { withModelSource } from '../../runtime/model-files.js';
import { runtimeFor, type RuntimeOptions } from '../../runtime/ort.js';
import { createSession } from '../../runtime/providers.js';
import { nodesUnder } from '../../trace/index.js';
import { lacksWeights, operatorOf } from '../inspect.js';
import { byCasting, byConverting, byRewriting, CUT_OUT, isolate } from './remedies.js';
import { signatureOf, typesOf, type KernelReport, type MissingKernel } from './report.js';
import { dataOf } from './support.js';

const CAST_TYPES: readonly ElementType[] = ['float32', 'float64', 'int32', 'int64'];
const UNKNOWN_OPERATOR = /not a registered function|No Op registered|is deprecated/;
const NO_KERNEL = /Could not find an implementation|Failed to find kernel|not implemented|not supported/i;
/** The JavaScript binding says this of a port, such as a bfloat16 one, after the kernels have been found. */
const ODD_PORT = /^Unsupported data type: \d+$/;

/** Why onnxruntime does not load a model, or undefined if it does. */
export async function refusalOf(model: IrModel, options: RuntimeOptions): Promise<string | undefined> {
  const runtime = runtimeFor(options);
  const settings = { logSeverityLevel: 4, intraOpNumThreads: 1, ...options.sessionOptions };
  return withModelSource(model, async (source) => {
    try {
      await (await createSession(runtime, source, settings)).release();
      return undefined;
    } catch (error) {
      if (error instanceof ProviderError || error instanceof ArgumentError) throw error;
      return messageOf(error).trim();
    }
  });
}

/** Nodes that agree in this get the same kernel, so one of them is tried for all. */
function kernelKey(node: Node): string {
  const modes = Array.from(node.attributes, ([name, { type, value }]) => [
    name,
    type === 'string' ? value : value === 1,
  ]);
  return JSON.stringify([operatorOf(node), typesOf(node.inputs), typesOf(node.outputs), modes]);
}

async function remedyFor(node: Node, model: IrModel, options: RuntimeOptions): Promise<string> {
  if (!isStandardDomain(node.domain))
    return `Run the model where this operator is registered, or define it as a function of the model. ${CUT_OUT}`;
  const loads = async (trial: IrModel): Promise<boolean> => (await refusalOf(trial, options)) === undefined;
  const conversion = await byConverting(node, model, 'onnxruntime', loads);
  if (conversion) return conversion;
  const { dtype } = dataOf(node);
  const types = CAST_TYPES.filter(
    (type) => node.op && DEFAULT_TARGET.loads(node.op, type, model.opsets.get('')!),
  );
  // With a kernel for its own type, it is an attribute that the runtime refuses.
  if (types.includes(dtype))
    return `Change what onnxruntime objects to: ${await refusalOf(isolate(node, model), options)}`;
  return byCasting(dtype, types) ?? byRewriting(node);
}

/** Unless the model loads as it is, each distinct operator and set of types is loaded alone. */
export async function askRuntime(model: IrModel, runtime: RuntimeOptions): Promise<KernelReport> {
  const inlined = new InlinedModel(model);
  const nodes = nodesUnder(inlined.model.graph);
  const isTriedWhole = nodes.length <= MAX_OBSERVED_NODES && !lacksWeights(model);
  const refusal = isTriedWhole ? await refusalOf(model, runtime) : undefined;
  if (isTriedWhole && refusal === undefined) return { ok: true, refusal: null, missing: [], undecided: [] };

  // Folding would remove a node whose inputs are all constant before its kernel is looked for.
  const plain = {
    ...runtime,
    sessionOptions: { ...runtime.sessionOptions, graphOptimizationLevel: 'disabled' },
  };
  const answers = new Map<string, string | undefined>();
  const remedies = new Map<string, string>();
  const missing = new Map<string, MissingKernel>();
  const undecided: NodePlace[] = [];
  for (const node of nodes) {
    if (node.is('Constant')) continue;
    // Control flow runs on any type. The nodes of its subgraphs are checked on their own.
    if (node.subgraphs.length > 0 && node.domain === '') continue;
    const key = kernelKey(node);
    if (!answers.has(key)) answers.set(key, await refusalOf(isolate(node, inlined.model), plain));
    const reason = answers.get(key);
    const isTyped = node.inputs.every((input) => !input || typeKey(input.type));
    if (isTyped && (reason === undefined || ODD_PORT.test(reason))) continue;
    const place = inlined.placeOf(node);
    const signature = signatureOf(node);
    if (reason && (UNKNOWN_OPERATOR.test(reason) || (isTyped && NO_KERNEL.test(reason)))) {
      if (!remedies.has(key)) remedies.set(key, await remedyFor(node, inlined.model, plain));
      // A function's node is one node, however often it is called with these types.
      missing.set(place.path + signature, { ...place, signature, reason, remedy: remedies.get(key)! });
    } else undecided.push(place);
  }
  const ok = refusal === undefined && missing.size === 0;
  return {
    ok,
    refusal:
      refusal?.replace(ODD_PORT, 'an input or output has a type that cannot pass to JavaScript.') ?? null,
    missing: [...missing.values()],
    undecided,
  };
}
