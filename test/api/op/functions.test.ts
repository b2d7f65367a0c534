import { describe, expect, it } from 'vitest';
import {
  checkModel,
  defineOp,
  g,
  inlineFunctions,
  LimitError,
  Model,
  nx,
  onnxFunction,
  op,
  OpsetError,
  RunError,
  ShapeError,
  spec,
  start,
  Tape,
  toOnnx,
} from '../../../src/index.js';
import { expectClose, expectEverywhere, runOnce } from '../../support/check.js';

const VECTOR = spec('float32', ['N']);
const functionsOf = (model) => model.ir.functions.map((fn) => `${fn.name}:${fn.overload}`);

/** Runs a model from its bytes, and again with its functions inlined. */
async function expectRuns(model, feeds, expected) {
  const loaded = Model.fromBytes(model.toBytes());
  const flat = inlineFunctions(loaded);
  expect(flat.ir.functions).toEqual([]);
  expect(flat.outputs).toEqual(loaded.outputs);
  for (const each of [loaded, flat, inlineFunctions(model)]) {
    checkModel(each);
    const outputs = await runOnce(each, feeds);
    expect(outputs).toHaveLength(expected.length);
    outputs.forEach((output, i) => expectClose(output, expected[i]));
  }
}

describe('onnxFunction', () => {
  const square = onnxFunction('Square', (x) => x.mul(x));

  it('is held once, however often and deep it is called', async () => {
    const fourth = onnxFunction('Fourth', (x) => square(square(x)));
    const fn = (x, y) => [fourth(x).add(square(x)), fourth(y)];
    const model = toOnnx(fn, [VECTOR, spec('float32', [2])]);
    expect(functionsOf(model)).toEqual(['Square:', 'Fourth:']);
    expect(model.outputs.map((output) => output.shape)).toEqual([['N'], [2]]);
    await expectRuns(model, [[2], [1, 3]], [[20], [1, 81]]);
    await expectEverywhere(fn, [[2], [1, 3]], [[20], [1, 81]]);
  });

  it('gets an overload for another dtype or rank', async () => {
    const model = toOnnx((x) => [square(x), square(x.astype('int32')), square(x.sum())], [VECTOR]);
    expect(functionsOf(model)).toEqual(['Square:', 'Square:1', 'Square:2']);
    await expectRuns(model, [[1.5, 2]], [[2.25, 4], [1, 4], 12.25]);
  });

  it('calls the right overload from a function and from a branch', async () => {
    const times = onnxFunction('Times', (x, k) => x.mul(k));
    const outer = onnxFunction('Outer', (x) => times(x, 3));
    const branch = (x) => op.If(x.sum().gt(0), { then_branch: () => times(x, 5), else_branch: () => x });
    await expectEverywhere(
      (x) => [times(x, 2), outer(x), times(x, 3), branch(x)],
      [[1]],
      [[2], [3], [3], [5]],
    );
  });

  it('never reuses a body that baked in another size or argument', async () => {
    const perItem = onnxFunction('PerItem', (x, extra) => x.div(x.dim(0).astype('float32').add(extra)));
    const fn = (a, b) => [perItem(a, 0), perItem(b, 0), perItem(a, 2), perItem(a.neg(), 0)];
    const inputs = [
      [8, 4],
      [3, 6, 9],
    ];
    const expected = [
      [4, 2],
      [1, 2, 3],
      [2, 1],
      [-4, -2],
    ];
    await expectEverywhere(fn, inputs, expected);
    expect(
      functionsOf(
        toOnnx(
          fn,
          inputs.map((x) => nx.array(x)),
        ),
      ),
    ).toHaveLength(3);
  });

  it('does not let lowering lean on the sizes of one call', async () => {
    const mean = onnxFunction('Mean', (x) => op.ReduceMean(x, [0], { keepdims: 0 }));
    await expectEverywhere((a, b) => [mean(a), mean(b)], [[1, 3], []], [2, NaN]);
  });

  it('takes attributes by reference, as attributes or as arrays, with defaults', async () => {
    const leaky = onnxFunction('Leaky', (x, { alpha, gain }) => op.LeakyRelu(x, { alpha }).mul(gain), {
      attributes: { alpha: 0.5, gain: { type: 'float', default: 1 } },
    });
    const outer = onnxFunction('Outer', (x, { k }) => leaky(x, { gain: k }), { attributes: { k: 'float' } });
    const fn = (x) => [leaky(x), leaky(x, { alpha: 2, gain: 10 }), outer(x, { k: 3 }), outer(x, { k: 4 })];
    const expected = [
      [-2, 1],
      [-80, 10],
      [-6, 3],
      [-8, 4],
    ];
    const model = toOnnx(fn, [VECTOR]);
    expect(functionsOf(model)).toEqual(['Leaky:', 'Outer:']);
    await expectRuns(model, [[-4, 1]], expected);
    await expectEverywhere(fn, [[-4, 1]], expected, { opsets: [11, 13, 21] });
    expect(() => outer(nx.array([1]))).toThrow(/needs the attribute "k"/);
  });

  it('lowers an operator whose form depends on a referenced attribute', async () => {
    const soft = onnxFunction('Soft', (x, { axis }) => op.Softmax(x, { axis }), { attributes: { axis: 0 } });
    const fn = (x) => [soft(x), soft(x, { axis: 1 })];
    await expectEverywhere(fn, [[[0, 0]]], [[[1, 1]], [[0.5, 0.5]]]);
  });

  it('passes records and complex arrays, and works inside a loop', async () => {
    const swap = onnxFunction('Swap', ({ a, b }) => ({ a: b, b: square(a) }));
    const body = (i, go, a, b) => [go, ...Object.values(swap({ a, b }))];
    const fn = (a, b) => op.Loop(2, true, a, b, { body });
    await expectEverywhere(fn, [[2], [3]], [[4], [9]]);
    await expectRuns(toOnnx(fn, [VECTOR, VECTOR]), [[2], [3]], [[4], [9]]);
    await expectEverywhere((x) => square(x.astype('complex64')).astype('float32'), [[3]], [9]);
  });

  it('keeps two functions of one name apart, and drops unused ones', async () => {
    const [triple, shift] = [(x) => x.mul(3), (x) => x.add(4)].map((fn) => onnxFunction('F', fn));
    const model = toOnnx((x) => (square(x), shift(triple(x))), [VECTOR]);
    expect(functionsOf(model)).toEqual(['F:', 'F:1']);
    await expectRuns(model, [[2]], [[10]]);
  });

  it('refuses captures and recursion', () => {
    const capture = (x, y) => onnxFunction('F', (a) => a.add(y))(x);
    expect(() => toOnnx(capture, [VECTOR, VECTOR])).toThrow(/Pass it in as an argument/);
    const endless = onnxFunction('Endless', (x) => endless(x));
    expect(() => toOnnx(endless, [VECTOR])).toThrow(/calls itself/);
    const deeper = onnxFunction('Deeper', (x, n) => deeper(x, n + 1));
    expect(() => toOnnx((x) => deeper(x, 0), [VECTOR])).toThrow(LimitError);
  });
});

