import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  checkModel,
  DTypeError,
  nx,
  op,
  RunError,
  spec,
  toOnnx,
  TraceError,
} from '../../../src/index.js';
import { ML_DOMAIN, operatorNames } from '../../../src/ops/index.js';
import { expectClose, expectEverywhere, runOnce } from '../../support/check.js';

const ROWS = [
  [1, 2, 3],
  [6, 5, 4],
];
const NEW = { opsets: [18, 21] };

describe('op', () => {
  it('has every operator', () => {
    expect(operatorNames('').filter((name) => typeof op[name] === 'function')).toHaveLength(202);
    expect(operatorNames(ML_DOMAIN).filter((name) => typeof op.ml[name] === 'function')).toHaveLength(19);
  });

  it('mixes with nx, and is lowered', async () => {
    const softmax = (row) => row.map((v) => Math.exp(v + 1) / row.reduce((s, w) => s + Math.exp(w + 1), 0));
    await expectEverywhere((x) => op.Softmax(x.add(1), { axis: -1 }), [ROWS], ROWS.map(softmax));
    await expectEverywhere((x) => op.ReduceSum(x, [1], { keepdims: false }), [ROWS], [6, 15]);
  });

  it('types literals by their place', async () => {
    expect(op.Div([1, 3], 2).toArray()).toEqual([0.5, 1.5]);
    expect(op.Range(0, 3, 1).toArray()).toEqual([0n, 1n, 2n]);
    expect(op.Range(0, 1, 0.5).toArray()).toEqual([0, 0.5]);
    expect(op.Add(nx.array([[1]], { dtype: 'float64' }), [[0.1]]).toArray()).toEqual([[1.1]]);
    await expectEverywhere((x) => op.GatherND(x, [[1, 0]]), [ROWS], [6]);
    expect(() => op.Add(nx.array([1], { dtype: 'int32' }), 0.5)).toThrow(DTypeError);
  });

  it('keeps the digits of a literal where the result has room for them', () => {
    const two = nx.array(2, { dtype: 'float64' });
    expect(op.Cast(16777217, { to: 'int64' }).item()).toBe(16777217n);
    expect(op.CastLike(0.1, two).item()).toBe(0.1);
    expect(op.Pow(two, 0.1).item()).toBeCloseTo(2 ** 0.1, 14);
    expect(op.Pow(nx.array(3n), 39).item()).toBe(3n ** 39n);
  });

  it('writes withdrawn operators as their successors', async () => {
    await expectEverywhere((x) => op.Scatter(x, [0], [5]), [[1, 2]], [5, 2]);
    await expectEverywhere((x) => op.Upsample(x, [2]), [[1, 2]], [1, 1, 2, 2]);
    await expectEverywhere((x) => op.Upsample(x, [1, 2], { mode: 'linear' }), [[[1, 2]]], [[1, 1.5, 2, 2]]);
  });

  it('leaves optional inputs out, and takes variadic ones spread or as a list', async () => {
    await expectEverywhere((x) => op.Clip(x, null, 2), [[1, 5]], [1, 2]);
    await expectEverywhere((x) => op.Concat(x, x, { axis: 0 }), [[1, 5]], [1, 5, 1, 5]);
    await expectEverywhere((x) => op.Concat([x, [7]], { axis: 0 }), [[1, 5]], [1, 5, 7]);
  });

  it('gives several outputs as a list', async () => {
    await expectEverywhere((x) => op.TopK(x, [1]), [[3, 9, 4]], [[9], [1]]);
    await expectEverywhere((x) => op.Split(x, [1, 2]), [[3, 9, 4]], [[3], [9, 4]]);
    await expectEverywhere((x) => op.Split(x, { num_outputs: 2 }), [[3, 9]], [[3], [9]], NEW);
    await expectEverywhere((x) => op.Unique(x), [[3, 1, 3]], [1, 3]);
    await expectEverywhere((x) => op.Unique(x, { outputs: 4 })[3], [[3, 1, 3]], [1, 2]);
    expect(() => op.Split([1, 2])).toThrow(/num_outputs/);
  });

  it('takes arrays and dtype names as attributes', async () => {
    const value = nx.array(7, { dtype: 'int32' });
    await expectEverywhere((x) => op.ConstantOfShape(op.Shape(x), { value }), [[1, 2]], [7, 7]);
    await expectEverywhere((x) => op.Cast(x, { to: 'int32' }), [[1.5, -2.5]], [1, -2]);
    await expectEverywhere(
      (x) => op.ml.Scaler(x, { offset: nx.array([1]), scale: [2] }),
      [[[2, 3]]],
      [[2, 4]],
    );
  });

  it('passes sequences and optionals', async () => {
    const rotate = (x) => {
      const rows = op.SplitToSequence(x, { keepdims: 0 });
      return op.ConcatFromSequence(op.SequenceInsert(op.SequenceErase(rows, 0), op.SequenceAt(rows, 0)), {
        axis: 0,
      });
    };
    await expectEverywhere(rotate, [ROWS], [6, 5, 4, 1, 2, 3]);
    await expectEverywhere((x) => op.OptionalGetElement(op.Optional(x)), [[1, 2]], [1, 2], NEW);
    expect(op.OptionalHasElement(op.Optional({ type: spec('float32', [2]) })).item()).toBe(false);
    const made = op.SequenceConstruct([1], [2, 3]);
    expect(made.toArray().map((x) => x.toArray())).toEqual([[1], [2, 3]]);
    await expectEverywhere(
      (x) => op.ConcatFromSequence(op.SequenceInsert(made, x), { axis: 0 }),
      [[4]],
      [1, 2, 3, 4],
    );
  });

  it('runs If, Loop, Scan and SequenceMap with functions as bodies', async () => {
    const abs = (x) =>
      op.If(op.Less(op.ReduceSum(x), 0), { then_branch: () => x.neg(), else_branch: () => x });
    await expectEverywhere(abs, [[-3, 1]], [3, -1]);
    await expectEverywhere(abs, [[3, 1]], [3, 1]);
    const powers = (x) => op.Loop(3, null, x, { body: (i, go, p) => [go, p.mul(x), p] });
    await expectEverywhere(powers, [[2]], [[16], [[2], [4], [8]]]);
    const scan = (x) => op.Scan([0, 0, 0], x, { num_scan_inputs: 1, body: (s, row) => [s.add(row), s] });
    await expectEverywhere(
      scan,
      [ROWS],
      [
        [7, 7, 7],
        [[0, 0, 0], ROWS[0]],
      ],
      { fixed: 1 },
    );
    const map = (x) => op.SequenceMap(op.SplitToSequence(x), { body: (v) => v.mul(2) });
    await expectEverywhere((x) => op.ConcatFromSequence(map(x), { axis: 0 }), [[1, 2]], [2, 4], NEW);
  });

  it('does not bake in a size that a Loop changes', async () => {
    const body = (i, go, list) => [
      true,
      op.Concat(list, op.Cast(op.Shape(list), { to: 'float32' }), { axis: 0 }),
    ];
    await expectEverywhere((x) => op.Loop(3, true, x, { body })[0], [[9]], [9, 1, 2, 3]);
  });

  it('calls an undeclared domain, given the types', async () => {
    const quick = (x) => op.custom('QuickGelu', [x], { alpha: 1.5 }, { domain: 'com.microsoft', types: x });
    const model = toOnnx(quick, [spec('float32', ['N'])]);
    checkModel(model);
    expect(model.opsets['com.microsoft']).toBe(1);
    const [y] = await runOnce(model, [[1, -2]]);
    expectClose(
      y,
      [1, -2].map((v) => v / (1 + Math.exp(-1.5 * v))),
    );
    expect(() => quick(nx.array([1]))).toThrow(RunError);
  });

  it('refuses bad calls by name', () => {
    const x = nx.array(ROWS);
    expect(() => op.Softmax(x, { axes: 1 })).toThrow(/^op\.Softmax.*no attribute "axes"/);
    expect(() => op.ReduceSum(x, { axes: [1] })).toThrow(/became an input/);
    expect(() => op.Concat(x, x)).toThrow(/needs the attribute "axis"/);
    expect(() => op.Add(x)).toThrow(ArgumentError);
    expect(() => op.Add(x, x.astype('int32'))).toThrow(DTypeError);
    expect(() => op.Neg(x, { outputs: 2 })).toThrow(/cannot have 2 outputs/);
    expect(() => toOnnx((a) => op.Elu(a, { alpha: a }), [x])).toThrow(TraceError);
    expect(() => op.If(true, { then_branch: () => undefined, else_branch: () => x })).toThrow(
      /returned undefined/,
    );
  });
});
