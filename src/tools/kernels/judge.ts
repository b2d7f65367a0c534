/** Judges a model by a target's table. */
import { InlinedModel, type NodePlace } from '../../api/verify/inlined-model.js';
import { DEFAULT_TARGET, targetOf } from '../../emit/index.js';
import {
  formatName,
  PRODUCER_NAME,
  requiredInputs,
  type IrModel,
  type Node,
  type Value,
} from '../../ir/index.js';
import { DEFAULT_OPSET } from '../../ops/index.js';
import { nodesUnder } from '../../trace/index.js';
import { operatorOf } from '../inspect.js';
import { byConverting, byRewriting, FIX_SIZES } from './remedies.js';
import { signatureOf, type KernelReport, type KernelTarget, type MissingKernel } from './report.js';
import type { Gap, SupportTable } from './support.js';

const hasFixedShape = ({ shape }: Value): boolean => shape?.every((dim) => typeof dim === 'number') ?? false;

/** The values that follow from constants alone, and from the sizes of the values that `isSized` accepts. */
function derivedValues(
  nodes: readonly Node[],
  isSized: (value: Value) => boolean,
): (value: Value) => boolean {
  const derived = new Set<Value>();
  const isDerived = (value: Value): boolean => value.initializer !== undefined || derived.has(value);
  for (const node of nodes) {
    if (!node.op || node.subgraphs.length > 0 || /^(Random|Bernoulli|Multinomial)/.test(node.op)) continue;
    const readsSizes = (node.is('Shape') || node.is('Size')) && isSized(node.inputs[0]!);
    if (readsSizes || node.inputs.every((input) => !input || isDerived(input)))
      for (const output of node.outputs) derived.add(output);
  }
  return isDerived;
}

/** Whether loading the model does away with a node: one of constants, or a normalization that goes into a Conv's weights. */
function isFolded(node: Node, isConstant: (value: Value) => boolean): boolean {
  // Quantized weights are kept for the provider.
  if (!node.is('DequantizeLinear') && node.outputs.every(isConstant)) return true;
  const [x, ...statistics] = node.inputs;
  if (!node.is('BatchNormalization') || !x?.producer?.is('Conv') || x.useCount > 1) return false;
  return x.producer.inputs
    .slice(1)
    .concat(statistics)
    .every((value) => !value || isConstant(value));
}

/** The nodes of a model with no functions that the table does not take, or cannot judge. */
function gapsIn(inlined: InlinedModel, table: SupportTable): Map<Node, Gap | 'unknown'> {
  const nodes = nodesUnder(inlined.model.graph);
  const isConstant = derivedValues(nodes, hasFixedShape);
  const around = { opset: inlined.model.opsets.get('') ?? DEFAULT_OPSET, isConstant };
  const gaps = new Map<Node, Gap | 'unknown'>();
  for (const node of nodes) {
    if ((table.folds && isFolded(node, isConstant)) || node.is('Constant') || !inlined.sourceOf(node))
      continue;
    const answers = table.restrictionsOf(node)?.map((restriction) => restriction(node, around)) ?? [
      { reason: `It has no ${operatorOf(node)}.`, remedy: byRewriting(node) },
    ];
    const gap = answers.find((answer) => typeof answer === 'object') ?? answers.find(Boolean);
    if (gap) gaps.set(node, gap);
  }
  return gaps;
}

function refusalOf({ graph, opsets }: IrModel, table: SupportTable): string | null {
  const [opset, [first, last] = [0, Infinity]] = [opsets.get(''), table.opsets];
  if (opset !== undefined && (opset < first || opset > last)) {
    const remedy = `Convert it (convertOpset, onnx-array convert --opset ${Math.min(last, DEFAULT_OPSET)}).`;
    return `its opset, ${opset}, is ${opset < first ? `below ${first}` : `above ${last}`}. ${remedy}`;
  }
  const dynamic = table.needsFixedSizes && requiredInputs(graph).find((input) => !hasFixedShape(input));
  return dynamic ? `the input ${formatName(dynamic.name!)} has a dynamic shape. ${FIX_SIZES}` : null;
}

/** Whether a node is of a kind that the default target adds for the sake of NumPy's corners. */
function mayBeGuard(node: Node, hasWideInput: boolean): boolean {
  const isWide = node.inputs
    .concat(node.outputs)
    .some((value) => /^(float|uint)64$/.test(value?.dtype ?? ''));
  return (
    /^(If|Loop|IsNaN|IsInf|Xor)$/.test(node.opType) ||
    node.name.includes('_guard/') ||
    (isWide && !hasWideInput)
  );
}

export async function judge(
  model: IrModel,
  target: KernelTarget,
  table: SupportTable,
): Promise<KernelReport> {
  const inlined = new InlinedModel(model);
  const followsFromSizes = derivedValues(nodesUnder(inlined.model.graph), () => true);
  const isOurs = model.producerName === PRODUCER_NAME;
  const hasGuards = isOurs && targetOf(model) === DEFAULT_TARGET;
  const hasWideInput = model.graph.inputs.some(({ dtype }) => dtype === 'float64' || dtype === 'uint64');
  const takes = (trial: IrModel): boolean => gapsIn(new InlinedModel(trial), table).size === 0;
  const conversions = new Map<string, string | undefined>();

  async function remedyFor(node: Node, { reason, remedy }: Gap): Promise<string> {
    if (table.folds && !node.is('DequantizeLinear') && node.outputs.every(followsFromSizes))
      return `It computes on sizes alone. ${FIX_SIZES}`;
    const key = signatureOf(node) + reason;
    if (!conversions.has(key))
      conversions.set(key, await byConverting(node, inlined.model, table.compileFor, takes));
    const own = conversions.get(key) ?? remedy;
    if (isOurs && table.compileFor === 'webgpu' && targetOf(model).name !== 'webgpu')
      return `Compile with target: 'webgpu'. If the node is still there: ${own}`;
    return hasGuards && mayBeGuard(node, hasWideInput)
      ? `Compile with target: '${table.compileFor}', which adds no guards. If the function itself asks for it: ${own}`
      : own;
  }

  const missing = new Map<string, MissingKernel>();
  const undecided: NodePlace[] = [];
  for (const [node, gap] of gapsIn(inlined, table)) {
    const [place, signature] = [inlined.placeOf(node), signatureOf(node)];
    if (gap === 'unknown') undecided.push(place);
    else
      missing.set(place.path + signature, {
        ...place,
        signature,
        reason: gap.reason,
        remedy: await remedyFor(node, gap),
      });
  }
  const refusal = refusalOf(model, table);
  const { source, consequence } = table;
  return {
    ok: refusal === null && missing.size === 0,
    refusal,
    missing: [...missing.values()],
    undecided,
    table: { target, source, consequence },
  };
}
