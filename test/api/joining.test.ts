import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  checkModel,
  convertOpset,
  DTypeError,
  inline,
  Model,
  nx,
  OpsetError,
  ShapeError,
  spec,
  toOnnx,
  verify,
} from '../../src/index.js';
import { assignNames, cloneModel, Graph, tensorType } from '../../src/ir/index.js';
import { toAttributes } from '../../src/ops/index.js';
import { Recorder } from '../../src/trace/index.js';
import { expectSame, floats, modelAt, node, run, tensor } from '../emit/opsets/support.js';
import { runOnce } from '../support/check.js';

function customNode(recorder, domain, opType, x, attributes, type) {
  const [y] = recorder.record(domain, opType, [x], toAttributes(undefined, attributes), [{ type }]).outputs;
  return Object.assign(y, { declared: true });
}

const SCALAR = [spec('float32', [])];
const VECTOR = [spec('float32', ['N'])];
const reloaded = (model) => Model.fromBytes(model.toBytes());
const result = async (model, ...feeds) => (await runOnce(model, feeds))[0].toArray();
const opTypes = (model) => model.nodes.map(({ opType }) => opType);

function edited(model, edit) {
  const ir = cloneModel(model.ir);
  edit(ir);
  return reloaded(new Model(ir));
}

/** A model that calls the local function F, whose body `build` records on the graph. */
function callingF(opset, feeds, build, attributes = {}) {
  const body = new Recorder({ opsets: new Map([['', opset]]) });
  body.output(build(body, body.input(undefined)));
  assignNames(body.graph);
  const call = (t, x) => customNode(t, 'local', 'F', x, attributes, tensorType('float32'));
  return edited(modelAt(opset, feeds, call), (ir) => {
    const names = new Map(Object.keys(attributes).map((name) => [name, undefined]));
    ir.functions.push({
      domain: 'local',
      name: 'F',
      overload: '',
      body: body.graph,
      attributes: names,
      opsets: body.opsets,
    });
    ir.opsets.set('local', 1);
    ir.irVersion = 8;
  });
}

const reducesByReference = () =>
  callingF(12, [floats(2, 3)], (t, x) => t.op('ReduceSum', [x], { axes: { type: 'ints', ref: 'over' } }), {
    over: [1],
  });

