import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  draw,
  inline,
  Model,
  named,
  nx,
  op,
  optimize,
  RunError,
  spec,
  start,
  toOnnx,
} from '../../src/index.js';
import { nodesUnder } from '../../src/trace/index.js';
import { runOnce } from '../support/check.js';

const rows = [spec('float32', ['N', 4])];
const namesIn = (model) => nodesUnder(model.ir.graph).map((node) => node.name);
const layer = (x) => nx.tanh(nx.exp(x));

describe('a node is named', () => {
  it.each([
    ['after its call', (x) => nx.exp(nx.exp(x)), ['exp/Exp', 'exp_1/Exp']],
    ['after its operator alone, if that is the call', (x) => op.Erf(op.Erf(x)), ['Erf', 'Erf_1']],
    [
      'after a kit, not the calls inside it',
      (x) => nx.nn.linear(x, nx.eye(4).add(1)),
      [expect.stringMatching(/^nn.linear\/\w+$/)],
    ],
    [
      'within the scopes of named',
      named('net', (x) => named('block', layer)(named('block', layer)(x))),
      ['net/block/exp/Exp', 'net/block/tanh/Tanh', 'net/block_1/exp/Exp', 'net/block_1/tanh/Tanh'],
    ],
  ])('%s', (_, fn, names) => {
    expect(namesIn(Model.fromBytes(toOnnx(fn, rows).toBytes()))).toEqual(names);
  });

  it('for the guard that it belongs to', () => {
    expect(namesIn(toOnnx((x) => x.argmax(1), rows))).toContain('argmax/nan_guard/If');
  });

  it('within the branch or loop that holds it', () => {
    const fn = (x) =>
      nx.cond(
        x.sum().gt(0),
        () => nx.exp(x),
        () => nx.sin(x),
      );
    expect(namesIn(toOnnx(fn, rows))).toEqual(
      expect.arrayContaining(['cond/If', 'cond/exp/Exp', 'cond/sin/Sin']),
    );
  });

  it("after an inlined model's own name for it", () => {
    const net = toOnnx(layer, rows);
    const model = toOnnx(
      named('backbone', (x) => inline(net, [x])[0]),
      rows,
    );
    expect(namesIn(model)).toEqual(['backbone/inline/exp/Exp', 'backbone/inline/tanh/Tanh']);
    expect(namesIn(optimize(model))).toEqual(namesIn(model));
  });

  it("so that a runtime's error leads back to the source", async () => {
    const model = toOnnx(
      named('head', (x) => x.reshape([3, 4])),
      rows,
    );
    await expect(runOnce(model, [nx.ones([2, 4])])).rejects.toThrow(RunError);
    await expect(runOnce(model, [nx.ones([2, 4])])).rejects.toThrow('head/reshape/Reshape');
  });
});

it('leaves a named function as it is outside a trace, and refuses a bad name', () => {
  expect(named('f', (a, b) => a + b)(1, 2)).toBe(3);
  expect(() => named('', layer)).toThrow(ArgumentError);
});

it('prints an element type by its name', async () => {
  const model = start().vin('X').Cast({ to: 'int64' }).vout().toOnnx();
  expect(`${model}`).toContain('Cast(X, to=int64)');
  expect(await draw(model, { format: 'dot' })).toContain('to = int64');
});

describe('a drawing', () => {
  const model = toOnnx(
    (x) => named('head', (y) => y.argmax(1))(named('body', (y) => layer(layer(y)))(x)),
    rows,
  );
  const dot = (options) => draw(model, { format: 'dot', ...options });
  const arrows = (text) => text.match(/->/g).length;

  it('collapses a scope, with its branches', async () => {
    const text = await dot({ collapse: 'head' });
    expect(text).toMatch(/head.*\d+ nodes/);
    expect(text).not.toMatch(/ArgMax|then_branch/);
    expect(arrows(text)).toBe(6);
    expect(arrows(await dot({ collapse: 1 }))).toBe(3);
    expect(await dot({ collapse: ['body', 'head'] })).toBe(await dot({ collapse: 1 }));
  });

  it('focuses on the neighbours of a value', async () => {
    const text = await dot({ focus: 'tanh', radius: 1 });
    expect([text.match(/\b(Exp|Tanh)\b/g), arrows(text)]).toEqual([['Exp', 'Tanh', 'Exp'], 2]);
    expect(text).toContain('1 more beyond');
  });

  it.each([
    [{ collapse: 'neck' }, /no scope neck. The first scopes are: body, head/],
    [{ focus: 'nothing' }, /value called nothing/],
    [{ radius: 2 }, /needs the option focus/],
  ])('refuses %j', (options, message) => expect(dot(options)).rejects.toThrow(message));
});
