/** What to do about a node that a target lacks. */
import { convertOpset } from '../../api/convert-opset.js';
import { Model } from '../../api/model.js';
import type { TargetName } from '../../emit/index.js';
import {
  assignNames,
  Graph,
  isFloat,
  newModel,
  OnnxArrayError,
  tensorType,
  Value,
  type ElementType,
  type IrModel,
  type Node,
} from '../../ir/index.js';
import { DEFAULT_OPSET, MIN_OPSET, schemaVersions, typeKey, type ByOperator } from '../../ops/index.js';

/** Inference may need the contents of an input such as a shape, and never those of a weight. */
const MAX_CONSTANT = 64;

export const CUT_OUT =
  'Or cut the model there (cutModel, onnx-array edit), and do that step in the calling program.';

export const FIX_SIZES =
  'Give the inputs fixed sizes (setInputShapes, onnx-array edit --shape), then optimize the model.';

const KEEP_SHAPE = 'Keep the shape fixed: mask with nx.where, or take a fixed number with nx.topk.';

/** How to do without an operator, where there is a usual way. */
const INSTEAD: ByOperator<string> = {
  If: 'Compute both branches, and choose with nx.where.',
  Loop: 'Write it with whole arrays, or with a fixed number of iterations in a traced for loop.',
  Scan: 'Write it with whole arrays, or with a fixed number of iterations in a traced for loop.',
  IsNaN: 'Replace NaN before the data enters the model.',
  NonZero: KEEP_SHAPE,
  Compress: KEEP_SHAPE,
  Unique: KEEP_SHAPE,
  DFT: 'For a fixed length, multiply by a constant matrix of sines and cosines.',
  STFT: 'Use a Conv whose constant weights are windowed sines and cosines.',
  Einsum: 'Write it with nx.matmul and nx.transpose.',
};

export const byRewriting = ({ op }: Node): string =>
  `${(op && INSTEAD[op]) ?? 'Write it with other operators.'} ${CUT_OUT}`;

/** Names the types that would do, of the same kind if there are any. Undefined if no cast would help. */
export function byCasting(dtype: ElementType, types: readonly ElementType[]): string | undefined {
  if (dtype === 'string') return 'Turn the strings into numbers before they enter the model.';
  const common = (['float32', 'int32', 'int64', 'float64', 'float16'] as const).filter((type) =>
    types.includes(type),
  );
  const type = common.find((other) => isFloat(other) === isFloat(dtype)) ?? common[0];
  return (
    type &&
    `Compute it in ${type}, if that holds the values: x.astype('${type}') before it, or an input of that type.`
  );
}

/** A model of this node alone. An input of unknown type is tried as float32. */
export function isolate(node: Node, { opsets, irVersion }: IrModel): IrModel {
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

/** Tries `convertOpset` on the node alone, and recommends the first opset at which the target `takes` the result. */
export async function byConverting(
  node: Node,
  model: IrModel,
  target: TargetName,
  takes: (converted: IrModel) => boolean | Promise<boolean>,
): Promise<string | undefined> {
  const [own, first] = [model.opsets.get(''), schemaVersions('', node.opType)[0]?.since];
  if (!node.op || !own || !first || node.subgraphs.length > 0) return undefined;
  const alone = new Model(isolate(node, model));
  // The fault may lie in the node's neighbours, which are not here.
  if (await takes(alone.ir)) return undefined;
  // Before its first opset, an operator is written with others.
  for (const opset of new Set([own, Math.min(own, DEFAULT_OPSET), first - 1])) {
    try {
      if (opset < MIN_OPSET || !(await takes(convertOpset(alone, opset, { target }).ir))) continue;
    } catch (error) {
      if (error instanceof OnnxArrayError) continue;
      throw error;
    }
    const flags = `--opset ${opset}${target === 'onnxruntime' ? '' : ` --target ${target}`}`;
    return `Convert the model, which rewrites this node (convertOpset, onnx-array convert ${flags}).`;
  }
  return undefined;
}
