import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { afterAll, describe, expect, test } from 'vitest';
import { FileError, inline, jit, nx, op, spec, toOnnx, VerificationError, verify } from 'onnx-array';
import { translate, translateFile, translateSource } from 'onnx-array/translate';
import { ARRAYS } from './corpus/arrays.js';
import { RECORDS } from './corpus/records.js';
import { SCALARS } from './corpus/scalars.js';
import { each, expectMatch } from './harness.js';

const VECTOR = [spec('float32', ['N'])];
const huber = (e) => (Math.abs(e) < 1 ? 0.5 * e * e : Math.abs(e) - 0.5);
const ports = (list) => list.map(({ name, dtype, shape }) => `${name} ${dtype}[${shape}]`);

test('only the translate entry loads ts-morph', () => {
  const loads = (entry) =>
    buildSync({
      entryPoints: [entry],
      bundle: true,
      packages: 'external',
      platform: 'node',
      write: false,
    }).outputFiles[0].text.includes('"ts-morph"');
  expect([loads('src/index.ts'), loads('src/translate/index.ts')]).toEqual([false, true]);
});

describe('a translated function', () => {
  test('broadcasts, eagerly, in jit and inside other functions', async () => {
    const hypot = translate((a, b) => Math.hypot(a, b));
    expect(hypot([[3], [0]], [4, 0]).toArray()).toEqual([
      [5, 3],
      [4, 0],
    ]);
    expect((await jit(hypot)([3, 0], 4)).toArray()).toEqual([5, 4]);
    const model = toOnnx((x) => translate(huber)(x.mul(2)).sum(), VECTOR);
    expect((await model.run([[0.25, 2]])).y.item()).toBe(3.625);
  });

  test('fills out a result that ignores an input', async () => {
    expect((await jit(translate((a, _b) => a))([7], [1, 2, 3])).toArray()).toEqual([7, 7, 7]);
    expect(translate((_x) => 1)([5, 6]).toArray()).toEqual([1, 1]);
  });

  test('takes a batch of arrays', () => {
    expect(
      translate((v) => v.reduce((a, b) => a + b, 0))([
        [1, 2],
        [3, 4],
      ]).toArray(),
    ).toEqual([3, 7]);
    expect(
      translateSource('export const f = (v: number[]) => v.length')([
        [1, 2, 3],
        [4, 5, 6],
      ]).toArray(),
    ).toEqual([3, 3]);
  });

  test('reads its inputs alike at every size', async () => {
    const area = translate((box) => box[2] * box[3]);
    expect(area([[0, 0, 2, 3]]).toArray()).toEqual([6]);
    expect((await verify(area, toOnnx(area, [spec('float32', ['N', 4])]), { sizes: [0, 1, 5] })).runs).toBe(
      6,
    );
    const scaled = translate((v) => v.map((x) => ({ share: x / Math.max(...v) })));
    expect(scaled([]).share.shape).toEqual([0]);
  });

  test('gives numbers the float type of the signature', () => {
    const dtypeFor = (dtype, options?) =>
      toOnnx(translate(huber, options), [spec(dtype, ['N'])]).outputs[0].dtype;
    expect(['float16', 'float32', 'float64', 'uint8'].map((dtype) => dtypeFor(dtype))).toEqual([
      'float16',
      'float32',
      'float64',
      'float64',
    ]);
    expect(dtypeFor('uint8', { float: 'float32' })).toBe('float32');
  });

  test('uses constants, helpers and other translations from its scope', async () => {
    const table = new Map([[1, { k: 10 }]]);
    const config = { offset: new Float32Array([0.5]), twice: (x) => 2 * x };
    const { sqrt } = Math;
    const loss = huber;
    const fn = (x) => (table.get(x)?.k ?? 1) * config.twice(loss(x)) + sqrt(config.offset[0]);
    await expectMatch(fn, [each(1, 2, -0.5)], { scope: { table, config, sqrt, loss: translate(huber) } });
  });

  test('verify compares with the JS original', async () => {
    const fn = translate((v) => ({ scaled: v.map((x) => x / 3), positive: v.every((x) => x > 0) }));
    expect((await verify(fn, toOnnx(fn, VECTOR))).ok).toBe(true);
    const scope = { factor: 3 };
    const factor = Number('2');
    const stale = translate((x) => x * factor, { scope });
    await expect(verify(stale, toOnnx(stale, VECTOR))).rejects.toThrow(VerificationError);
  });
});

