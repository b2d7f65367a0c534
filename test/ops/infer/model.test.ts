import { describe, expect, it } from 'vitest';
import { formatType, ModelError, range, Tensor, type Value } from '../../../src/ir/index.js';
import { findProblems, inferGraph, inferModel } from '../../../src/ops/index.js';
import { functionOf, graphOf, modelOf, outputTypes, type, type Sketch } from '../models.js';
import { runBare } from '../onnxruntime.js';

const zeros = (...shape: number[]) =>
  Tensor.of('float32', shape, new Array(shape.reduce((a, b) => a * b, 1)).fill(0));

function inferred(...args: Parameters<typeof modelOf>) {
  const model = modelOf(...args);
  inferModel(model);
  return outputTypes(model);
}

/** A Loop that carries one value, and collects whatever else `step` returns. */
function loop(
  s: Sketch,
  turns: Value | number,
  start: Value,
  step: (s: Sketch, carried: Value) => Value[],
  declared?: string,
) {
  const body = graphOf((b) => {
    b.input('int64[]');
    const goOn = b.op('Identity', [b.input('bool[]')]);
    return [goOn, ...step(b, b.input(declared))];
  });
  return s.node('Loop', [turns, undefined, start], { body }, body.outputs.length - 1).outputs;
}

const branch = (s: Sketch, condition: Value | Tensor, yes: (s: Sketch) => Value, no: (s: Sketch) => Value) =>
  s.op('If', [condition], { then_branch: graphOf(yes), else_branch: graphOf(no) });

describe('a graph', () => {
  it('carries names through Shape, Gather, Concat and Reshape', () => {
    const types = inferred((s) => {
      const x = s.input('float32[B,S,12]');
      const size = (axis: number) => s.op('Unsqueeze', [s.op('Gather', [s.op('Shape', [x]), axis]), [0]]);
      return s.op('Reshape', [x, s.op('Concat', [size(0), size(1), [3, -1]], { axis: 0 })]);
    });
    expect(types).toEqual(['float32[B,S,3,4]']);
  });

  it("is read at the model's own opset", () => {
    const model = modelOf((s) => s.op('ReduceSum', [s.input('float32[N,3]')], { axes: [1] }), [], 11);
    inferModel(model);
    expect(outputTypes(model)).toEqual(['float32[N,1]']);
  });

  it('adds to declared types, keeps the names of outputs, and reads -1 as unknown', () => {
    const types = inferred((s) => {
      const y = s.op('Relu', [s.input('float32[N,?,4,-1]')]);
      y.type = type('float32[batch,3,?,?]');
      return y;
    });
    expect(types).toEqual(['float32[batch,3,4,?]']);
  });

  it('goes on from the declared type of a custom operator', () => {
    const types = inferred((s) => {
      const [known, unknown] = s.node('local:Mystery', [s.input('float32[2]')], {}, 2).outputs;
      known.type = type('int32[K]');
      return [s.op('Neg', [known]), s.op('Neg', [unknown])];
    });
    expect(types).toEqual(['int32[K]', '?']);
  });

  it.each([
    [3, 'float32[2,3]'],
    [4, 'float32[?,?]'],
  ])('under IR %i, an input with an initializer gives %s', (irVersion, expected) => {
    const model = modelOf((s) => {
      const shape = s.graph.addInput(s.graph.addInitializer(Tensor.ints([2, 3])));
      shape.constant = undefined;
      return s.op('ConstantOfShape', [shape]);
    });
    inferModel({ ...model, irVersion });
    expect(outputTypes(model)).toEqual([expected]);
  });

  it('names the node of a contradiction', () => {
    const model = modelOf((s) => {
      const x = s.input('float32[N,3]');
      return branch(
        s,
        s.input('bool[]'),
        (b) => b.op('Neg', [x]),
        (b) => b.op('MatMul', [x, zeros(4, 2)]),
      );
    });
    expect(() => inferModel(model)).toThrow(ModelError);
    expect(() => inferModel(model)).toThrow(
      'graph/If#0/else_branch/MatMul#1: float32[N,3] and float32[4,2] do not fit',
    );
  });

  it('can be inferred again in newest form, after its inputs have changed', () => {
    const graph = graphOf((s) => s.op('Neg', [s.input('uint8[N]')]));
    inferGraph(graph);
    graph.inputs[0].type = type('uint8[2,2]');
    expect(() => inferGraph(graph)).toThrow('is declared as uint8[N], but is uint8[2,2]');
    inferGraph(graph, { keepDeclared: false });
    expect(formatType(graph.outputs[0].type)).toBe('uint8[2,2]');
  });
});

