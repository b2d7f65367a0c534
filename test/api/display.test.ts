import { PassThrough } from 'node:stream';
import { start as startRepl } from 'node:repl';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { g, nx, spec, start, Tape, toOnnx } from '../../src/index.js';

const jupyter = (value) => value[Symbol.for('Jupyter.display')]();

function chain(length, from = start().vin('X', ['N'])) {
  let link = from;
  for (let i = 0; i < length; i++) link = link.Add(i);
  return link;
}

describe('an array', () => {
  const matrix = nx.arange(4).reshape([2, 2]);
  const shown = 'array([[0, 1],\n       [2, 3]], dtype=int64)';

  it('shows in the REPL and in Jupyter as in NumPy', () => {
    const [input, output] = [new PassThrough(), new PassThrough()];
    const repl = startRepl({ input, output, prompt: '' });
    repl.context.matrix = matrix;
    input.emit('data', 'matrix\n');
    repl.close();
    expect(String(output.read())).toBe(`${shown}\n`);
    expect(jupyter(matrix)).toEqual({ 'text/plain': shown });
  });

  it('shows its type while it is traced', () => {
    let bundle;
    toOnnx((x) => ((bundle = jupyter(x)), x.neg()), [spec('float32', ['N', 4])]);
    expect(bundle).toEqual({ 'text/plain': 'traced(float32[N,4])' });
  });

  it('is cut short if it has many short axes or long strings', () => {
    const shape = Array(16).fill(2);
    expect(inspect(nx.zeros(shape))).toBe(`array([...], shape=[${shape}], dtype=float32)`);
    expect(inspect(nx.zeros([8, 8, 8, 8]))).toContain('[0., 0., 0., ..., 0., 0., 0.]');
    const text = inspect(nx.array(['😀'.repeat(10_000), `a${'😀'.repeat(10_000)}`]));
    expect(text.length).toBeLessThan(600);
    expect(text.isWellFormed()).toBe(true);
  });
});

describe('a model', () => {
  it('shows whole if it is small', () => {
    const model = chain(3).vout().toOnnx();
    expect(inspect(model)).toBe(model.toString());
    expect(jupyter(model)['text/plain']).toBe(model.toString());
    expect(model._toMime()).toEqual(jupyter(model));
  });

  it.each([24, 45, 46, 47, 3000])('fits a screen with %i nodes, and says what it leaves out', (length) => {
    const model = chain(length).rename('Y').vout().toOnnx();
    const lines = inspect(model).split('\n');
    expect(lines.length).toBeLessThanOrEqual(50);
    expect(lines[1]).toContain('X: float32[N]');
    expect(lines[2]).toBe(`  ... ${length} constants`);
    expect(lines.at(-1)).toMatch(/^Outputs: Y: float32\[N\]\. .*toString/);
    const hidden = Number(/(\d+) more lines/.exec(lines.join('\n'))?.[1] ?? 0);
    expect(lines.filter((line) => line.includes('= Add(')).length + hidden).toBe(length);
    expect(jupyter(model)['text/html'].split('\n').length).toBeLessThanOrEqual(500);
  });

  it('is cut short if its bulk is in a branch or an attribute', () => {
    const branches = { then_branch: chain(500, g().v('X')).vout(), else_branch: g().v('X').vout() };
    const branching = start().vin('X', ['N']).vin('C', 'bool', []).If(branches).vout().toOnnx();
    expect(inspect(branching).split('\n').length).toBeLessThanOrEqual(50);
    const wordy = start()
      .Constant({ value_string: 'a'.repeat(100_000) })
      .vout()
      .toOnnx();
    expect(inspect(wordy).length).toBeLessThan(500);
  });

  it('keeps names as text', () => {
    const name = '</pre><img src=x onerror="alert(1)">&\x1b[2J';
    const bundle = jupyter(start({ name }).vin(name, [name]).Neg().vout().toOnnx());
    const tags = Array.from(bundle['text/html'].matchAll(/<(\/?\w+)/g), ([, tag]) => tag);
    expect(tags).toEqual(['details', 'summary', 'code', '/code', '/summary', 'pre', '/pre', '/details']);
    expect(bundle['text/html'] + bundle['text/plain']).not.toContain('\x1b');
  });
});

it("shows a tape's value as its name and type", () => {
  expect(inspect(new Tape().input('X', 'int64', ['N', 2]))).toBe('X: int64[N,2]');
});
