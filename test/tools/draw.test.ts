import { instance } from '@viz-js/viz';
import { describe, expect, it } from 'vitest';
import { ArgumentError, draw, LimitError, spec, start, toOnnx } from '../../src/index.js';
import { printable } from '../../src/ir/index.js';
import {
  AWKWARD,
  awkwardModel,
  chainModel,
  CONTROL,
  controlModel,
  paddleClassifier,
  silero,
} from './models.js';

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"' };
const textsOf = (svg) =>
  Array.from(svg.matchAll(/<text[^>]*>([^<]*)<\/text>/g), ([, text]) =>
    text
      .replace(/&(#?)(\w+);/g, (_, hash, name) => (hash ? String.fromCodePoint(name) : ENTITIES[name]))
      .trim(),
  );

describe('draw', () => {
  it('frames subgraphs, shows captured values, and folds constants', async () => {
    const { objects, edges } = (await instance()).renderJSON(await draw(controlModel(), { format: 'dot' }));
    const titled = (title) => objects.filter(({ label }) => label?.includes(`>${title}<`));
    const [branch] = titled('then_branch');
    expect(branch.nodes.map((i) => /<b>(.*?)</.exec(objects[i].label)[1]).sort()).toEqual([
      'Neg',
      'X',
      'negated',
    ]);
    expect(titled('Less')[0].label).toContain('B = 0');
    expect(titled('function local.Leaky')).toHaveLength(1);
    const into = edges.filter(({ head }) => head === titled('If')[0]._gvid);
    expect(into.map(({ style, label }) => style ?? label.trim()).sort()).toEqual([
      'bool[]',
      'dashed',
      'dashed',
    ]);
  });

  it('says which input an arrow is where the order matters', async () => {
    const model = start().vin('P', [2]).vin('Q', [1]).Sub('P').vout().toOnnx();
    expect(textsOf(await draw(model))).toEqual(expect.arrayContaining(['A float32[1]', 'B float32[2]']));
  });

  it.each([
    ['PaddleOCR', paddleClassifier, 'Softmax'],
    ['Silero', silero, 'LSTM'],
  ])('lays out %s', async (_, load, operator) => {
    const texts = textsOf(await draw(load()));
    expect(texts).toContain(operator);
    expect(texts).not.toContain('Constant');
  });

  it.each(AWKWARD)('keeps %j as text', async (text) => {
    const model = awkwardModel(text);
    const svg = await draw(model);
    expect(textsOf(svg)).toContain(printable(text));
    expect(new Set(svg.match(/(?<=<)\w+/g))).toEqual(
      new Set(['svg', 'g', 'title', 'polygon', 'path', 'text']),
    );
    expect(svg).not.toMatch(CONTROL);
    const mermaid = await draw(model, { format: 'mermaid' });
    const labels = Array.from(mermaid.matchAll(/"([^"]*)"/g), ([, label]) =>
      label.replace(/<\/?b>|<br\/>/g, '\n'),
    );
    expect(labels.join('').replace(/#\d+;/g, '')).not.toMatch(/[<>`$%&*\\#;']|__/);
    expect(labels[0].split('\n')[1].replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code))).toBe(
      printable(text),
    );
    expect(mermaid.split('\n')).toHaveLength(
      (await draw(awkwardModel('a'), { format: 'mermaid' })).split('\n').length - (text.length > 12 ? -1 : 0),
    );
  });

  it('names a value at both ends where its arrows would be too long', async () => {
    const texts = textsOf(await draw(chainModel(150, (x) => x.Mul('X'))));
    expect(texts).toEqual(expect.arrayContaining(['gives X', 'reads X']));
  });

  it('refuses an SVG past its limit, but not DOT', async () => {
    const model = chainModel(2001);
    await expect(draw(model)).rejects.toThrow(LimitError);
    expect((await draw(model, { format: 'dot' })).match(/ -> /g)).toHaveLength(2002);
    await expect(draw(model, { format: 'png' })).rejects.toThrow(ArgumentError);
  });
});

it('cuts a long constant between its numbers', async () => {
  const numbers = [1.9097705, 1.3892863, 1.4721061, 0.71409863];
  const dot = await draw(
    toOnnx((x) => x.sub(numbers), [spec('float32', ['N', 4])]),
    { format: 'dot' },
  );
  const shown = dot
    .match(/\d\.\d+/g)
    .map(Number)
    .filter((number) => !Number.isInteger(number * 100));
  expect(dot).toMatch(/, …, /);
  expect(numbers).toEqual(expect.arrayContaining(shown));
});
