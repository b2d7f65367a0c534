/**
 * Proves that a model treats each row on its own, so that running it in batches cannot change a result. The row axis
 * gets a name, inference follows that name, and every node that reads rows must be one known to keep them apart.
 */
import {
  formatName,
  formatType,
  graphsUnder,
  isStatic,
  sizeOf,
  type Graph,
  type Node,
  type OpName,
  type Value,
} from '../ir/index.js';
import { hasTrait, ML_DOMAIN, operatorsWith, type ByOperator } from '../ops/index.js';

/** The name of the row axis. */
export const ROWS = 'rows';

/** These mix along an axis only by removing it or changing its size, which the shape of the result shows. */
// prettier-ignore
const SHAPE_SHOWS: readonly OpName[] = [
  ...operatorsWith('elementwise'), ...operatorsWith('reduction'), 'ArgMax', 'ArgMin', 'CastLike', 'Concat',
  'ConstantOfShape', 'Expand', 'Identity', 'PRelu', 'RegexFullMatch', 'Split', 'Squeeze', 'StringConcat', 'Tile',
  'Transpose', 'Unsqueeze',
];

/** These take a batch as the first axis of their first input, as all of ai.onnx.ml does. */
// prettier-ignore
const BATCH_FIRST: readonly OpName[] = [
  'AveragePool', 'BatchNormalization', 'Conv', 'ConvTranspose', 'DepthToSpace', 'DequantizeLinear', 'Dropout',
  'GlobalAveragePool', 'GlobalMaxPool', 'GroupNormalization', 'InstanceNormalization', 'LpPool', 'LRN', 'MaxPool',
  'OneHot', 'QuantizeLinear', 'SpaceToDepth',
];

/** These work along the attribute `axis`. Where it is left out, it is not the first of several. */
// prettier-ignore
const ALONG_AXIS: readonly OpName[] = [
  'Hardmax', 'LayerNormalization', 'LogSoftmax', 'LpNormalization', 'RMSNormalization', 'Softmax', 'TopK',
];

/** These may rearrange a shape on its way to a node that takes one. */
// prettier-ignore
const SHAPE_MOVES: readonly OpName[] = [
  'Cast', 'Concat', 'Gather', 'Identity', 'Reshape', 'Slice', 'Squeeze', 'Unsqueeze',
];
const SHAPE_INPUT: ByOperator<number> = { ConstantOfShape: 0, Expand: 1, Reshape: 1 };

/** The axis that holds the rows, or -1 unless there is exactly one and the other sizes are the same in every batch. */
function rowAxis({ shape }: Value): number {
  const axis = shape?.indexOf(ROWS) ?? -1;
  return axis >= 0 && isStatic(shape!.toSpliced(axis, 1)) ? axis : -1;
}

const intOf = (node: Node, name: string, fallback: number): number =>
  Number(node.attributes.get(name)?.value ?? fallback);

/** What depends on the batch: its rows, or only how many there are. */
class Flow {
  readonly rows = new Set<Value | undefined>();
  readonly sizes = new Set<Value | undefined>();

