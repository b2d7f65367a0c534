import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  checkModel,
  DTypeError,
  g,
  Model,
  ModelError,
  nx,
  OpsetError,
  ShapeError,
  spec,
  start,
  TraceError,
} from '../../src/index.js';
import { ML_DOMAIN, operatorNames, schemaAt, schemaVersions } from '../../src/ops/index.js';
import { runOnce } from '../support/check.js';

/** Checks, saves, loads and runs a chain's model. */
async function run(chain, feeds = {}) {
  const model = Model.fromBytes(chain.toOnnx().toBytes());
  checkModel(model);
  return (await runOnce(model, feeds)).map((output) => output.toArray());
}
const lines = (chain) => chain.toOnnx().nodes.map((n) => `${n.outputs} = ${n.opType}(${n.inputs})`);

describe('the builder', () => {
  it('emits exactly the nodes written', async () => {
    const negate = start({ opset: 21 }).vin('X').Neg().rename('Y').vout();
    expect(lines(negate)).toEqual(['Y = Neg(X)']);
    expect(negate.toOnnx().inputs).toMatchObject([{ name: 'X', dtype: 'float32', shape: undefined }]);
    expect(await run(negate, { X: [1, -2] })).toEqual([[-1, 2]]);
    const sum = start().vin('X').vin('Y').bring('X', 'Y').Add().rename('Z').vout();
    expect(await run(sum, { X: [1], Y: [2] })).toEqual([[3]]);
    const wasteful = start().cst([1], 'c').Neg().Identity().v('c').Abs().vout();
    expect(lines(wasteful)).toEqual(['neg = Neg(c)', 'identity = Identity(neg)', 'abs = Abs(c)']);
  });

  it('orders groups', async () => {
    const x = start().vin('X').vin('Y').v('X');
    x.leftBring('Y').Sub().vout();
    x.rightBring('Y').Sub().vout();
    x.Sub('Y').Sub(1).vout();
    x.bring('X', null, x.cst(3)).Clip().vout();
    x.Concat(['Y', x], { axis: 0 }).vout();
    expect(await run(x, { X: [5], Y: [1] })).toEqual([[-4], [4], [3], [3], [5, 1, 5]]);
  });

  it('takes types in every form, and infers those of outputs', () => {
    const b = start();
    const typed = [
      b.vin('a', 'int64', ['N', 3]),
      b.vin('b', spec('int64', ['N', 3])),
      b.vin('c', { dtype: 'int64', shape: ['N', 3] }),
    ];
    for (const x of typed) expect([x.dtype, x.shape]).toEqual(['int64', ['N', 3]]);
    typed[0].Transpose().to('float64').vout();
    b.vin('d', [6]).reshape([2, -1]).astype('int32').vout(['rows', 3]);
    expect(b.toOnnx().outputs).toMatchObject([
      { dtype: 'float64', shape: [3, 'N'] },
      { dtype: 'int32', shape: ['rows', 3] },
    ]);
  });

  it('copies constants of every form', async () => {
    const b = start();
    const typed = Int32Array.of(1, 2);
    b.cst(typed).Identity().vout();
    typed[0] = 9;
    b.cst(nx.array([[1.5]], { dtype: 'float16' }))
      .Identity()
      .vout();
    b.cst([1, 2], 'i', { dtype: 'int64', shape: [2, 1] })
      .Identity()
      .vout();
    b.cst(['a']).Identity().vout();
    b.cst({ dtype: 'int4', shape: [3], bytes: Uint8Array.of(0xf1, 0x07) })
      .DequantizeLinear(b.cst(1))
      .vout();
    b.cst({ values: [5], indices: [2], shape: [2, 2] }, 'sparse')
      .Identity()
      .vout();
    b.Constant({ value_ints: [4] }).vout();
    const dense = [
      [0, 0],
      [5, 0],
    ];
    expect(await run(b)).toEqual([[1, 2], [[1.5]], [[1n], [2n]], ['a'], [1, -1, 7], dense, [4n]]);
  });

  it('renames, outputs and indexes several outputs together', async () => {
    const top = start().vin('X').TopK([1]).rename('V', 'I').vout();
    const [values] = top;
    expect([values.name, top[1].name, top.length]).toEqual(['V', 'I', 2]);
    top.v('X').Split([1, 2])[1].vout();
    top
      .v('X')
      .Unique({ outputs: ['U', '', '', 'counts'] })
      .vout();
    expect(await run(top, { X: [3, 9, 3] })).toEqual([[9], [1n], [9, 3], [3, 9], [2n, 1n]]);
    expect(lines(top).at(-1)).toBe('U,,,counts = Unique(X)');
  });

  it('reaches ai.onnx.ml and other domains', async () => {
    const y = start({ opset: 18 }).vin('X', ['N', 2]).ai.onnx.ml.Normalizer({ norm: 'MAX' }).vout();
    y.makeNode('FusedMatMul', y, y, { domain: 'com.microsoft', transB: 1, types: ['float32'] }).vout();
    expect(y.toOnnx().opsets).toEqual({ '': 18, [ML_DOMAIN]: 3, 'com.microsoft': 1 });
    expect(await run(y, { X: [[1, 2]] })).toEqual([[[0.5, 1]], [[1.25]]]);
  });

  it.each([7, 11, 12, 13, 18, 26])('writes the forms of opset %i', async (opset) => {
    const x = start({ opset }).vin('X', ['N', 2]);
    const sum = opset < 13 ? x.ReduceSum({ axes: [1] }) : x.ReduceSum([1]);
    expect(await run(sum.reshape([-1]).to('int32').vout(), { X: [[1, 2]] })).toEqual([[3]]);
  });

  it('writes opset 1', () => {
    const model = start({ opset: 1 }).vin('X', [4]).reshape([2, 2]).to('float64').vout().toOnnx();
    checkModel(model);
    expect([model.irVersion, model.outputs[0].dtype, model.outputs[0].shape]).toEqual([3, 'float64', [2, 2]]);
  });

  it('has a method for every operator, which knows each opset', () => {
    let forms = 0;
    for (const [domain, newest] of [
      ['', 27],
      [ML_DOMAIN, 5],
    ]) {
      for (let opset = 1; opset <= newest; opset++) {
        for (const name of operatorNames(domain)) {
          const b = start({ opsets: { [domain]: opset } });
          const methods = domain ? b.ai.onnx.ml : b;
          const schema = schemaAt(domain, name, opset);
          const call = () => methods[name]({ unheard_of: 1, outputs: 1 });
          if (!schema || schema.deprecated) expect(call).toThrow(OpsetError);
          else expect(call).toThrow(`It takes: ${[...schema.attributes.keys()].join(', ') || 'none'}.`);
          forms += Number(schema?.since === opset);
        }
      }
    }
    const all = ['', ML_DOMAIN].flatMap((d) => operatorNames(d).flatMap((name) => schemaVersions(d, name)));
    expect(forms).toBe(all.length);
  });

  it('leaves an earlier model as it was', async () => {
    const y = start().vin('X').Neg().vout();
    const first = y.toOnnx();
    const bytes = first.toBytes();
    expect(y.toOnnx().toBytes()).toEqual(bytes);
    y.rename('later').Abs().rename('neg').vout();
    expect(first.toBytes()).toEqual(bytes);
    expect(lines(y)).toEqual(['later = Neg(X)', 'neg = Abs(later)']);
  });

  it('builds a chain of 100,000 nodes', () => {
    let x = start().vin('X', [2]);
    for (let i = 0; i < 100_000; i++) x = i % 2 ? x.Add(1) : x.Neg().rename(`v${i}`);
    expect(Model.fromBytes(x.vout().toOnnx().toBytes()).nodes).toHaveLength(100_000);
  });
});

