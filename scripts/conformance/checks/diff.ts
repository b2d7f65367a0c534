/** `diffModels` finds a fault planted in each network, and nothing else, even when every inner name has changed. */
import { readFileSync } from 'node:fs';
import { diffModels, Model, type Difference } from '../../../src/index.js';
import { cloneModel, Tensor, type Graph, type Node } from '../../../src/ir/index.js';
import { listNetworks } from '../backend-cases.js';
import type { Check } from '../check.js';

/** Changes a graph. Returns the node that a diff must name, and under which kind. */
type Fault = (graph: Graph) => [Node, Difference['kind']];

const OPTIONS = { sessionOptions: { intraOpNumThreads: 1 } };

/** A node of this operator from the first part of the network, before its equal weights make all values alike. */
function early(graph: Graph, opType: string): Node {
  return graph.nodes.filter((node) => node.is(opType))[2];
}

const FAULTS: Record<string, Fault> = {
  // These files make their large weights with ConstantOfShape.
  'a changed fill value': (graph) => {
    const fill = early(graph, 'Conv').inputs[1]!.producer!;
    fill.setAttribute('value', { type: 'tensor', value: Tensor.of('float32', [1], [0.5]) });
    return [fill, 'attribute'];
  },
  'a changed weight': (graph) => {
    const isWeight = (tensor: unknown): boolean => tensor instanceof Tensor && tensor.dtype === 'float32';
    const node = graph.nodes.find(({ inputs }) => inputs.some((input) => isWeight(input?.initializer)))!;
    const weight = node.inputs.find((input) => isWeight(input?.initializer))!;
    const { shape, data } = weight.initializer as Tensor;
    const changed = (data as Float32Array).map((value, i) => (i === 3 ? value + 5 : value));
    weight.initializer = weight.constant = new Tensor('float32', shape, changed);
    return [node, 'weight'];
  },
  'a changed attribute': (graph) => {
    const pool = graph.nodes.find((node) => node.is('MaxPool'))!;
    const pads = pool.attributes.get('pads')!.value as number[];
    // The same sizes, from windows one step further along.
    pool.setAttribute('pads', { type: 'ints', value: pads[0] > 0 ? [0, 0, 2, 2] : [1, 1, 0, 0] });
    return [pool, 'attribute'];
  },
  'a swapped node': (graph) => [Object.assign(early(graph, 'Relu'), { opType: 'Sigmoid' }), 'structure'],
  'an inserted node': (graph) => {
    const relu = early(graph, 'Relu');
    const added = graph.addNode('', 'Neg', [relu.inputs[0]], undefined, 1, relu);
    relu.setInput(0, added.outputs[0]);
    return [added, 'structure'];
  },
};

async function miss(original: Model, plant: Fault): Promise<string | undefined> {
  const copy = cloneModel(original.ir);
  const [node, kind] = plant(copy.graph);
  copy.graph.nodes.forEach((other, i) => {
    other.name = `renamed_${i}`;
    if (!copy.graph.outputs.includes(other.outputs[0])) other.outputs[0].name = `value_${i}`;
  });
  const diff = await diffModels(original, Model.fromBytes(new Model(copy).toBytes()), OPTIONS);
  const found = diff.differences.filter((difference) => difference.kind !== 'names');
  if (found.length !== 1 || found[0].kind !== kind || found[0].b?.name !== node.name)
    return `expected one difference at ${node.name}, not ${JSON.stringify(found.slice(0, 3))}`;
  if (diff.parting?.b?.name !== node.name)
    return `the values part at ${diff.parting?.b?.path}, not ${node.name}: ${diff.notRun}`;
  return undefined;
}

const check: Check = async (folder) => {
  const failures: string[] = [];
  let count = 0;
  for (const { name, modelPath } of listNetworks(folder)) {
    const load = (): Model => Model.fromBytes(readFileSync(modelPath));
    if (!(await diffModels(load(), load())).same) failures.push(`${name} differs from itself`);
    for (const [label, plant] of Object.entries(FAULTS)) {
      count++;
      const fault = await miss(load(), plant);
      if (fault) failures.push(`${name}, ${label}: ${fault}`);
    }
  }
  return {
    figures: [`${count - failures.length} of ${count} planted faults are found, by reading and by running`],
    failures,
  };
};

export default check;