describe('inlineFunctions', () => {
  it('leaves out missing inputs and attributes, and reaches into subgraphs', async () => {
    const leaky = g()
      .v('c')
      .LeakyRelu({ alpha: { type: 'float', ref: 'slope' } })
      .vout();
    const body = start().vin('x').vin('low').vin('high').bring('x', 'low', 'high').Clip().rename('c');
    const fn = body
      .cst(true)
      .If({ then_branch: leaky, else_branch: g().v('c').vout() })
      .vout()
      .toFunction('F');
    const x = start().vin('c', [2]);
    x.call(fn, null, x.cst(1)).rename('x').vout();
    x.call(fn, x.cst(-10), { slope: 0.5 }).vout();
    await expectRuns(
      x.toOnnx(),
      [[-100, 5]],
      [
        [-1, 1],
        [-5, 5],
      ],
    );
  });

  it('refuses recursion, and an expansion past its limit', () => {
    const fn = start().vin('x').Neg().vout().toFunction('F0');
    const model = start().vin('x').call(fn).vout().toOnnx();
    const [node] = model.ir.functions[0].body.nodes;
    Object.assign(node, { domain: 'local', opType: 'F0' });
    expect(() => inlineFunctions(model)).toThrow(/calls itself/);
    let doubling = onnxFunction('G0', (x) => x.neg());
    for (let i = 1; i < 30; i++)
      doubling = ((inner) => onnxFunction(`G${i}`, (x) => inner(inner(x))))(doubling);
    expect(() => inlineFunctions(toOnnx(doubling, [VECTOR], { optimize: 'none' }))).toThrow(LimitError);
  });
});