describe('subgraphs', () => {
  const positive = (b = start()) => b.vin('X', ['N']).ReduceSum().Greater(0);

  it('capture by name, though made before their parent', async () => {
    const branches = {
      then_branch: g().v('X').Mul(2).rename('Z').vout(),
      else_branch: g().v('X').vout(),
    };
    for (const opset of [11, 21]) {
      const y = positive(start({ opset })).If(branches).rename('Y').vout();
      expect(await run(y, { X: [3] })).toEqual([[6]]);
      expect(await run(y, { X: [-3] })).toEqual([[-3]]);
    }
  });

  it('capture by variable, at any depth, and keep a name that two branches share', async () => {
    const cond = positive();
    const x = cond.v('X');
    const outer = g();
    const twice = outer.v(x).Add(x);
    const inner = { then_branch: g().bring(twice, x).Add().vout(), else_branch: g().v(twice).vout() };
    const then_branch = twice.ReduceSum().Greater(5).If(inner).rename('Z').vout();
    const y = cond
      .If({
        then_branch,
        else_branch: x
          .Sub(g().cst([1]))
          .rename('Z')
          .vout(),
      })
      .vout();
    for (const [X, Y] of [
      [3, 9],
      [1, 2],
      [-1, -2],
    ])
      expect(await run(y, { X: [X] })).toEqual([[Y]]);
    const branches = y.toOnnx().toProto().graph.node.at(-1).attribute;
    expect(branches.map(({ g: graph }) => graph.output[0].name)).toEqual(['Z', 'Z']);
    expect(lines(y)).toHaveLength(3);
  });

  it('run Loop and Scan, taking input types from the node', async () => {
    const body = g().vin('i').vin('go').vout().vin('sum').Add('step').vout().v('i').Identity().vout();
    const b = start().vin('step', 'int32', [1]);
    b.bring(b.cst(3n), null, 'step').Loop({ body }).vout();
    expect(await run(b, { step: [2] })).toEqual([[8], [0n, 1n, 2n]]);
    const scan = start()
      .vin('X', ['N', 2])
      .cst([0, 0])
      .Scan('X', {
        num_scan_inputs: 1,
        body: (s) => s.vin('sum').Add(s.vin('row')).vout().Neg().vout(),
      });
    expect(scan[1].shape).toEqual(['N', 2]);
    const X = [
      [1, 2],
      [3, 4],
    ];
    expect(await run(scan.vout(), { X })).toEqual([
      [4, 6],
      [
        [-1, -2],
        [-4, -6],
      ],
    ]);
  });

  it('may hold sizes that do not fit, in a branch that is known not to run', () => {
    const x = start().vin('X', [3]);
    const branches = { then_branch: g().v(x).Add([1, 2]).vout('float32'), else_branch: g().v(x).vout() };
    expect(lines(x.Size().Equal(2).If(branches).vout())).toHaveLength(3);
    expect(() => x.Size().Equal(3).If(branches)).toThrow(ShapeError);
  });

  it('run a Loop that carries nothing', async () => {
    const body = g().vin('i').vin('go').Identity().vout().v('i').Neg().vout();
    expect(await run(start().cst(2n).Loop(null, { body }).vout())).toEqual([[0n, -1n]]);
  });

  it('pass sequences and optionals', async () => {
    const x = start().vin('X', [2]);
    const list = x.SequenceEmpty({ dtype: 'float32' }).SequenceInsert(x).SequenceInsert(x.Neg());
    list
      .SequenceMap({ body: g().vin('item').Add('X').vout() })
      .ConcatFromSequence({ axis: 0 })
      .vout();
    x.Optional().OptionalGetElement().vout();
    expect(await run(x, { X: [1, 2] })).toEqual([
      [2, 4, 0, 0],
      [1, 2],
    ]);
  });

  it('refuse what cannot be, and leave the graph usable', async () => {
    const cond = positive();
    const fine = g().v('X').vout();
    const attempt = (then_branch) => () => cond.If({ then_branch, else_branch: fine });
    expect(attempt(g().v('W').Neg().vout())).toThrow(/If: in then_branch: no value is called "W"/);
    expect(attempt(g().v('X').Add(7))).toThrow(/no outputs/);
    expect(attempt(g().cst(1, 'X').vout())).toThrow(/taken by a value of an outer graph/);
    expect(attempt(g().v('X').rename('Q').vout())).toThrow(/belongs to an outer graph/);
    expect(attempt(g().v('X').to('int64').vout())).toThrow(DTypeError);
    expect(attempt(g().v(start().vin('X')).Neg().vout())).toThrow(TraceError);
    expect(attempt(cond)).toThrow(/must be built from g\(\)/);
    expect(() => g().v('X').Elu({ alfa: 1 })).toThrow(/no attribute "alfa"/);
    expect(() => fine.toOnnx()).toThrow(/not a model/);
    const y = attempt(g().v('X').Neg().rename('Z').vout())().vout();
    expect(() => cond.rename('Z')).toThrow(/taken by a value of a subgraph/);
    expect(await run(y, { X: [1] })).toEqual([[-1]]);
    expect(y.toOnnx().toProto().graph.initializer).toHaveLength(1);
  });
});

