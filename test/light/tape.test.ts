import { describe, expect, it } from 'vitest';
import { checkModel, DTypeError, nx, ShapeError, Tape } from '../../src/index.js';
import { runOnce } from '../support/check.js';

async function run(tape, feeds) {
  checkModel(tape.toOnnx());
  return (await runOnce(tape.toOnnx(), feeds)).map((output) => output.toArray());
}

describe('Tape', () => {
  it('records nodes, and tells what it holds', async () => {
    const tape = new Tape({ opset: 13 });
    const x = tape.input('X', 'float32', ['N', 2]);
    const w = tape.initializer(
      nx.array([
        [1, 0],
        [0, 2],
      ]),
      'W',
    );
    const scaled = tape.op(
      'Scaler',
      [tape.op('MatMul', [x, w])],
      { scale: [2], offset: [0] },
      { domain: 'ai.onnx.ml' },
    );
    const [best, index] = tape.opMulti('TopK', [scaled, [1]]);
    tape.output(best, 'best');
    tape.output(index, 'index');
    tape.output(x, 'copy');
    expect([index.dtype, index.shape]).toEqual(['int64', ['N', 1]]);
    expect(tape.nodes.map((node) => node.opType)).toEqual(['MatMul', 'Scaler', 'TopK', 'Identity']);
    expect(tape.usedOpsets).toEqual({ '': 13, 'ai.onnx.ml': 2 });
    expect([tape.inputs, tape.value('W')]).toEqual([[x], w]);
    expect(await run(tape, { X: [[3, 2]] })).toEqual([[[8]], [[1n]], [[3, 2]]]);
  });

  it('hands out names that nothing has', () => {
    const tape = new Tape();
    tape.input('h');
    tape.initializer(1, 'h_2');
    expect([1, 2, 3].map(() => tape.uniqueName('h'))).toEqual(['h_1', 'h_3', 'h_4']);
  });

  it('builds on types that are set, and refuses those that contradict', async () => {
    const tape = new Tape();
    const x = tape.setShape(tape.input('X', [7]), [2]);
    const y = tape.op('Gelu', [x], {}, { domain: 'com.microsoft' });
    expect(y.type).toBeUndefined();
    tape.setShape(tape.setType(y, 'float32'), [2]);
    expect(tape.output(tape.op('Concat', [y, y], { axis: 0 })).shape).toEqual([4]);
    expect(() => tape.setType(y, 'int64')).toThrow(DTypeError);
    expect(() => tape.setShape(y, [3])).toThrow(ShapeError);
    expect(() => tape.setShape(x, ['N'])).toThrow(/cannot be widened/);
    expect(await run(tape, { X: [0, 20] })).toEqual([[0, 20, 0, 20]]);
  });

  it('takes subgraphs as functions', async () => {
    const tape = new Tape({ opset: 16 });
    const x = tape.input('X', [1]);
    const branch = (opType) => (sub) => sub.output(sub.op(opType, [x]));
    const cond = tape.input('C', 'bool', []);
    tape.output(tape.op('If', [cond], { then_branch: branch('Neg'), else_branch: branch('Sqrt') }));
    expect([await run(tape, { X: [4], C: true }), await run(tape, { X: [4], C: false })]).toEqual([
      [[-4]],
      [[2]],
    ]);
  });
});
