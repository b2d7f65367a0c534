/** Patterns, and users' own rules. */
import { describe, expect, expectTypeOf, it } from 'vitest';
import {
  ArgumentError,
  checkModel,
  defineOp,
  DTypeError,
  fuse,
  jit,
  Model,
  nx,
  onnxFunction,
  op,
  optimize,
  pattern as p,
  rule,
  ShapeError,
  spec,
  toOnnx,
} from '../../src/index.js';
import { expectClose, runOnce } from '../support/check.js';

const vector = spec('float32', ['N']);
const x = nx.array([-2, 0.5, 3]);
const operators = (model) => model.nodes.map((node) => node.opType).join(' ');
const plain = (fn, options) =>
  toOnnx(fn, new Array(fn.length).fill(vector), { optimize: 'none', ...options });
const swishOf = (a) => a.div(nx.exp(a.neg()).add(1));

/** The names that each match captured. */
function matches(pattern, fn) {
  const found = [];
  const spy = rule('spy', pattern, (captures) => void found.push(Object.keys(captures).sort().join(' ')));
  toOnnx(fn, new Array(fn.length).fill(vector), { optimize: { level: 'none', rules: [spy] } });
  return [...new Set(found)];
}

describe('a pattern', () => {
  it('binds one name to one value', () => {
    expect(matches(p.Mul('a', 'a'), (a) => a.mul(a))).toEqual(['a']);
    expect(matches(p.Mul('a', 'a'), (a, b) => a.mul(b))).toEqual([]);
  });

  it('swaps the operands of commutative operators only', () => {
    expect(matches(p.Add(p.Exp('a'), 2), (a) => nx.add(2, nx.exp(a)))).toEqual(['a']);
    expect(matches(p.Sub(p.Exp('a'), 2), (a) => nx.subtract(2, nx.exp(a)))).toEqual([]);
  });

  it('goes back on an inner choice when a later part does not fit', () => {
    const pattern = p.Sub(p.Add('a', 'b'), p.Exp('a'));
    expect(matches(pattern, (a, b) => a.add(b).sub(nx.exp(b)))).toEqual(['a b']);
    expect(matches(pattern, (a, b, c) => a.add(b).sub(nx.exp(c)))).toEqual([]);
  });

  it('reads a number as the constant would hold it', () => {
    expect(matches(p.Mul('a', 0.1), (a) => a.mul(0.1))).toEqual(['a']);
    expect(matches(p.Mul('a', 0.1), (a) => a.mul(0.1001))).toEqual([]);
  });

  it('has optional nodes, optional inputs and alternatives', () => {
    const optional = p.Relu(p.optional(p.Add(p.Exp('a'), 'b')));
    expect(matches(optional, (a, b) => op.Relu(b.add(nx.exp(a))))).toEqual(['a b']);
    expect(matches(optional, (a) => op.Relu(nx.exp(a)))).toEqual(['a']);
    const clip = p.Clip('a', p.optional('low'), p.optional('high'));
    expect(matches(clip, (a) => op.Clip(a, null, nx.array(1)))).toEqual(['a high']);
    expect(matches(p.either(p.Sin('a'), p.Cos('b')), (a) => nx.cos(nx.sin(a)))).toEqual(['a', 'b']);
  });

  it('accounts for every input, unless it ends in rest', () => {
    expect(matches(p.Clip('a'), (a) => op.Clip(a, nx.array(1)))).toEqual([]);
    expect(matches(p.Clip('a', p.rest), (a) => op.Clip(a, nx.array(1)))).toEqual(['a']);
  });

  it('tests predicates and attributes, with their defaults', () => {
    const positive = p.Mul(
      'a',
      p.constant.as('c').where(({ constant }) => constant.numbers()[0] > 0),
    );
    expect(matches(positive, (a) => a.mul(2))).toEqual(['a c']);
    expect(matches(positive, (a) => a.mul(-2))).toEqual([]);
    expect(matches(p.LeakyRelu('a').with({ alpha: 0.01 }), (a) => op.LeakyRelu(a))).toEqual(['a']);
    expect(matches(p.LeakyRelu('a').with({ alpha: 0.01 }), (a) => op.LeakyRelu(a, { alpha: 0.2 }))).toEqual(
      [],
    );
  });

  it('leaves inner values that others read, unless they are shared', () => {
    const both = (a) => [nx.exp(a)].flatMap((e) => [e, nx.log(e)]);
    expect(matches(p.Log(p.Exp('a')), both)).toEqual([]);
    expect(matches(p.Log(p.Exp('a').shared()), both)).toEqual(['a']);
  });

  it('picks an output', () => {
    const indices = (a) => op.TopK(a, [1])[1].neg();
    expect(matches(p.Neg(p.TopK('a', p.any).output(1)), indices)).toEqual(['a']);
    expect(matches(p.Neg(p.TopK('a', p.any)), indices)).toEqual([]);
  });

  it('takes any name', () => {
    expect(matches(p.Sub('__proto__', 'constructor'), (a, b) => a.sub(b))).toEqual(['__proto__ constructor']);
  });

  it('types its captures', () => {
    const pattern = p.Relu(p.optional(p.Add(p.either(p.Exp('a'), p.Mul('a', 'k')), 'b')));
    rule('typed', pattern, (captures) => {
      expectTypeOf(captures.a).toEqualTypeOf<nx.NDArray>();
      expectTypeOf(captures.b).toEqualTypeOf<nx.NDArray | undefined>();
      expectTypeOf(captures.k).toEqualTypeOf<nx.NDArray | undefined>();
      return captures.a;
    });
    expect(matches(pattern, (a) => op.Relu(nx.exp(a)))).toEqual(['a']);
  });

  it.each([
    [() => rule('typo', p.Neg(p.Rellu('a')), ({ a }) => a), /no operator "Rellu"/],
    [() => p.Relu(null), /expected a pattern/],
    [() => p.Relu('a').with({ alpha: 1 }), /no attribute "alpha"/],
    [() => p.any.output(1), /needs the pattern of a node/],
    [() => p.Add(p.rest, 'a'), /last input/],
    [() => rule('bare', p.optional(p.Relu('a')), ({ a }) => a), /must end in a node/],
    [() => rule('none', p.Relu('a')), /must be a function/],
    [() => fuse(p.Relu('a'), { domain: '', name: 'F' }), /one of your own/],
    [() => fuse(p.Relu('a'), { domain: 'd', name: 'F', inputs: ['b'] }), /each of inputs/],
  ])('refuses a mistake: %#', (make, message) => {
    expect(make).toThrow(ArgumentError);
    expect(make).toThrow(message);
  });
});