describe('whole arrays', () => {
  test('operators mix with nx', async () => {
    const fn = translate((x, y) => {
      const z = x + nx.transpose(y, { axes: [1, 0] });
      return x * z;
    });
    const model = toOnnx(fn, [spec('float32', [1, 2]), spec('float32', [2, 1])]);
    const { y } = await model.run([[[1, 2]], [[-0.3], [0.4]]]);
    expect(y.shape).toEqual([1, 2]);
    expect(Array.from(y.data, (value) => Number(value.toFixed(5)))).toEqual([0.7, 4.8]);
    expect((await verify(fn, model)).ok).toBe(true);
  });

  const x = [
    [1, -2],
    [3, 6],
  ];
  test.each([
    [
      (m) => m - m.mean({ axis: 0 }),
      [
        [-1, -4],
        [1, 4],
      ],
    ],
    [
      (m) => (m > 0 ? m % 4 : op.Neg(m)).T,
      [
        [1, 3],
        [2, 2],
      ],
    ],
    [(m) => nx.sum(m, 1) / m.shape[0], [-0.5, 4.5]],
    [
      (m) => {
        while (nx.max(m) > 1) m = m / 2;
        return m;
      },
      [
        [0.125, -0.25],
        [0.375, 0.75],
      ],
    ],
    [
      (m) => {
        let n = 0;
        m = nx.abs(m);
        while (m > 1) {
          m /= 2;
          n++;
        }
        return n;
      },
      [
        [0, 1],
        [2, 3],
      ],
    ],
    [
      (m) => {
        let s = m;
        for (let i = 0; i < 20; i++) s = s + nx.abs(m) * i;
        return s;
      },
      [
        [191, 378],
        [573, 1146],
      ],
    ],
    [(m) => m.map((row) => nx.sum(row) * 2), [-2, 18]],
    [
      (m) =>
        nx.cond(
          m.sum() > 0,
          () => m * 2,
          () => -m,
        ),
      [
        [2, -4],
        [6, 12],
      ],
    ],
    [
      (m) => {
        const [top] = nx.topk(m, 1);
        return top + nx.topk(m, 1).indices * [10];
      },
      [[1], [16]],
    ],
  ])('%s', async (fn, expected) => {
    const translated = translate(fn);
    expect(translated(x).toArray()).toEqual(expected);
    expect((await toOnnx(translated, [spec('float32', ['N', 2])]).run([x])).y.toArray()).toEqual(expected);
  });

  test('a parameter annotated as a JS array stays one', () => {
    const fn = translateSource('export const f = (v: number[]) => nx.sum(v.slice(1)) + v.length');
    expect(fn([1, 2, 3]).item()).toBe(8);
  });

  test.each([
    "import { nx as np } from 'onnx-array'; export default (v) => np.sum(v) * 2",
    "import * as lib from 'onnx-array'; export default (v) => lib.nx.sum(v) * 2",
  ])('%s', (text) => {
    expect(translateSource(text)([1, 2]).item()).toBe(6);
  });

  test('arrays and models come from scope', async () => {
    const net = toOnnx((v) => v.mul(10), VECTOR);
    const model = toOnnx((v) => {
      const top = v.max();
      return translate((u) => inline(net, [u / top])[0] + 1, { scope: { top, net } })(v);
    }, VECTOR);
    expect((await model.run([[1, 4]])).y.toArray()).toEqual([3.5, 11]);
  });
});

describe('the printed nx source', () => {
  const load = (source) =>
    new Function('nx', source.replace(/^import .*/, '').replace('export default', 'return'))(nx);

  test('reads as nx code', () => {
    expect(translate((x) => (x > 0 ? x : x / 4)).toSource(VECTOR)).toBe(`import { nx } from 'onnx-array';

export default (x0) => {
  const v1 = nx.greater(x0, 0);
  const v2 = nx.divide(x0, 4);
  const v3 = nx.where(v1, x0, v2);
  return v3;
};
`);
  });

  test.each(Object.entries({ ...SCALARS, ...ARRAYS, ...RECORDS }).filter((_, i) => i % 8 === 0))(
    'runs: %s',
    async (_, [fn, ...inputs]) => {
      const translated = (...args) => load(translate(fn).toSource(args))(...args);
      await expectMatch(fn, inputs, { translated, eager: true });
    },
  );

  test('keeps strings and keys as text', () => {
    const [key, text] = ['a: globalThis.hacked = 1, "b', '</script>\u2028`${1}\\'];
    const fn = translate((row) => ({ [key]: row[key] === text }), { scope: { key, text } });
    const source = fn.toSource({ [key]: spec('string', ['N']) });
    expect(source).not.toContain('</script>');
    expect(load(source)({ [key]: nx.array([text, '']) })[key].toArray()).toEqual([true, false]);
  });
});

