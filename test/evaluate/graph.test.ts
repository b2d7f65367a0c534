import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { evaluateGraph } from '../../src/evaluate/index.js';
import {
  ArgumentError,
  Graph,
  IndexError,
  ModelError,
  RunError,
  tensorType,
  Value,
} from '../../src/ir/index.js';
import { toAttributes } from '../../src/ops/index.js';
import { draws, expectClose, ints, onRuntime, scalar, schemaOf, tensor, valuesOf } from './harness.js';

const PAIR = tensorType('float32', [2]);
const COUNT = tensorType('int64', []);
const FLAG = tensorType('bool', []);

/** A graph from a function of a node maker and its inputs. An operator that ONNX lacks is a local function. */
function graphOf(types, body) {
  const graph = new Graph('test');
  const op = (name, inputs, attributes, count = 1) => {
    const schema = schemaOf(name);
    const { outputs } = graph.addNode(
      schema ? '' : 'local',
      name,
      inputs,
      toAttributes(schema, attributes),
      count,
    );
    return count === 1 ? outputs[0] : outputs;
  };
  graph.outputs = body(op, ...types.map((type) => graph.addInput(new Value(type))));
  return graph;
}

const typed = (value, type) => Object.assign(value, { type });

async function expectAgreement(graph, inputs) {
  const expected = await onRuntime(graph, inputs);
  const actual = evaluateGraph(graph, inputs);
  expect(actual.length).toBe(expected.length);
  actual.forEach((y, i) => expectClose(y, expected[i], 1e-6));
}

it.each([0, 1, 2, 9])('runs an If in a Loop that may take %d turns, with captured values', async (turns) => {
  const graph = graphOf([COUNT, FLAG, PAIR], (op, count, go, x) => {
    const step = op('Abs', [x]);
    const body = graphOf([COUNT, FLAG, PAIR], (op, i, _, total) => {
      const below = (limit) => op('Less', [i, op('Constant', [], { value_int: limit })]);
      const [then_branch, else_branch] = ['Add', 'Mul'].map((name) =>
        graphOf([], (op) => [op(name, [total, step])]),
      );
      const next = op('If', [below(2)], { then_branch, else_branch });
      return [below(4), next, typed(op('Neg', [next]), PAIR)];
    });
    return op('Loop', [count, go, x], { body }, 2);
  });
  await expectAgreement(graph, [scalar('int64', turns), scalar('bool', 1), tensor('float32', [-2, 3])]);
});

function scanGraph(attributes) {
  const body = graphOf([PAIR, PAIR], (op, total, x) => [
    op('Add', [total, x]),
    typed(op('Mul', [total, x]), PAIR),
  ]);
  const types = [PAIR, tensorType('float32', [2, null])];
  return graphOf(types, (op, ...inputs) =>
    op('Scan', inputs, { body, num_scan_inputs: 1, scan_input_axes: [-1], ...attributes }, 2),
  );
}

it.each([{}, { scan_input_directions: [1] }, { scan_output_directions: [1], scan_output_axes: [-1] }])(
  'scans with %j',
  (attributes) => expectAgreement(scanGraph(attributes), [draws(0).floats([2]), draws(1).floats([2, 3])]),
);

it('scans an empty axis', () => {
  const [total, steps] = evaluateGraph(scanGraph({}), [
    tensor('float32', [1, 2]),
    tensor('float32', [], [2, 0]),
  ]);
  expect([valuesOf(total), steps.shape]).toEqual([
    [1, 2],
    [0, 2],
  ]);
});

it('computes with sequences', async () => {
  const graph = graphOf([tensorType('float32', [5]), COUNT, PAIR], (op, x, n, extra) => {
    const inserted = op('SequenceInsert', [op('SplitToSequence', [x, n]), extra, op('Neg', [n])]);
    const items = op('SequenceErase', [inserted]);
    return [op('ConcatFromSequence', [items], { axis: 1, new_axis: 1 }), op('SequenceAt', [items, n])];
  });
  await expectAgreement(graph, [draws(0).floats([5]), scalar('int64', 2), draws(1).floats([2])]);
});

it('binds the attributes of a local function, and their defaults', () => {
  const body = graphOf([PAIR], (op, x) => [op('LeakyRelu', [x], { alpha: { type: 'float', ref: 'slope' } })]);
  const graph = graphOf([PAIR], (op, x) => [op('Leak', [x], { slope: 0.5 }), op('Leak', [x])]);
  const fn = { body, attributes: toAttributes(undefined, { slope: 0.25 }) };
  const options = { functionOf: (node) => (node.domain === 'local' ? fn : undefined) };
  expect(evaluateGraph(graph, [tensor('float32', [-4, 4])], options).map(valuesOf)).toEqual([
    [-2, 4],
    [-1, 4],
  ]);
});

it('refuses a function that calls itself', () => {
  const body = graphOf([PAIR], (op, x) => [op('Again', [x])]);
  const fn = { body, attributes: new Map() };
  expect(() => evaluateGraph(body, [draws(0).floats([2])], { functionOf: () => fn })).toThrow(ModelError);
});

it('reports each node in order', () => {
  const seen = [];
  const graph = graphOf([COUNT], (op, x) => [op('Abs', [op('Neg', [x])])]);
  evaluateGraph(graph, [scalar('int64', 3)], {
    onNode: (node, [y]) => seen.push(`${node.opType} ${valuesOf(y)}`),
  });
  expect(seen).toEqual(['Neg -3', 'Abs 3']);
});

it('runs a long chain, and lets go of each value after its last use', () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const graph = graphOf([PAIR], (op, x) => [Array.from({ length: 20_001 }).reduce((y) => op('Neg', [y]), x)]);
  const last = graph.outputs[0].producer;
  const used = () => (collect(), collect(), process.memoryUsage().arrayBuffers);
  const before = used();
  let growth;
  const onNode = (node) => node === last && (growth = used() - before);
  const [y] = evaluateGraph(graph, [tensor('float64', new Float64Array(256).fill(1))], { onNode });
  expect(valuesOf(y)[0]).toBe(-1);
  // Keeping every value would take 41 MB.
  expect(growth).toBeLessThan(10e6);
});

it('says what is wrong, and at which node', () => {
  const gather = graphOf([PAIR, COUNT], (op, ...inputs) => [op('Gather', inputs)]);
  gather.nodes[0].name = 'pick';
  const outOfRange = () => evaluateGraph(gather, [tensor('float32', [1, 2]), ints([2])]);
  expect(outOfRange).toThrow(IndexError);
  expect(outOfRange).toThrow(/^Gather "pick": index 2/);
  expect(() => evaluateGraph(gather, [ints([1])])).toThrow(ArgumentError);
  expect(() =>
    evaluateGraph(
      graphOf([], (op) => [op('Mystery', [])]),
      [],
    ),
  ).toThrow(RunError);
});