describe('a rule', () => {
  const swish = rule('relu to swish', p.Relu('a'), ({ a }) => swishOf(a));

  it('replaces each match, in branches and functions too, at an old opset', async () => {
    const inner = onnxFunction('Inner', (a) => op.Relu(a));
    const fn = (relu, call) => (a) =>
      nx.cond(
        a.sum().gt(0),
        () => relu(call(relu(a))),
        () => a,
      );
    const model = optimize(plain(fn(op.Relu, inner), { opset: 13 }), { rules: [swish] });
    checkModel(model);
    expect([String(model).includes('Relu'), model.opset]).toEqual([false, 13]);
    expectClose((await runOnce(model, [x]))[0], fn(swishOf, swishOf)(x));
  });

  it('applies through jit', async () => {
    const run = jit((a) => op.Relu(a), { optimize: { rules: [swish] } });
    expectClose(await run(x), swishOf(x));
    await run.release();
  });

  it('never meets its own result, but meets those of others', () => {
    const twice = rule('twice', p.Sin('a'), ({ a }) => nx.sin(nx.cos(a)));
    const back = rule('back', p.Cos('a'), ({ a }) => nx.sin(nx.exp(a)));
    expect(
      operators(
        optimize(
          plain((a) => nx.sin(a)),
          { rules: [twice, back] },
        ),
      ),
    ).toBe('Exp Sin Sin');
  });

  it('does not meet its own result inside a branch that it makes', () => {
    const guarded = rule('guarded', p.Sin('a'), ({ a }) =>
      nx.cond(
        nx.any(a.gt(0)),
        () => nx.sin(a),
        () => a,
      ),
    );
    expect(
      String(
        optimize(
          plain((a) => nx.sin(a)),
          { rules: [guarded] },
        ),
      ).match(/If\(/g),
    ).toHaveLength(1);
  });

  it('may not read the value that it replaces', () => {
    const twice = rule('twice', p.Sin('a').as('y'), ({ y }) => y.mul(2));
    expect(() =>
      optimize(
        plain((a) => nx.sin(a)),
        { rules: [twice] },
      ),
    ).toThrow(/reads the value that it replaces/);
  });

  it('reads constants and attributes, and leaves nothing behind when it declines', async () => {
    const leaky = rule(
      'leaky',
      p.Mul(p.LeakyRelu('a').as('inner'), p.constant.as('c')),
      ({ a, c }, match) => {
        const scaled = a.mul(c);
        return c.item() > 0 ? op.LeakyRelu(scaled, { alpha: match.attribute('alpha', 'inner') }) : undefined;
      },
    );
    const fn = (c) => (a) => op.LeakyRelu(a, { alpha: 0.25 }).mul(c);
    const [up, down] = [3, -3].map((c) => optimize(plain(fn(c)), { level: 'none', rules: [leaky] }));
    expect([up, down].map(operators)).toEqual(['Mul LeakyRelu', 'LeakyRelu Mul']);
    expectClose((await runOnce(up, [x]))[0], fn(3)(x));
  });

  it('may call a local function or a custom operator', async () => {
    const local = onnxFunction('Swish', swishOf);
    const model = optimize(
      plain((a) => op.Relu(op.Relu(a))),
      { rules: [rule('local', p.Relu('a'), ({ a }) => local(a))] },
    );
    checkModel(model);
    expect([operators(model), model.ir.functions.length]).toEqual(['Swish Swish', 1]);
    expectClose((await runOnce(model, [x]))[0], swishOf(swishOf(x)));

    const quick = defineOp({
      domain: 'com.microsoft',
      name: 'QuickGelu',
      inputs: ['x'],
      attributes: { alpha: 'float' },
      infer: (a) => a,
    });
    const custom = optimize(
      plain((a) => op.Relu(a)),
      { rules: [rule('custom', p.Relu('a'), ({ a }) => quick(a, { alpha: 1 }))] },
    );
    expectClose((await runOnce(custom, [x]))[0], swishOf(x));
  });

  it('is refused, by name, if its result has another type', () => {
    const apply = (replace) => () =>
      optimize(
        plain((a) => op.Relu(a)),
        { rules: [rule('bad', p.Relu('a'), replace)] },
      );
    expect(apply(({ a }) => a.astype('int32'))).toThrow(DTypeError);
    expect(apply(({ a }) => a.sum())).toThrow(ShapeError);
    expect(apply(() => 3)).toThrow(/rule "bad": the replacement must return an array/);
  });
});

describe('fuse', () => {
  const pattern = p.Mul('a', p.Tanh(p.Add('a', 2)));
  const bend = (a) => nx.tanh(a.add(2)).mul(a);
  const fn = (a) => bend(bend(a));

  it('makes one local function of equal matches, and does not fuse that function again', async () => {
    const rules = [fuse(pattern, { domain: 'test', name: 'Bend' })];
    const once = Model.fromBytes(optimize(plain(fn), { rules }).toBytes());
    for (const model of [once, optimize(once, { rules })]) {
      checkModel(model);
      expect([operators(model), model.ir.functions.length, model.opsets.test]).toEqual(['Bend Bend', 1, 1]);
      expectClose((await runOnce(model, [x]))[0], fn(x));
    }
  });

  it('makes a custom operator, with attributes', async () => {
    const scaled = p.Mul('a', p.Sigmoid(p.Mul('a', p.constant.as('alpha'))));
    const attributes = ({ alpha }) => ({ alpha: { type: 'float', value: alpha.item() } });
    const rules = [
      fuse(scaled, {
        domain: 'com.microsoft',
        name: 'QuickGelu',
        into: 'operator',
        inputs: ['a'],
        attributes,
      }),
    ];
    const gelu = (a) => a.mul(nx.sigmoid(a.mul(2)));
    const model = toOnnx(gelu, [vector], { optimize: { rules } });
    expect(operators(model)).toBe('QuickGelu');
    expectClose((await runOnce(model, [x]))[0], gelu(x));
  });

  it('says when a function would need a value that is not captured', () => {
    const rules = [fuse(p.Sub('a', p.any), { domain: 'test', name: 'F' })];
    expect(() =>
      optimize(
        plain((a, b) => a.sub(b)),
        { rules },
      ),
    ).toThrow(/Capture it with a name/);
  });
});