describe('errors', () => {
  it('come at the faulty call', () => {
    const x = start({ opset: 13 }).vin('X', [2, 3]);
    expect(() => x.ReduceSum({ axes: [1] })).toThrow(/"axes" of ReduceSum became an input.* at opset 13/);
    expect(() => x.Gelu()).toThrow(/needs opset 20/);
    expect(() => x.to('float8e5m2')).toThrow(/before opset 19/);
    expect(() => x.vin('X')).toThrow(/"X" is taken/);
    expect(() => x.Neg({ outputs: ['X'] })).toThrow(/"X" is taken/);
    expect(() => x.Add('Y')).toThrow(/no value is called "Y"/);
    expect(() => x.Add([1, 2])).toThrow(ShapeError);
    expect(() => x.Add(x.cst([1n]))).toThrow(DTypeError);
    expect(() => x.Add(start().vin('Y'))).toThrow(/another graph/);
    expect(() => x.rename('A', 'B')).toThrow(ArgumentError);
    expect(() => x.vout('int64')).toThrow(DTypeError);
    expect(() => x.vout([2, 4])).toThrow(ShapeError);
    expect(() => x.vin('Y', 'float')).toThrow(DTypeError);
    expect(() => x.vin('Y', { shapes: [1] })).toThrow(/no option "shapes"/);
    expect(() => x.cst({ dtype: 'int32', shape: [1], bytes: new Uint8Array(3) })).toThrow(/4 bytes, not 3/);
    expect(() => x.TopK([1], { outputs: ['', 'I'] })).toThrow(/cannot be left out/);
    expect(() => x.toOnnx()).toThrow(/no outputs/);
    expect(lines(x.vout())).toEqual([]);
    expect(() => x.vout()).toThrow(/an output already/);
    expect(() => x.makeNode('Foo', x, { domain: 'my' }).vout().toOnnx()).toThrow(ModelError);
    for (const opset of [0, 28, 1.5, '13']) expect(() => start({ opset })).toThrow(OpsetError);
  });
});

