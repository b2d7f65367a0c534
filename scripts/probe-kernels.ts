/**
 * Finds which element types each version of each operator loads with, in both onnxruntime-node and onnxruntime-web,
 * and writes the table that the workarounds read. With `--check`, fails if the installed runtimes differ from it.
 */
import { encodeModel } from '../src/codec/index.js';
import { dataIndex } from '../src/emit/targets/onnxruntime/row.js';
import { hasKernel } from '../src/evaluate/index.js';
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
  operatorNames,
  schemaAt,
  toAttributes,
  type OpSchema,
  type PlainAttributes,
} from '../src/ops/index.js';
import { writeGenerated } from './generated-file.js';

process.env.ORT_DISABLE_TELEMETRY = '1';

const LAST_OPSET = 26;
const TYPES = 'bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 float64 string'.split(
  ' ',
) as ElementType[];

/** What an operator needs in order to load at all. */
const ATTRIBUTES: Record<string, PlainAttributes> = {
  AveragePool: { kernel_shape: [1] },
  BitShift: { direction: 'LEFT' },
  Concat: { axis: 0 },
  Einsum: { equation: 'i->i' },
  LpPool: { kernel_shape: [1] },
  LRN: { size: 1 },
  MaxPool: { kernel_shape: [1] },
  Mod: { fmod: 1 },
};

/** Their kernels take every type, or are chosen by more than one type or by many attributes. */
const SKIPPED =
  /^(Cast|CastLike|BitCast|Constant|ConstantOfShape|GRU|LSTM|RNN|Upsample|Scatter|String.*|Regex.*|NonMax.*|.*Window|MelWeightMatrix|RandomNormal|RandomUniform|DepthToSpace|SpaceToDepth)$/;

/** A model of one node, whose data has the given type and any shape. */
function oneNode(schema: OpSchema, opset: number, dtype: ElementType): Uint8Array {
  const graph = new Graph('probe');
  const data = schema.inputs[dataIndex(schema.name)].type;
  const count = /^(Clip|Resize)$/.test(schema.name)
    ? 3
    : schema.name === 'Unsqueeze'
      ? schema.inputs.length
      : schema.minInputs;
  const inputs = schema.inputs.slice(0, count).map(({ type }) => {
    const allowed = schema.types.get(type)!;
    const choices: ElementType[] = type === data ? [dtype] : ['int64', dtype, 'float32', 'bool'];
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

const runtimes = [await import('onnxruntime-node'), await import('onnxruntime-web')];
runtimes[1].env.wasm.numThreads = 1;

async function loadsEverywhere(bytes: Uint8Array): Promise<boolean> {
  const options = { logSeverityLevel: 4, intraOpNumThreads: 1, graphOptimizationLevel: 'disabled' } as const;
  try {
    for (const { InferenceSession } of runtimes)
      await (await InferenceSession.create(bytes, options)).release();
    return true;
  } catch {
    return false;
  }
}

/** Pairs of an opset and the types that load from it on, as a mask of bits by `TensorProto.DataType`. */
async function probe(name: string): Promise<number[]> {
  const row: number[] = [];
  for (let opset = MIN_OPSET; opset <= LAST_OPSET; opset++) {
    const schema = schemaAt('', name, opset);
    if (!schema || schema.deprecated || (opset > MIN_OPSET && schema.since < opset)) continue;
    // A kernel serves every opset of its version. What loads at only some is a function body, which is less exact.
    let last = opset;
    while (last < LAST_OPSET && schemaAt('', name, last + 1) === schema) last++;
    const allowed = schema.types.get(schema.inputs[dataIndex(schema.name)].type)!;
    let mask = 0;
    for (const dtype of TYPES.filter((type) => allowed.has(type))) {
      const loadsAt = (at: number): Promise<boolean> => loadsEverywhere(oneNode(schema, at, dtype));
      if ((await loadsAt(last)) && (last === opset || (await loadsAt(opset))))
        mask |= 1 << ELEMENTS[dtype].code;
    }
    if (mask !== row.at(-1)) row.push(opset, mask);
  }
  return row;
}

const typesIn = (mask: number): ElementType[] => TYPES.filter((dtype) => mask & (1 << ELEMENTS[dtype].code));

const lines: string[] = [];
for (const name of operatorNames('').filter((name) => hasKernel('', name) && !SKIPPED.test(name))) {
  const row = await probe(name);
  if (row.length === 0) continue;
  const words = row.map((item, i) => (i % 2 ? typesIn(item).join(' ') || 'none' : `| ${item}:`));
  const note = words
    .join(' ')
    .slice(2)
    .replace(/([fiu])[a-z]+(?=\d)/g, '$1');
  lines.push(`  ${name}: [${row.join(', ')}], // ${note}`);
}

writeGenerated(
  'src/emit/targets/onnxruntime/kernels.generated.ts',
  [
    '// Generated by scripts/probe-kernels.ts. Each row holds pairs: an opset, and the element types that load from',
    '// it on in both onnxruntime-node and onnxruntime-web, as a mask of bits by TensorProto.DataType.',
    "import type { ByOperator } from '../../../ops/index.js';\n\nexport const KERNELS: ByOperator<readonly number[]> = {",
    ...lines,
    '};\n',
  ].join('\n'),
);