describe('inline', () => {
  const awayFromZero = reloaded(
    modelAt(11, [tensor('float32', 0)], (t, x) => {
      const [then_branch, else_branch] = ['Add', 'Sub'].map((opType) => {
        const branch = new Recorder({ graph: new Graph(), parent: t });
        branch.output(branch.op(opType, [x, 1]));
        return branch.graph;
      });
      return t.op('If', [t.op('Greater', [x, 0])], { then_branch, else_branch });
    }),
  );
  const twice = (x) => inline(awayFromZero, inline(awayFromZero, [x]))[0];

  it('follows captured values, twice in a row', async () => {
    const model = toOnnx(twice, SCALAR);
    checkModel(model);
    expect([await result(model, 3), await result(model, -3)]).toEqual([5, -5]);
  });

  it('computes at once outside a trace, so verify works', async () => {
    expect(twice(-3).item()).toBe(-5);
    await verify(twice, toOnnx(twice, SCALAR));
  });

  it('works in a branch within a loop', async () => {
    const walk = (x) =>
      nx.foriLoop(
        0,
        4,
        (i, y) =>
          nx.cond(
            i.gt(0),
            () => inline(awayFromZero, { x0: y })[0],
            () => y,
          ),
        x,
      );
    expect(await result(toOnnx(walk, SCALAR, { opset: 13 }), 2)).toBe(5);
  });

  it('keeps apart two functions of one name', async () => {
    const [triple, addFour] = [
      ['Mul', 3],
      ['Add', 4],
    ].map(([opType, n]) =>
      callingF(15, [tensor('float32', 0)], (t, x) => t.op(opType, [x, tensor('float32', n)])),
    );
    expect(
      await result(
        toOnnx((x) => inline(addFour, inline(triple, [x])), SCALAR),
        2,
      ),
    ).toBe(10);
  });

  it("binds a function's references before raising it", () => {
    expect(
      inline(reducesByReference(), [
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
      ])[0].toArray(),
    ).toEqual([[6], [15]]);
  });

  it("keeps each model's own external weights", async () => {
    const folder = mkdtempSync(join(tmpdir(), 'joining-'));
    try {
      const models = [];
      for (const [name, weights] of [
        ['a', [2, 3]],
        ['b', [5, 7]],
      ]) {
        mkdirSync(join(folder, name));
        const path = join(folder, name, 'model.onnx');
        await modelAt(13, [floats(2)], node('Mul', {}, [weights])).save(path, {
          externalData: 'w.bin',
          sizeThreshold: 0,
        });
        models.push(await Model.load(path));
      }
      const joined = toOnnx((x) => inline(models[1], inline(models[0], [x])), [spec('float32', [2])]);
      expect(await result(reloaded(joined), [1, 1])).toEqual([10, 21]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('shares weights between calls without copying them', () => {
    const weights = floats(40, 40);
    const layer = modelAt(9, [floats(2, 40)], node('MatMul', {}, [weights]), { shapes: 'dynamic' });
    const joined = toOnnx((x) => inline(layer, inline(layer, [x])), [spec('float32', ['rows', 40])]);
    expect([...joined.ir.graph.initializers].map((value) => value.initializer === weights)).toEqual([true]);
    expect(joined.outputs[0].shape).toEqual(['rows', 40]);
  });

  it('takes a stored default unless the input is named', async () => {
    const scaled = edited(modelAt(13, [floats(1)], node('Mul', {}, [[3]])), ({ graph }) =>
      graph.inputs.push(...graph.initializers),
    );
    const both = (x) => nx.concat([inline(scaled, [x])[0], inline(scaled, { x0: x, const: [10] })[0]]);
    expect(await result(toOnnx(both, [spec('float32', [1])]), [2])).toEqual([6, 20]);
  });

  describe('at the seam', () => {
    const square = modelAt(13, [floats(200, 200)], node('ReduceSum'));

    it('names both shapes, or both types', () => {
      const feed = (dtype, shape) => () => toOnnx((x) => inline(square, [x]), [spec(dtype, shape)]);
      expect(feed('float32', [200, 300])).toThrow(ShapeError);
      expect(feed('float32', [200, 300])).toThrow(/inline.*float32\[200,200\].*float32\[200,300\]/);
      expect(feed('uint8', [200, 200])).toThrow(DTypeError);
      expect(() => inline(square, { picture: 1 })).toThrow(/no input "picture"/);
    });

    it('leaves a dynamic size for the run to check', async () => {
      const model = toOnnx((x) => inline(square, [x]), [spec('float32', ['H', 'W'])]);
      expect(await result(model, nx.ones([200, 200]))).toEqual([[40_000]]);
      await expect(result(model, nx.ones([100, 400]))).rejects.toThrow(/Split/);
    });
  });

  it('carries the version of a custom domain, and refuses two', async () => {
    const gelu = (version) =>
      edited(
        modelAt(13, [floats(3)], (t, x) => customNode(t, 'com.microsoft', 'Gelu', x, {}, x.type), {
          shapes: 'dynamic',
        }),
        (ir) => ir.opsets.set('com.microsoft', version),
      );
    expect(toOnnx((x) => inline(gelu(2), [x]), VECTOR).opsets['com.microsoft']).toBe(2);
    const joined = toOnnx((x) => inline(gelu(1), [x]), VECTOR);
    expect(joined.outputs[0].shape).toHaveLength(1);
    expectSame(await run(joined, [floats(3)]), await run(gelu(1), [floats(3)]), 'Gelu');
    expect(() => toOnnx((x) => inline(gelu(2), inline(gelu(1), [x])), VECTOR)).toThrow(OpsetError);
  });
});

describe('a classifier that ends in ZipMap', () => {
  const classlabels_strings = ['ant', 'bee'];
  const rows = tensor('float32', [Math.log(3), -Math.log(4)], [2, 1]);
  const build = (t, x) => {
    const attributes = {
      classlabels_strings,
      coefficients: [0, 1],
      intercepts: [0, 0],
      post_transform: 'SOFTMAX',
    };
    const [labels, scores] = t.opMulti('LinearClassifier', [x], attributes);
    return [labels, t.op('ZipMap', [scores], { classlabels_strings })];
  };
  const classifier = reloaded(modelAt(9, [rows], build, { ml: 1 }));
  const expected = [
    nx.array(['bee', 'ant']),
    nx.array([
      [0.25, 0.75],
      [0.8, 0.2],
    ]),
  ];

  it('runs', async () => expectSame(await run(classifier, [rows]), expected, 'run'));

  it('is inlined', async () => {
    const joined = toOnnx((x) => inline(classifier, [x]), [spec('float32', [2, 1])]);
    expectSame(await run(joined, [rows]), expected, 'inlined');
  });

  it('keeps its maps when converted', () => {
    expect(convertOpset(classifier, 21).outputs).toEqual(classifier.outputs);
  });
});

describe('convertOpset', () => {
  it('keeps names, metadata and doc strings, and leaves its argument alone', () => {
    const model = edited(
      modelAt(20, [floats(3)], (t, x) => t.op('Neg', [t.op('Gelu', [x])])),
      (ir) => {
        ir.extras = { docString: 'About the model.', metadata: [['labels', 'ant,bee']] };
        Object.assign(ir.graph.nodes[0], { name: 'activation', extras: { docString: 'About the node.' } });
      },
    );
    const bytes = model.toBytes();
    const converted = reloaded(convertOpset(model, 11));
    expect(model.toBytes()).toEqual(bytes);
    expect([converted.opset, converted.metadata]).toEqual([11, { labels: 'ant,bee' }]);
    expect(converted.ir.extras.docString).toBe('About the model.');
    const heir = converted.ir.graph.nodes.at(-2);
    expect([heir.name, heir.extras.docString, heir.outputs[0].name]).toEqual([
      'activation',
      'About the node.',
      'gelu',
    ]);
  });

  it('adds no guards, and stores uniform weights as they are', () => {
    const ones = tensor('int64', new Array(300).fill(1));
    const model = modelAt(13, [ones, ones], (t, x, y) =>
      t.op('ReduceMax', [t.op('Div', [t.op('Add', [x, ones]), y])]),
    );
    expect(opTypes(convertOpset(model, 21))).toEqual(['Add', 'Div', 'ReduceMax']);
  });

  it('converts inside a function, and inlines one that only a call can settle', async () => {
    const feeds = [floats(2, 3)];
    const plain = callingF(12, feeds, (t, x) =>
      t.op('ReduceSum', [t.op('Softmax', [x], { axis: 0 })], { axes: [1] }),
    );
    const typeless = callingF(20, feeds, (t, x) => t.op('Gelu', [x]));
    for (const [model, functions] of [
      [plain, 1],
      [reducesByReference(), 0],
      [typeless, 0],
    ]) {
      const converted = reloaded(convertOpset(model, 18));
      expect(converted.ir.functions).toHaveLength(functions);
      expectSame(await run(converted, feeds), await run(model, feeds), 'function');
    }
  });

  it('chooses the ai.onnx.ml opset that still has the older trees', () => {
    const stump = { n_targets: 1, nodes_treeids: [0], nodes_nodeids: [0], nodes_modes: ['LEAF'] };
    const model = modelAt(9, [floats(1, 1)], node('TreeEnsembleRegressor', stump), { ml: 1 });
    expect(convertOpset(model, 21).opsets).toEqual({ '': 21, 'ai.onnx.ml': 4 });
    expect(convertOpset(model, 21, { mlOpset: 2 }).opsets['ai.onnx.ml']).toBe(2);
  });

  it('refuses by naming the node', () => {
    const model = edited(
      modelAt(20, [floats(1, 4, 1)], node('DFT')),
      (ir) => (ir.graph.nodes[0].name = 'spectrum'),
    );
    expect(() => convertOpset(model, 16)).toThrow(OpsetError);
    expect(() => convertOpset(model, 16)).toThrow(/DFT node spectrum: .*opset 17/);
    expect(() => convertOpset(model, 10)).toThrow(/from 11 to 27/);
    expect(() => convertOpset(modelAt(6, [floats(2), floats(2)], node('Add')), 13)).toThrow(
      /opset 7 or later/,
    );
  });
});