describe('exact models', () => {
  it('state everything that a file holds', async () => {
    const b = start({
      opset: 15,
      opsets: { 'com.example': 3 },
      irVersion: 8,
      name: 'net',
      docString: 'model',
      graph: { docString: 'graph' },
      metadata: { a: 'b' },
      producerName: 'p',
      producerVersion: '2',
    });
    b.vin('X', { shape: ['N'], docString: 'input' }).vin('bias', { shape: [1], default: [10] });
    b.makeNode('Add', ['X', 'bias'], {}, { name: 'n', docString: 'node', outputs: ['S'] }).declare(['M']);
    b.makeNode('Clip', ['S', '', '']).rename('Y').vout('float32');
    expect(await run(b, { X: [1] })).toEqual([[11]]);
    const proto = b.toOnnx().toProto().toJSON();
    expect(proto).toMatchObject({
      irVersion: '8',
      producerName: 'p',
      producerVersion: '2',
      docString: 'model',
      metadataProps: [{ key: 'a', value: 'b' }],
      opsetImport: [{ version: '15' }, { domain: 'com.example', version: '3' }],
      graph: {
        name: 'net',
        docString: 'graph',
        input: [{ docString: 'input' }, { name: 'bias' }],
        initializer: [{ name: 'bias' }],
        node: [{ name: 'n', docString: 'node' }, { input: ['S', '', ''] }],
        valueInfo: [{ name: 'S', type: { tensorType: { shape: { dim: [{ dimParam: 'M' }] } } } }],
      },
    });
    expect(proto.graph.output[0].type).toEqual({ tensorType: { elemType: 1 } });
  });

  it('take any type and any attribute', () => {
    const type = { kind: 'sequence', element: { kind: 'map', key: 'int64', element: 'float32' } };
    const attributes = { name: 'x', f: { type: 'float', value: 1 }, none: { type: 'strings', value: [] } };
    const y = start().vin('X', type).makeNode('Foo', ['X'], attributes, { domain: 'my', version: 2 });
    const model = Model.fromBytes(y.vout({ kind: 'optional', element: 'bool' }).toOnnx().toBytes());
    expect(model.inputs[0].type).toMatchObject({ element: { key: 'int64', element: { dtype: 'float32' } } });
    expect(model.opsets.my).toBe(2);
    const [node] = model.toProto().toJSON().graph.node;
    expect(node.attribute.map((a) => a.type)).toEqual(['STRING', 'FLOAT', 'STRINGS']);
  });

  it('write what breaks the rules, when told not to check', () => {
    const x = start({ opset: 13, check: false }).vin('X', 'bool', [2]);
    const chain = x.Neg({ odd: 1 }).rename('A').makeNode('Unheard', 'A').rename('Y').vout(null);
    expect(lines(chain)).toEqual(['A = Neg(X)', 'Y = Unheard(A)']);
  });
});

