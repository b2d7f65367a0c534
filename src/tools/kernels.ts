/** Which nodes onnxruntime has no kernel for. The runtime itself is asked, so the answer holds for any operator. */
import { irOf, type Model } from '../api/model.js';
import { MAX_OBSERVED_NODES } from '../api/verify/observe.js';
import { formatPlace, InlinedModel, type NodePlace } from '../api/verify/inlined-model.js';
import { readOptions } from '../arguments/index.js';
import {
  assignNames,
  Graph,
  messageOf,
  newModel,
  printable,
  tensorType,
  Value,
  type IrModel,
  type Node,
} from '../ir/index.js';
import { typeKey } from '../ops/index.js';
import { withModelSource } from '../runtime/model-files.js';
import { RUNTIME_OPTIONS, runtimeFor, type OrtSession, type RuntimeOptions } from '../runtime/ort.js';
import { nodesUnder } from '../trace/index.js';
import { lacksWeights, operatorOf } from './inspect.js';
import { counted } from './table.js';

/** A node that onnxruntime cannot run. */
export interface MissingKernel extends NodePlace {
  /** The operator and the types of its inputs, such as `Tan(float64)`. */
  readonly signature: string;
  /** What onnxruntime says of the node alone. */
  readonly reason: string;
}

/** What `checkKernels` finds. */
export interface KernelReport {
  /** Whether no kernel is missing and the model was not refused. */
  readonly ok: boolean;
  /** Why onnxruntime refuses the whole model. Null if it loads, or is too large or lacks the weights to be tried whole. */
  readonly refusal: string | null;
  readonly missing: readonly MissingKernel[];
  /** The nodes that could not be judged, such as those that read what an unknown operator gives. */
  readonly undecided: readonly NodePlace[];
}

const UNKNOWN_OPERATOR = /not a registered function|No Op registered|is deprecated/;
const NO_KERNEL = /Could not find an implementation|Failed to find kernel|not implemented|not supported/i;
/** The JavaScript binding says this of a port, such as a bfloat16 one, after the kernels have been found. */
const ODD_PORT = /^Unsupported data type: \d+$/;
/** Inference may need the contents of an input such as a shape, and never those of a weight. */
const MAX_CONSTANT = 64;
/** A report lists this many nodes for each signature. */
const MAX_LISTED = 5;

/** Why onnxruntime does not load a model, or undefined if it does. */
export async function refusalOf(model: IrModel, options: RuntimeOptions): Promise<string | undefined> {
  const { InferenceSession } = runtimeFor(options);
  const settings = { logSeverityLevel: 4, intraOpNumThreads: 1, ...options.sessionOptions };
  return withModelSource(model, async (source) => {
    try {
      await ((await InferenceSession.create(source as never, settings as never)) as OrtSession).release();
      return undefined;
    } catch (error) {
      return messageOf(error).trim();
    }
  });
}

/** A model of this node alone. An input of unknown type is tried as float32. */
function isolate(node: Node, { opsets, irVersion }: IrModel): IrModel {
  const graph = new Graph();
  const inputs = node.inputs.map((input) => {
    if (input?.constant && !input.constant.isMissing && input.constant.size <= MAX_CONSTANT)
      return graph.addInitializer(input.constant);
    return input && graph.addInput(new Value(typeKey(input.type) ? input.type : tensorType('float32')));
  });
  // A subgraph may read values that are not here.
  const attributes = new Map([...node.attributes].filter(([, { type }]) => !type.startsWith('graph')));
  const { outputs } = graph.addNode(node.domain, node.opType, inputs, attributes, node.outputs.length);
  outputs.forEach((output, i) => node.outputs[i].name === '' && (output.name = ''));
  graph.outputs = outputs.filter(({ name }) => name !== '');
  assignNames(graph);
  return { ...newModel(graph, opsets, []), irVersion: Math.max(irVersion, 4) };
}

const typesOf = (values: readonly (Value | undefined)[]): string =>
  values.map((value) => (value ? (typeKey(value.type) ?? '?') : '_')).join(', ');

/** Nodes that agree in this get the same kernel, so one of them is tried for all. */
function kernelKey(node: Node): string {
  const modes = Array.from(node.attributes, ([name, { type, value }]) => [
    name,
    type === 'string' ? value : value === 1,
  ]);
  return JSON.stringify([operatorOf(node), typesOf(node.inputs), typesOf(node.outputs), modes]);
}

/**
 * Finds the nodes that onnxruntime has no kernel for, in subgraphs and functions too. Unless the model loads as it
 * is, each distinct operator and set of types is loaded alone.
 */
export async function checkKernels(model: Model, options?: RuntimeOptions): Promise<KernelReport> {
  const runtime = readOptions<RuntimeOptions>(RUNTIME_OPTIONS, options);
  const inlined = new InlinedModel(irOf(model));
  const nodes = nodesUnder(inlined.model.graph);
  const isTriedWhole = nodes.length <= MAX_OBSERVED_NODES && !lacksWeights(model.ir);
  const refusal = isTriedWhole ? await refusalOf(model.ir, runtime) : undefined;
  if (isTriedWhole && refusal === undefined) return { ok: true, refusal: null, missing: [], undecided: [] };

  // Folding would remove a node whose inputs are all constant before its kernel is looked for.
  const plain = {
    ...runtime,
    sessionOptions: { ...runtime.sessionOptions, graphOptimizationLevel: 'disabled' },
  };
  const answers = new Map<string, string | undefined>();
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
    const signature = `${operatorOf(node)}(${typesOf(node.inputs)})`;
    // A function's node is one node, however often it is called with these types.
    if (reason && (UNKNOWN_OPERATOR.test(reason) || (isTyped && NO_KERNEL.test(reason))))
      missing.set(place.path + signature, { ...place, signature, reason });
    else undecided.push(place);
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

/** A report on kernels as text that is safe to print in a terminal. */
export function formatKernelReport({ ok, refusal, missing, undecided }: KernelReport): string {
  const groups = new Map<string, MissingKernel[]>();
  for (const kernel of missing) {
    if (!groups.has(kernel.signature)) groups.set(kernel.signature, []);
    groups.get(kernel.signature)!.push(kernel);
  }
  const lines = Array.from(groups).flatMap(([signature, nodes]) => [
    `onnxruntime has no kernel for ${printable(signature)}, in ${counted(nodes.length, 'node')}:`,
    ...nodes.slice(0, MAX_LISTED).map((node) => `  ${formatPlace(node)}`),
    ...(nodes.length > MAX_LISTED ? [`  and ${nodes.length - MAX_LISTED} more`] : []),
  ]);
  if (ok)
    lines.push(
      undecided.length > 0 ? 'No kernel is known to be missing.' : 'onnxruntime has a kernel for every node.',
    );
  if (refusal && missing.length === 0) lines.push(`onnxruntime refuses the model: ${printable(refusal)}`);
  if (undecided.length > 0)
    lines.push(
      `${counted(undecided.length, 'node')} could not be judged, first ${formatPlace(undecided[0])}.`,
    );
  return lines.join('\n');
}