describe('defineOp', () => {
  const Affine = defineOp({
    domain: 'com.example',
    name: 'Affine',
    version: 2,
    inputs: ['X', 'gain?', 'bias?'],
    attributes: { clip: { type: 'float', default: 100 } },
    infer: ([x]) => x,
    body: ([x, gain, bias], { clip }) => op.Min(x.mul(gain ?? 2).add(bias ?? 0), clip),
  });
  const BiasGelu = defineOp({
    domain: 'com.microsoft',
    name: 'BiasGelu',
    inputs: ['A', 'B'],
    infer: ([a]) => a,
    evaluate: ([a, b]) => op.Gelu(a.add(b)),
  });

  it('with a body, runs eagerly and as a local function', async () => {
    const fn = (x) => [Affine(x), Affine(x, null, 1, { clip: 6 }), Affine(x.astype('float64'), 0.1)];
    await expectEverywhere(
      fn,
      [[1, 3]],
      [
        [2, 6],
        [3, 6],
        [0.1, 0.3],
      ],
      { opsets: [12, 21] },
    );
    const model = toOnnx((x) => Affine(Affine(x)), [VECTOR]);
    expect([functionsOf(model), model.opsets]).toEqual([['Affine:'], { '': 21, 'com.example': 2 }]);
  });

  it('without a body, is a bare node that onnxruntime runs', async () => {
    // 1 * Phi(1) and -1 * Phi(-1), from a table of the normal distribution.
    await expectEverywhere(BiasGelu, [[[0, 0]], [1, -1]], [[0.8413447, -0.1586553]]);
    expect(toOnnx(BiasGelu, [VECTOR, VECTOR]).nodes).toMatchObject([{ domain: 'com.microsoft' }]);
  });

  it.each([12, 18])('is lowered for the builder and a tape at opset %i', async (opset) => {
    const Total = defineOp({
      domain: 'my',
      name: 'Total',
      inputs: ['X'],
      body: ([x]) => [Affine(x).sum(0), x],
    });
    const x = start({ opset }).vin('X', [2]);
    x.call(Affine, { clip: 3 }).call(Total).rename('sum', 'same').vout();
    x.call(Total)[0].vout();
    x.call(BiasGelu, [20, 20]).vout();
    expect(x.toOnnx().nodes.map((node) => node.opType)).toEqual(['Affine', 'Total', 'Total', 'BiasGelu']);
    await expectRuns(x.toOnnx(), [[1, 2]], [10, [2, 3], 6, [21, 22]]);
    const tape = new Tape({ opset });
    tape.output(tape.op(Affine, [tape.input('X'), 5]), 'Y');
    await expectRuns(tape.toOnnx(), [[1, 2]], [[5, 10]]);
  });

  it('refuses bad definitions and calls', () => {
    const base = { domain: 'my', name: 'Op', inputs: ['X'], infer: ([x]) => x };
    const x = nx.array([1, 2]);
    expect(() => defineOp({ ...base, domain: '' })).toThrow(/domain must be one of your own/);
    expect(() => defineOp({ ...base, infer: undefined })).toThrow(/needs infer/);
    expect(() => defineOp({ ...base, evalute: () => x })).toThrow(/no option "evalute"/);
    expect(() => defineOp(base)(x)).toThrow(RunError);
    expect(() => defineOp({ ...base, body: ([a]) => a.sum() })(x)).toThrow(ShapeError);
    expect(() => BiasGelu(x)).toThrow(/needs its input "B"/);
    expect(() => Affine(x, { clip: 'a' })).toThrow(/must be float/);
    expect(() => start({ opset: 9 }).vin('X').call(Affine)).toThrow(OpsetError);
    const [first, second] = [1, 2].map((version) => defineOp({ ...base, version }));
    expect(() => toOnnx((a) => first(second(a)), [x])).toThrow(/imports a domain once/);
  });
});