  /** Follows the batch through a node. False if the node may mix rows. */
  pass(node: Node): boolean {
    const inner = node.subgraphs.flatMap(graphsUnder).flatMap((graph) => [...graph, graph.returns]);
    const reads = [node, ...inner].flatMap(({ inputs }) => inputs);
    // Each batch would get other random numbers, or with a seed the same ones again.
    if ([node, ...inner].some((each) => hasTrait(each, 'random') && (!each.is('Dropout') || each.inputs[2])))
      return false;
    if (!reads.some((value) => this.rows.has(value) || this.sizes.has(value))) return true;
    const outputs = node.outputs.filter(({ useCount }) => useCount > 0);
    if (outputs.every(({ constant }) => constant)) return true;
    const readsRows = reads.some((value) => this.rows.has(value));
    if (node.is('Shape') || (!readsRows && node.isOneOf(SHAPE_MOVES))) {
      for (const output of outputs) this.sizes.add(output);
      return true;
    }
    if (node.inputs.some((value, i) => this.sizes.has(value) && SHAPE_INPUT[node.op!] !== i)) return false;
    // Inference takes rows that broadcast against a fixed size for that size, so the result would not show them.
    const fromEnd = node.inputs.filter((x) => this.rows.has(x)).map((x) => x!.shape!.length - rowAxis(x!));
    if (fromEnd.some((axis) => axis !== fromEnd[0])) return false;
    if (outputs.some((output) => rowAxis(output) < 0) || !this.#keepsApart(node)) return false;
    for (const output of outputs) this.rows.add(output);
    return true;
  }

  #keepsApart(node: Node): boolean {
    const { domain, opType, inputs, outputs } = node;
    const [x, second] = inputs as Value[];
    const axis = this.rows.has(x) ? rowAxis(x) : -1;
    const alone = axis >= 0 && !inputs.slice(1).some((value) => this.rows.has(value));
    const counted = (given: number): number => (given < 0 ? given + (x.shape?.length ?? NaN) : given);
    const elsewhere = (axes: readonly number[] | undefined): boolean =>
      alone && axes !== undefined && !axes.map(counted).includes(axis);

    if (domain === ML_DOMAIN)
      return alone && axis === 0 && (x.shape!.length > 1 || /Encoder$|Mapper$/.test(opType));
    if (node.isOneOf(SHAPE_SHOWS)) return true;
    if (node.isOneOf(BATCH_FIRST)) {
      // Further outputs are a batch's statistics, or positions within it.
      return (
        alone &&
        axis === 0 &&
        outputs.slice(1).every(({ useCount }) => useCount === 0) &&
        !intOf(node, 'training_mode', 0)
      );
    }
    if (node.isOneOf(ALONG_AXIS))
      return alone && axis < counted(intOf(node, 'axis', x.shape!.length > 1 ? 1 : 0));
    switch (node.op) {
      case 'Flatten':
      case 'Reshape': {
        const before = (value: Value): number => sizeOf(value.shape!.slice(0, rowAxis(value)) as number[]);
        return alone && before(x) === before(outputs[0]);
      }
      case 'MatMul':
        return [x, second].every((value, i) => {
          const summed = Math.max((value.shape?.length ?? 0) - 1 - i, 0);
          return !this.rows.has(value) || rowAxis(value) !== summed;
        });
      case 'Gemm':
        return axis === intOf(node, 'transA', 0) && !this.rows.has(second);
      case 'Gather':
        return axis < 0 || elsewhere([intOf(node, 'axis', 0)]);
      case 'GatherElements':
        return this.rows.has(second) && axis === rowAxis(second) && axis !== counted(intOf(node, 'axis', 0));
      case 'CumSum':
        return elsewhere(second.constant?.numbers());
      case 'Slice':
        return elsewhere(inputs[3]?.constant?.numbers());
      case 'Pad':
        return alone && (second?.constant?.numbers().every((pad) => pad >= 0) ?? false);
      default:
        return false;
    }
  }
}

/** Why batches might change the results of an inferred graph, whose `batched` inputs have `ROWS` as their first axis. */
export function whyRowsMix(graph: Graph, batched: readonly Value[]): string | undefined {
  const flow = new Flow();
  for (const input of batched) flow.rows.add(input);
  for (const node of graph) {
    if (flow.pass(node)) continue;
    return `the ${formatName(node.opType)} node that gives ${formatName(node.outputs[0]?.name ?? '')} may mix rows`;
  }
  const odd = graph.outputs.find((output) => !flow.rows.has(output) || rowAxis(output) !== 0);
  return (
    odd && `the output ${formatName(odd.name!)} (${formatType(odd.type)}) does not have a row for each row`
  );
}
