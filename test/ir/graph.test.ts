import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  assignNames,
  bindOutputs,
  broadcastShapes,
  cloneGraph,
  Graph,
  ModelError,
  outputPorts,
  removeDeadCode,
  Tensor,
  TensorTable,
  Value,
} from '../../src/ir/index.js';

function chain(...opTypes) {
  const graph = new Graph();
  let value = graph.addInput(new Value(undefined, 'x'));
  for (const opType of opTypes) [value] = graph.addNode('', opType, [value]).outputs;
  graph.addOutput(value);
  return graph;
}

const opTypes = (graph) => graph.nodes.map((node) => node.opType);

/** An If whose branch reads `captured`. */
function addBranch(graph, captured) {
  const branch = new Graph();
  branch.addOutput(branch.addNode('', 'Abs', [captured]).outputs[0]);
  return graph.addNode(
    '',
    'If',
    [graph.inputs[0]],
    new Map([['then_branch', { type: 'graph', value: branch }]]),
  );
}

describe('Graph', () => {
  it('keeps producers and uses, outputs included', () => {
    const graph = chain('A', 'B');
    const [a, b] = graph.nodes;
    expect(a.outputs[0].producer).toBe(a);
    expect(a.outputs[0].uses.map((use) => use.node)).toEqual([b]);
    graph.replaceNode(b, a.outputs);
    expect(graph.outputs[0]).toBe(a.outputs[0]);
    expect(a.outputs[0].uses.map((use) => use.node.isReturn)).toEqual([true]);
  });

  it('refuses to remove a node that is in use', () => {
    const graph = chain('A', 'B');
    expect(() => graph.removeNode(graph.nodes[0])).toThrow(ModelError);
    expect(opTypes(graph)).toEqual(['A', 'B']);
  });

  it('iterates as a list would under any edits', () => {
    const edit = fc.constantFrom('none', 'remove', 'removeNext', 'removeBoth', 'insertAfter', 'replace');
    const property = fc.property(fc.array(edit, { maxLength: 30 }), (edits) => {
      const graph = new Graph();
      const list = edits.map((_, i) => `n${i}`);
      for (const name of list) graph.addNode('', name, []);
      let [at, turn] = [0, 0];
      for (const node of graph) {
        expect(node.opType).toBe(list[at]);
        const kind = edits[turn++] ?? 'none';
        const next = graph.next(node);
        if (kind === 'insertAfter') {
          graph.addNode('', `a${turn}`, [], undefined, 1, next);
          list.splice(at + 1, 0, `a${turn}`);
        } else if (kind === 'replace') {
          graph.replaceNode(node, graph.addNode('', `r${turn}`, [], undefined, 1, node).outputs);
          list[at] = `r${turn}`;
        }
        if (kind === 'remove' || kind === 'removeBoth') {
          graph.removeNode(node);
          list.splice(at--, 1);
        }
        if (next && (kind === 'removeNext' || kind === 'removeBoth')) {
          graph.removeNode(next);
          list.splice(at + 1, 1);
        }
        at++;
      }
      expect([at, graph.nodeCount, opTypes(graph)]).toEqual([list.length, list.length, list]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('drops what only a dead subgraph reads', () => {
    const graph = chain('A');
    addBranch(graph, graph.addNode('', 'B', [graph.addInitializer(Tensor.ints([1]))]).outputs[0]);
    removeDeadCode(graph);
    expect([opTypes(graph), graph.initializers.size]).toEqual([['A'], 0]);
  });

  it('copies a subgraph so that it captures the copied values', () => {
    const graph = chain('A');
    graph.addOutput(addBranch(graph, graph.outputs[0]).outputs[0]);
    const [a, branching] = cloneGraph(graph).nodes;
    expect(branching.subgraphs[0].nodes[0].inputs[0]).toBe(a.outputs[0]);
    expect(graph.outputs[0].useCount).toBe(2);
  });

  it('keeps output names through a rewrite, and gives the rest readable ones', () => {
    const graph = chain('ReduceSum', 'ReduceSum', 'Neg');
    graph.outputs[0].name = 'reduce_sum';
    const ports = outputPorts(graph);
    graph.replaceNode(graph.nodes[2], graph.nodes[1].outputs);
    bindOutputs(graph, ports);
    assignNames(graph);
    expect(graph.nodes.map((node) => node.outputs[0].name)).toEqual(['reduce_sum_1', 'reduce_sum']);
  });
});

describe('shapes and tensors', () => {
  it.each([
    [['N', 1], [4], ['N', 4]],
    [['N'], ['N'], ['N']],
    [['N'], ['M'], [null]],
    [['N'], [3], [3]],
    [[0], [1], [0]],
    [[2], [3], undefined],
  ])('broadcasts %j with %j', (a, b, expected) => expect(broadcastShapes(a, b)).toEqual(expected));

  it('tells constants apart by type, shape and bits', () => {
    const table = new TensorTable();
    let next = 0;
    const tensors = [
      Tensor.scalar('float32', 0),
      Tensor.scalar('float32', -0),
      Tensor.scalar('int32', 0),
      Tensor.of('float32', [1], [0]),
      Tensor.scalar('float32', 0),
      Tensor.of('string', [2], ['a', 'bc']),
      Tensor.of('string', [2], ['ab', 'c']),
    ];
    expect(tensors.map((tensor) => table.intern(tensor, () => next++))).toEqual([0, 1, 2, 3, 0, 4, 5]);
  });

  it('reads raw bytes that are not aligned', () => {
    const bytes = new Uint8Array([9, 0, 0, 192, 63]).subarray(1);
    expect(new Tensor('float32', [1], () => bytes).numbers()).toEqual([1.5]);
  });
});
