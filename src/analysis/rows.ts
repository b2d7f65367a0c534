/**
 * Proves that a model treats each row on its own, so that running it in batches cannot change a result. The row axis
 * gets a name, inference follows that name, and every node that reads rows must be one known to keep them apart.
 */
import {
  assignNames,
  cloneModel,
  formatName,
  formatType,
  graphsUnder,
  isStatic,
  OnnxArrayError,
  PRODUCER_NAME,
  removeDeadCode,
  sizeOf,
  tensorType,
  type Graph,
  type IrModel,
  type Node,
  type TensorType,
  type Value,
} from '../ir/index.js';
import { hasTrait, inferGraph, ML_DOMAIN } from '../ops/index.js';
import { withoutZipMaps } from '../runtime/zip-map.js';
import { inlineCalls } from '../trace/index.js';

/** The name of the row axis. */
export const ROWS = 'rows';

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** These mix along an axis only by removing it or changing its size, which the shape of the result shows. */
const SHAPE_SHOWS =
  words(`Abs Acos Acosh Add And ArgMax ArgMin Asin Asinh Atan Atanh BitShift BitwiseAnd BitwiseNot
  BitwiseOr BitwiseXor Cast CastLike Ceil Celu Clip Concat ConstantOfShape Cos Cosh Div Elu Equal Erf Exp Expand Floor
  Gelu Greater GreaterOrEqual HardSigmoid HardSwish Identity IsInf IsNaN LeakyRelu Less LessOrEqual Log Max Mean Min
  Mish Mod Mul Neg Not Or Pow PRelu Reciprocal ReduceL1 ReduceL2 ReduceLogSum ReduceLogSumExp ReduceMax ReduceMean
  ReduceMin ReduceProd ReduceSum ReduceSumSquare RegexFullMatch Relu Round Selu Shrink Sigmoid Sign Sin Sinh Softplus
  Softsign Split Sqrt Squeeze StringConcat Sub Sum Swish Tan Tanh ThresholdedRelu Tile Transpose Unsqueeze Where Xor`);

/** These take a batch as the first axis of their first input, as all of ai.onnx.ml does. */
const BATCH_FIRST =
  words(`AveragePool BatchNormalization Conv ConvTranspose DepthToSpace DequantizeLinear Dropout
  GlobalAveragePool GlobalMaxPool GroupNormalization InstanceNormalization LpPool LRN MaxPool OneHot QuantizeLinear
  SpaceToDepth`);

/** These work along the attribute `axis`. Where it is left out, it is not the first of several. */
const ALONG_AXIS = words(
  'Hardmax LayerNormalization LogSoftmax LpNormalization RMSNormalization Softmax TopK',
);

/** These are what `dropNaNGuards` finds in a guard. */
const GUARDED = words('ArgMax ArgMin MaxPool TopK');

/** These may rearrange a shape on its way to a node that takes one. */
const SHAPE_MOVES = words('Cast Concat Gather Identity Reshape Slice Squeeze Unsqueeze');
const SHAPE_INPUT: Readonly<Record<string, number>> = { ConstantOfShape: 0, Expand: 1, Reshape: 1 };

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
    if (node.is('Shape') || (!readsRows && node.domain === '' && SHAPE_MOVES.has(node.opType))) {
      for (const output of outputs) this.sizes.add(output);
      return true;
    }
    if (node.inputs.some((value, i) => this.sizes.has(value) && SHAPE_INPUT[node.opType] !== i)) return false;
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
    if (domain !== '') return false;
    if (SHAPE_SHOWS.has(opType)) return true;
    if (BATCH_FIRST.has(opType)) {
      // Further outputs are a batch's statistics, or positions within it.
      return (
        alone &&
        axis === 0 &&
        outputs.slice(1).every(({ useCount }) => useCount === 0) &&
        !intOf(node, 'training_mode', 0)
      );
    }
    if (ALONG_AXIS.has(opType))
      return alone && axis < counted(intOf(node, 'axis', x.shape!.length > 1 ? 1 : 0));
    switch (opType) {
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

/**
 * Our own models look for NaN in a whole input, to choose between a plain node and a careful form that gives the same
 * wherever there is none. Such a choice mixes no rows, so the plain node is judged in its place.
 */
function dropNaNGuards(graph: Graph): void {
  for (const node of graph) {
    const test = node.is('If') ? node.inputs[0]?.producer : undefined;
    const sum = test?.inputs[0]?.producer;
    if (!test || !sum?.is('ReduceL1')) continue;
    const branch = node.attributes.get(test.is('IsNaN') ? 'else_branch' : 'then_branch')?.value as Graph;
    const [plain] = branch.nodes;
    if (branch.nodeCount !== 1 || !GUARDED.has(plain.opType) || plain.inputs[0] !== sum.inputs[0]) continue;
    const { outputs } = graph.addNode(
      '',
      plain.opType,
      plain.inputs,
      plain.attributes,
      plain.outputs.length,
      node,
    );
    const results = branch.outputs.map((value) => outputs[plain.outputs.indexOf(value)]);
    results.forEach((value, i) => (value.name = node.outputs[i].name));
    graph.replaceNode(node, results);
  }
  removeDeadCode(graph);
}

function inferRows(original: IrModel, types: ReadonlyMap<string, TensorType>): IrModel {
  const model = cloneModel(withoutZipMaps(original));
  if (inlineCalls(model) > 0) assignNames(model.graph);
  if (model.producerName === PRODUCER_NAME) dropNaNGuards(model.graph);
  for (const input of model.graph.inputs) {
    input.type = types.get(input.name!) ?? input.type;
    // A default that is not overridden is the same in every batch.
    if (!types.has(input.name!) && input.initializer && 'dtype' in input.initializer)
      input.constant = input.initializer;
  }
  for (const node of model.graph) {
    for (const output of node.outputs)
      if (output.type?.kind === 'tensor') output.type = tensorType(output.dtype);
  }
  inferGraph(model.graph, { opsets: model.opsets, keepDeclared: false });
  return model;
}

/**
 * Why batches might change the results, or undefined if they cannot. `types` has the type of each input that is fed,
 * with `ROWS` as the first dimension of those that come in batches.
 */
export function batchingHazard(
  original: IrModel,
  types: ReadonlyMap<string, TensorType>,
): string | undefined {
  let model: IrModel;
  try {
    model = inferRows(original, types);
  } catch (error) {
    if (error instanceof OnnxArrayError) return 'its shapes cannot be inferred';
    throw error;
  }
  const flow = new Flow();
  for (const input of model.graph.inputs)
    if (types.get(input.name!)?.shape?.[0] === ROWS) flow.rows.add(input);
  for (const node of model.graph) {
    if (flow.pass(node)) continue;
    return `the ${formatName(node.opType)} node that gives ${formatName(node.outputs[0]?.name ?? '')} may mix rows`;
  }
  const odd = model.graph.outputs.find((output) => !flow.rows.has(output) || rowAxis(output) !== 0);
  return (
    odd && `the output ${formatName(odd.name!)} (${formatType(odd.type)}) does not have a row for each row`
  );
}