describe('control flow', () => {
  it('keeps what both branches agree on, or all of the one that is taken', () => {
    const types = inferred((s) => {
      const x = s.input('float32[N,2]');
      return [s.input('bool[]'), Tensor.scalar('bool', false)].map((condition) =>
        branch(
          s,
          condition,
          (b) => b.op('Neg', [x]),
          (b) => b.op('Tile', [x, [1, 2]]),
        ),
      );
    });
    expect(types).toEqual(['float32[N,?]', 'float32[N,4]']);
  });

  it.each(['float32[2,5]', 'float32[N,5]'])(
    'lets a branch that a test of %s guards be impossible',
    (input) => {
      const model = modelOf((s) => {
        const x = s.input(input);
        const single = s.op('Equal', [s.op('Size', [x]), 1]);
        return branch(
          s,
          single,
          (b) => b.op('Squeeze', [x, [1]]),
          (b) => b.op('Identity', [x]),
        );
      });
      expect(findProblems(model)).toEqual([]);
    },
  );

  it('widens a carried shape that changes, and all that follows from it', async () => {
    const model = modelOf((s) => {
      const x = s.input('float32[1,3]');
      return loop(s, 3, x, (b, rows) => [b.op('Concat', [rows, x], { axis: 0 }), b.op('Shape', [rows])]);
    });
    inferModel(model);
    expect(outputTypes(model)).toEqual(['float32[?,3]', 'int64[3,2]']);
    const [shape] = model.graph.nodes.at(-1)!.subgraphs[0].outputs.slice(-1);
    expect(shape.symbolic).toEqual([null, 3]);
    expect((await runBare(model, [zeros(1, 3)])).map(({ dims }) => dims)).toEqual([
      [4, 3],
      [3, 2],
    ]);
  });

  it('drops the rank of a carried value that gains axes, even against its declared shape', () => {
    const grow = (b: Sketch, x: Value) => [b.op('Unsqueeze', [x, [0]])];
    expect(inferred((s) => loop(s, s.input('int64[]'), s.input('float32[2]'), grow, 'float32[2]'))).toEqual([
      'float32[...]',
    ]);
  });

  it('keeps the name in a collected shape only if the loop runs', async () => {
    const step = (b: Sketch, x: Value) => [b.op('Neg', [x]), b.op('Abs', [x])];
    expect(inferred((s) => loop(s, 2, s.input('float32[N,3]'), step))).toEqual([
      'float32[N,3]',
      'float32[2,N,3]',
    ]);
    const model = modelOf((s) => loop(s, 0, s.input('float32[N,3]'), step));
    inferModel(model);
    expect(outputTypes(model)).toEqual(['float32[N,3]', 'float32[0,?,3]']);
    expect((await runBare(model, [zeros(5, 3)]))[1].dims).toEqual([0, 0, 3]);
  });

  it('slices the inputs of a Scan and stacks its outputs', async () => {
    const model = modelOf((s) => {
      const body = graphOf((b) => {
        const sum = b.op('Add', [b.input(), b.input()]);
        return [sum, b.op('Neg', [sum])];
      });
      const attributes = { body, num_scan_inputs: 1, scan_input_axes: [1], scan_output_axes: [-1] };
      return s.node('Scan', [s.input('float32[N]'), s.input('float32[N,T]')], attributes, 2).outputs;
    });
    inferModel(model);
    expect(outputTypes(model)).toEqual(['float32[N]', 'float32[N,T]']);
    expect((await runBare(model, [zeros(2), zeros(2, 5)])).map(({ dims }) => dims)).toEqual([[2], [2, 5]]);
  });
});