describe('transformed code', () => {
  test.each(Object.entries({ ...SCALARS, ...ARRAYS, ...RECORDS }).filter((_, i) => i % 3 === 1))(
    'minified: %s',
    async (_, [fn, ...inputs]) => {
      const { code } = transformSync(`result = ${fn}`, { minify: true, target: 'es2019' });
      const minified = new Function(`let result; ${code}; return result`)();
      await expectMatch(fn, inputs, {
        translated: translate(minified),
        eager: true,
      });
    },
  );

  test.each([
    'x => { const g = __name((y) => y * 2, "g"); function h(y) { return y + 1; } __name(h, "h"); return g(h(x)); }',
    'x => (0, __vi_import_0__.nx.add)(x, 1) * 2',
    'x => (0, import_helpers.twice)(x + !0)',
    'function(x) { var y = void 0, z; return z = x + 1, y === void 0 && (z *= 2), z; }',
    '({ method(x) { return 2 * x + 2; } }).method',
  ])('%s', (text) => {
    const fn = new Function(`return ${text}`)();
    expect(translate(fn, { scope: { twice: (y) => 2 * y } })([1, 2]).toArray()).toEqual([4, 6]);
  });
});

describe('sources and files', () => {
  const folder = mkdtempSync(join(tmpdir(), 'translate-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const file = (name, contents) => (writeFileSync(join(folder, name), contents), join(folder, name));

  test('imports are followed, types give the signature, and nothing runs', async () => {
    file(
      'types.ts',
      'interface Person { age: number }\nexport interface Row extends Person { city: "Oslo" | "Rome"; member?: boolean }',
    );
    file('rates.json', '{ "Oslo": 2 }');
    file(
      'tables.ts',
      'throw new Error("ran");\nexport enum Tier { Low, High }\nexport const SQUARES: number[] = [];\nfor (let i = 0; i < 100; i++) SQUARES.push(i * i);',
    );
    file('index.ts', "export * from './tables.js';\nexport { default as rates } from './rates.json';");
    const path = file(
      'features.ts',
      `import fs from 'node:fs';
      import type { Row } from './types';
      import * as shared from './index.js';
      import { Tier } from './tables.ts';
      export const VERSION = 2;
      export function features(row: Row, base = 1) {
        return { square: shared.SQUARES[Math.floor(row.age)], rate: shared.rates[row.city] ?? base, tier: row.member ? Tier.High : Tier.Low };
      }
      fs.rmSync('nothing');`,
    );
    const fn = translateFile(path);
    const model = toOnnx(fn);
    expect(ports(model.inputs)).toEqual(['age float32[N]', 'city string[N]', 'member bool[N]']);
    const out = await model.run({ age: [3, 9], city: ['Oslo', 'Rome'], member: [true, false] });
    expect([out.square, out.rate, out.tier].map((x) => x.toArray())).toEqual([
      [9, 81],
      [2, 1],
      [1, 0],
    ]);
    expect((await verify(fn, model)).ok).toBe(true);
  });

  test.each([
    'let g = (x) => x; g = (x) => 3 * x; g.label = "triple"; export default (x) => g(x);',
    'const T = [1]; const triple = (t) => ((t[0] *= 3), t); const same = triple(T); export default (x) => T[0] * x;',
    'const T = [1]; function triple(t) { t[0] *= 3; } triple(T); console.log(T); export default (x) => T[0] * x;',
    'const T = [[1]]; for (const row of T) row[0] = 3; export default (x) => T[0][0] * x;',
    'const T = {}; ["a", "b"].forEach((key, i) => { T[key] = 3 * i; }); export default (x) => T.b * x;',
  ])('what a module does as it loads counts: %s', (text) => {
    expect(translateSource(text, { name: 'default' })([2]).toArray()).toEqual([6]);
  });

  test('arrays get axes of their own', () => {
    const fn = translateSource(
      'export const f = (m: number[][], box: [number, number], px: Uint8Array, k: number) => k',
    );
    expect((fn.signature as unknown[]).map(String)).toEqual([
      'float32[m_length,m_1]',
      'float32[2]',
      'uint8[px_length]',
      'float32[]',
    ]);
  });

  const text =
    "const 税率 = 0.5;\r\nexport const größe = (ціна: number, s: string) => (s === 'é' ? ціна * 税率 : 0);\r\n";
  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a BOM', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-16 without a BOM', Buffer.from(text, 'utf16le')],
  ])('%s', (_, bytes) => {
    expect(translateFile(file('text.ts', bytes), { name: 'größe' })([4, 4], ['é', 'e']).toArray()).toEqual([
      2, 0,
    ]);
  });

  test('a legacy code page, a folder and a missing file are errors', () => {
    expect(() =>
      translateFile(file('latin.ts', Buffer.from("\nexport const f = (s) => s === 'é';", 'latin1'))),
    ).toThrow(/latin.ts:2: .* not UTF-8/);
    expect(() => translateFile(folder)).toThrow(FileError);
    expect(() => translateFile(join(folder, 'none.ts'))).toThrow(FileError);
  });
});
