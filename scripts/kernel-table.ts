/** Tries a model of one node for each version of an operator and each element type. */
import { encodeModel } from '../src/codec/index.js';
import { dataIndex } from '../src/emit/targets/onnxruntime/row.js';
import {
  assignNames,
  ELEMENTS,
  Graph,
  newModel,
  tensorType,
  Value,
  type ElementType,
} from '../src/ir/index.js';
import {
  lowestIrVersion,
  MIN_OPSET,
  schemaAt,
  toAttributes,
  type OpSchema,
  type PlainAttributes,
} from '../src/ops/index.js';

const LAST_OPSET = 26;
export const TYPES =
  'bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 float64 string'.split(
    ' ',
  ) as ElementType[];

/** What an operator needs in order to load at all. */
const ATTRIBUTES: Record<string, PlainAttributes> = {
  AveragePool: { kernel_shape: [1] },
  BitShift: { direction: 'LEFT' },
  Concat: { axis: 0 },
  DepthToSpace: { blocksize: 2 },
  Einsum: { equation: 'i->i' },
  LpPool: { kernel_shape: [1] },
  LRN: { size: 1 },
  MaxPool: { kernel_shape: [1] },
  Mod: { fmod: 1 },
  SpaceToDepth: { blocksize: 2 },
};

/** A model of one node, whose data has the given type and any shape. */
function oneNode(
  schema: OpSchema,
  opset: number,
  dtype: ElementType,
  { attributes, uniform }: Probe,
): Uint8Array {
  const graph = new Graph('probe');
  const data = schema.inputs[dataIndex(schema.name)].type;
  const count = /^(Clip|Resize)$/.test(schema.name)
    ? 3
    : schema.name === 'Unsqueeze'
      ? schema.inputs.length
      : schema.minInputs;
  const inputs = schema.inputs.slice(0, count).map(({ type }) => {
    const allowed = schema.types.get(type)!;
    const choices: ElementType[] = type === data || uniform ? [dtype] : ['int64', dtype, 'float32', 'bool'];
    return graph.addInput(
      new Value(
        tensorType(
          choices.find((choice) => allowed.has(choice))!,
          undefined,
        ),
      ),
    );
  });
  const plain = {
    ...ATTRIBUTES[schema.name],
    ...(schema.attributes.get('axes')?.required && { axes: [0] }),
    ...(schema.attributes.has('num_outputs') && { num_outputs: 1 }),
    ...(schema.attributes.has('num_groups') && { num_groups: 1 }),
    ...attributes,
  };
  graph.outputs = graph.addNode(
    '',
    schema.name,
    inputs,
    toAttributes(schema, plain),
    schema.minOutputs,
  ).outputs;
  assignNames(graph);
  const model = newModel(graph, new Map([['', opset]]), []);
  model.irVersion = lowestIrVersion(model);
  return encodeModel(model);
}

/** Whether a runtime takes a model. */
export type Trial = (bytes: Uint8Array) => Promise<boolean>;

interface Probe {
  accepts: Trial;
  types?: readonly ElementType[];
  attributes?: PlainAttributes;
  /** Every input has the data's type. Otherwise the others are int64 where they may be. */
  uniform?: boolean;
}

/** Pairs of an opset and the types that are accepted from it on, as a mask of bits by `TensorProto.DataType`. */
export async function probe(name: string, options: Probe): Promise<number[]> {
  const { accepts, types = TYPES } = options;
  const row: number[] = [];
  for (let opset = MIN_OPSET; opset <= LAST_OPSET; opset++) {
    const schema = schemaAt('', name, opset);
    if (!schema || schema.deprecated || (opset > MIN_OPSET && schema.since < opset)) continue;
    // A kernel serves every opset of its version. What loads at only some is a function body, which is less exact.
    let last = opset;
    while (last < LAST_OPSET && schemaAt('', name, last + 1) === schema) last++;
    const allowed = schema.types.get(schema.inputs[dataIndex(schema.name)].type)!;
    let mask = 0;
    for (const dtype of types.filter((type) => allowed.has(type))) {
      const loadsAt = (at: number): Promise<boolean> => accepts(oneNode(schema, at, dtype, options));
      if ((await loadsAt(last)) && (last === opset || (await loadsAt(opset))))
        mask |= 1 << ELEMENTS[dtype].code;
    }
    if (mask !== row.at(-1)) row.push(opset, mask);
  }
  return row;
}

const typesIn = (mask: number): ElementType[] => TYPES.filter((dtype) => mask & (1 << ELEMENTS[dtype].code));

/** A row as a line of the generated table, with its types in words. */
export function lineOf(key: string, row: readonly number[]): string {
  const words = row.map((item, i) => (i % 2 ? typesIn(item).join(' ') || 'none' : `| ${item}:`));
  const note = words
    .join(' ')
    .slice(2)
    .replace(/([fiu])[a-z]+(?=\d)/g, '$1');
  return `  ${key}: [${row.join(', ')}], // ${note}`;
}