describe('functions', () => {
  const leaky = start()
    .vin('X', null)
    .LeakyRelu({ alpha: { type: 'float', ref: 'slope' } })
    .vout()
    .toFunction('Leaky', { attributes: { slope: 0.5 } });

  it('take attributes by reference, with defaults, and nest', async () => {
    const twice = start()
      .vin('X')
      .call(leaky)
      .call(leaky, { slope: { type: 'float', ref: 's' } })
      .Mul(1);
    const x = start().vin('X', ['N']);
    expect(x.call(leaky, { slope: 2 }).vout().shape).toEqual(['N']);
    x.call(twice.vout().toFunction('Twice'), { s: 3 }).vout();
    expect(await run(x, { X: [-4, 1] })).toEqual([
      [-8, 1],
      [-6, 1],
    ]);
    expect(x.toOnnx().ir.functions.map((fn) => fn.name)).toEqual(['Leaky', 'Twice']);
    expect(() => x.call(leaky, { slop: 1 })).toThrow(/no attribute "slop"/);
    expect(() => twice.toOnnx()).toThrow(/only a function has/);
  });

  it('do not collide, and are called by name once listed', async () => {
    const other = start().vin('X').vout().toFunction('Leaky');
    const y = start({ functions: [leaky] })
      .vin('X')
      .makeNode('Leaky', 'X', { domain: 'local' })
      .call(other);
    expect(await run(y.vout(), { X: [-4] })).toEqual([[-2]]);
  });

  it('refuse an opset at which their nodes mean something else', () => {
    const softmax = start({ opset: 11 }).vin('X').Softmax().vout().toFunction('S');
    expect(() => start({ opset: 13 }).vin('X').call(softmax)).toThrow(OpsetError);
  });
});
