import { describe, expect, it } from 'vitest';
import {
  convertOpset,
  inline,
  jit,
  LimitError,
  Model,
  nx,
  op,
  optimize,
  spec,
  start,
  toOnnx,
} from '../../src/index.js';
import { translate } from '../../src/translate/index.js';
import { ONE_THREAD, runOnce } from '../support/check.js';

const SCALAR = spec('float32', []);

/** Each wraps one level around `inner`, which it runs once for an `x` above `level`. */
const LEVELS = {
  cond: (x, level, inner) => nx.cond(x.gt(level), inner, () => x),
  foriLoop: (x, level, inner) => nx.foriLoop(0, 1, inner, x),
  scan: (x, level, inner) => nx.scan(() => [inner(), null], x, x.reshape([1]))[0],
  'op.If': (x, level, inner) => op.If(x.gt(level), { then_branch: inner, else_branch: () => x }),
  'op.Loop': (x, level, inner) => op.Loop(1, true, x, { body: (i, go) => [go, inner()] })[0],
};

function nested(wrap, depth, innermost = (x) => x.neg()) {
  const at = (x, level) => (level === depth ? innermost(x) : wrap(x, level, () => at(x, level + 1)));
  return (x) => at(x, 0);
}

/** Nested Ifs from the builder. Without shapes in its branches, a model takes fewer levels of protobuf. */
function built(depth, options = {}, shape = []) {
  const branch = (level) => (g) =>
    (level === depth ? g.bring('x').Neg() : choose(g, level)).vout('float32', shape);
  const choose = (g, level) =>
    g.bring('c').If({ then_branch: branch(level + 1), else_branch: branch(depth) });
  return choose(start(options).vin('x', 'float32', []).vin('c', 'bool', []), 0)
    .vout('float32', [])
    .toOnnx();
}

describe('nesting', () => {
  it.each(Object.entries(LEVELS))(
    'of %s runs at 31 levels, and is refused at 32 and 5,000',
    async (_, wrap) => {
      expect((await runOnce(toOnnx(nested(wrap, 31), [SCALAR]), [50]))[0].item()).toBe(-50);
      expect(() => toOnnx(nested(wrap, 32), [SCALAR])).toThrow(/reads 31 levels/);
      await expect(jit(nested(wrap, 5000), ONE_THREAD)(nx.array(50))).rejects.toThrow(LimitError);
    },
  );

  it('counts the level that a guard adds, and the levels of an inlined model', () => {
    const total = (x, xs) => nx.scan((sum, item) => [sum.add(item), null], x, xs)[0];
    const guarded = (x, xs) => nested(LEVELS.cond, 30, () => total(x, xs))(x);
    expect(toOnnx(guarded, [SCALAR, spec('float32', [3])])).toBeInstanceOf(Model);
    expect(() => toOnnx(guarded, [SCALAR, spec('float32', ['N'])])).toThrow(LimitError);
    const half = toOnnx(nested(LEVELS.cond, 16), [SCALAR]);
    const whole = nested(LEVELS.cond, 16, (x) => inline(half, [x])[0]);
    expect(() => toOnnx(whole, [SCALAR])).toThrow(LimitError);
  });

  it('does not count what leaves no trace in the model', async () => {
    const unused = (x) => (nested(LEVELS.cond, 60)(x), x.neg());
    expect((await runOnce(toOnnx(unused, [SCALAR]), [1]))[0].item()).toBe(-1);
    expect(nested(LEVELS.cond, 200)(nx.array(500)).item()).toBe(-500);
  });

  it('of eager branches past the stack is refused', () => {
    expect(() => nested(LEVELS.cond, 50_000)(nx.array(1e6))).toThrow(LimitError);
  });

  it('of translated loops is refused', () => {
    let body = 's = s / 2 + x;';
    for (let i = 0; i < 32; i++) body = `for (let i = 0; i < n; i++) { ${body} }`;
    const fn = translate((0, eval)(`(x, n) => { let s = x; ${body} return s; }`));
    expect(() => toOnnx(fn, [SCALAR, spec('int32', [])])).toThrow(LimitError);
  });

  it("of the builder's subgraphs is refused", async () => {
    expect((await runOnce(built(31), [2, true]))[0].item()).toBe(-2);
    for (const depth of [32, 5000]) expect(() => built(depth)).toThrow(LimitError);
  });

  it('of a file does not keep it from being read and converted, only from running', async () => {
    const model = Model.fromBytes(built(33, { check: false }).toBytes());
    for (const each of [model, optimize(model), convertOpset(model, 18)])
      await expect(each.run([2, true])).rejects.toThrow(LimitError);
  });

  it('of 32 levels that state no shape runs, as onnxruntime reads it', async () => {
    expect((await runOnce(built(32, { check: false }, null), [2, true]))[0].item()).toBe(-2);
  });
});

describe('a huge size is refused', () => {
  const HUGE = 1e9;
  const traced =
    (fn, ...specs) =>
    () =>
      toOnnx(fn, specs);
  const long = spec('float32', [HUGE]);
  const empty = nx.zeros([1e10, 0]);
  const cyclic = [];
  cyclic.push(cyclic, cyclic);
  const withVector = (fn, length) => traced(fn, spec('float32', [3]), spec('int64', [length]));

  it.each(
    Object.entries({
      unstack: traced((x) => nx.unstack(x), long),
      iteration: traced((x) => [...x], long),
      'eager iteration': () => [...empty],
      split: traced((x) => nx.split(x, HUGE), long),
      'positions of cuts': withVector((x, cuts) => nx.split(x, cuts), HUGE),
      'a shape as a vector': withVector((x, shape) => x.reshape(shape), 1e6),
      'repeats as a vector': withVector((x, counts) => nx.tile(x, counts), 1e6),
      'widths as a vector': withVector((x, widths) => nx.pad(x, widths), 1e6),
      'the order of diff': traced((x) => nx.diff(x, HUGE), spec('float32', ['N'])),
      'the keys of lexsort': traced((x) => nx.lexsort(x), spec('float32', [1e6, 2])),
      toArray: () => empty.toArray(),
      toJSON: () => JSON.stringify(empty),
      'lists that repeat a row': () => nx.array(Array(1e5).fill(Array(1e5).fill(0))),
      'a list that holds itself twice': () => nx.array(cyclic),
      'a list that does so further on': () => nx.array([1, cyclic]),
      'a list of holes': () => nx.stack(new Array(4e9)),
      'an attribute': () => op.Transpose([1], { perm: new Array(4e9) }),
      'an eager array': () => nx.zeros([1e6, 1e6]),
      'an eager scan that collects': () => nx.scan((c) => [c, c], 0, null, { length: HUGE }),
      'mel filters': () => nx.audio.melFilters({ sampleRate: 16_000, nMels: HUGE }),
      'polynomial features': traced((x) => nx.tabular.polynomialFeatures(x), spec('float32', ['N', HUGE])),
      'a translated spread': traced(
        translate((xs) => ((...items) => items[0])(...xs)),
        long,
      ),
    }),
  )('in %s', (_, call) => expect(call).toThrow(LimitError));

  it('but not where it makes nothing', () => {
    expect(nx.diff([1, 2, 3], HUGE).shape).toEqual([0]);
    expect(nx.zeros([2, 0, HUGE]).toArray()).toEqual([[], []]);
  });

  it("while a RangeError of the user's stays one", () => {
    expect(() => toOnnx((x) => x.add(new Float32Array(-1)), [SCALAR])).toThrow(RangeError);
  });
});