describe('local functions', () => {
  const total = functionOf(
    'Total',
    (s) => s.op('ReduceSum', [s.input(), s.input()], { keepdims: { type: 'int', ref: 'keep' } }),
    new Map([['keep', { type: 'int', value: 0 }]]),
  );

  it('are inferred for each call, with its attributes, defaults, constants and missing inputs', () => {
    const types = inferred(
      (s) => {
        const x = s.input('float32[N,3]');
        return [
          s.op('local:Total', [x, [1]]),
          s.op('local:Total', [x, [0]], { keep: 1 }),
          s.op('local:Total', [x]),
        ];
      },
      [total],
    );
    expect(types).toEqual(['float32[N]', 'float32[1,3]', 'float32[]']);
    expect(total.body.outputs[0].type).toBeUndefined();
  });

  it('pass attributes on by reference', () => {
    const outer = functionOf(
      'Outer',
      (s) => s.op('local:Total', [s.input(), [1]], { keep: { type: 'int', ref: 'k' } }),
      new Map([['k', undefined]]),
    );
    const call = (attributes: object) => (s: Sketch) =>
      s.op('local:Outer', [s.input('float32[N,3]')], attributes);
    expect(inferred(call({ k: 1 }), [outer, total])).toEqual(['float32[N,1]']);
    expect(inferred(call({}), [outer, total])).toEqual(['float32[N]']);
  });

  it('give the path of the call and of the node', () => {
    expect(() => inferred((s) => s.op('local:Total', [s.input('float32[3]'), [1]]), [total])).toThrow(
      'graph/Total#1/function local.Total/ReduceSum#0: ',
    );
  });
});

describe('large and hostile models', () => {
  it('a chain of 100,000 nodes', () => {
    const model = modelOf((s) => range(100_000).reduce((x) => s.op('Neg', [x]), s.input('float32[N]')));
    expect(findProblems(model)).toEqual([]);
    inferModel(model);
    expect(outputTypes(model)).toEqual(['float32[N]']);
  });

  it('calls that double at each of 60 levels', () => {
    const twice = (s: Sketch, op: string) => s.op(op, [s.op(op, [s.input('float32[N]')])]);
    const functions = range(60).map((i) =>
      functionOf(`F${i}`, (s) => twice(s, i === 0 ? 'Neg' : `local:F${i - 1}`)),
    );
    expect(findProblems(modelOf((s) => twice(s, 'local:F59'), functions))).toEqual([]);
  });

  it('a chain of 5,000 calls', () => {
    const functions = range(5000).map((i) =>
      functionOf(`F${i}`, (s) => s.op(i === 0 ? 'Neg' : `local:F${i - 1}`, [s.input()])),
    );
    expect(findProblems(modelOf((s) => s.op('local:F4999', [s.input('float32[N]')]), functions))).toEqual([]);
  });

  it('30 nested loops that each need several turns', () => {
    const nest = (s: Sketch, depth: number): Value =>
      loop(s, 2, s.op('Identity', [zeros(1)]), (b, x) => [
        b.op(
          'Concat',
          [x, depth > 0 ? nest(b, depth - 1) : zeros(1)].map((part, i) =>
            i === 0 ? part : b.op('ReduceSum', [part]),
          ),
          { axis: 0 },
        ),
      ])[0];
    expect(inferred((s) => nest(s, 30))[0]).toMatch(/^float32\[(\?|\.\.\.)\]$/);
  });

  it('a rank that doubles at each of 60 nodes', () => {
    expect(inferred((s) => range(60).reduce((x) => s.op('Gather', [x, x]), s.input('int64[?,?]')))).toEqual([
      'int64[...]',
    ]);
  });
});
