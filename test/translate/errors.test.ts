import { describe, expect, test } from 'vitest';
import { ArgumentError, OnnxArrayError, ShapeError, spec, toOnnx } from 'onnx-array';
import { translate, translateSource, TranslationError } from 'onnx-array/translate';

function errorOf(attempt) {
  try {
    attempt();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

/** The place is marked in the source with `§`. */
function expectRefusal(marked, reason, attempt) {
  const lines = marked.slice(0, marked.indexOf('§')).split('\n');
  const error = errorOf(() => attempt(marked.replace('§', '')));
  expect(error).toBeInstanceOf(TranslationError);
  expect(error.reason).toMatch(reason);
  expect([error.file, error.line, error.column]).toEqual(['<source>', lines.length, lines.at(-1).length + 1]);
  expect(error.hint).not.toBe('');
}

describe('refused at once', () => {
  test.each([
    ['export function f(n: number) {\n  return n < 2 ? 1 : n * §f(n - 1);\n}', /recursion/],
    ['const odd = (n) => n && §even(n - 1);\nexport const even = (n) => !n || odd(n - 1);', /recursion/],
    ['export §async function f(x) { return x; }', /async/],
    ['§class A {}\nexport const f = (x) => new A();', /class/],
    ['export const f = (x) => { §console.log(x); return x; };', /no I\/O/],
    [
      "import { readFileSync } from §'node:fs';\nexport const f = (x) => readFileSync(x);",
      /package "node:fs"/,
    ],
    ['export const f = (x) => x * §rate;', /"rate" is unknown/],
    ['let total = 0;\nexport const f = (x) => (§total += x);', /changes "total"/],
    ['const seen = [];\nexport function f(x) { §seen.push(x); return x; }', /changes "seen"/],
    [
      'let rate = 1;\nexport function set(r) { §rate = r; }\nexport default (x) => x * rate;',
      /changes "rate"/,
    ],
    ['export function f(x) { §try { return x; } catch { return 0; } }', /try/],
    ['export const f = (x) => x +§;', /syntax error/],
    ['export const f = (x) => x * §Date.now();', /clock/],
  ])('%s', (marked, reason) => expectRefusal(marked, reason, translateSource));
});

describe('refused once the inputs are known', () => {
  test.each([
    ["export const f = (x: number) => §x > 0 ? 1 : 'none';", /a number in one case and a string in another/],
    [
      'export function f(x: number) {\n  if (x > 0) §return true;\n  return 2;\n}',
      /a boolean in one case and a number/,
    ],
    ['export const f = (x: number) => x * Math.§random();', /Math.random/],
    ['export const f = (v: number[]) => §v.sort();', /comparator/],
    ['export const f = (row: { age: number }) => row.§height * 2;', /no field "height"/],
    ['export const f = (s: string) => s.§length;', /not a constant/],
    ['export const f = (x: number) => `${§x} m`;', /numbers as text/],
    [
      'const T = [1];\nconst put = (t) => { §t[0] = 2; };\nexport const f = (x: number) => (put(T), x);',
      /outside the function/,
    ],
    [
      'export function f(x: number) { const a = [1], b = [2]; const c = x > 0 ? a : b; §c[0] = 5; return a[0]; }',
      /second name/,
    ],
    [
      'export function f(v: number[]) { const m = new Array(v.length).fill([0]); §m[0][0] = 1; return m; }',
      /several places/,
    ],
  ])('%s', (marked, reason) => expectRefusal(marked, reason, (text) => toOnnx(translateSource(text))));
});

test('the message has the place, the line with a caret, and a rewrite', () => {
  const error = errorOf(() => translateSource('export function f(x) {\r\n\treturn x * 税率;\r\n}'));
  expect(error).toBeInstanceOf(OnnxArrayError);
  expect(error.message).toBe(
    '<source>:2:13: the name "税率" is unknown.\n\treturn x * 税率;\n\t           ^\nDeclare it, import it, or make it a parameter.',
  );
});

test('a function value is told to use scope, and may not recurse through it', () => {
  const rate = Math.random();
  expect(errorOf(() => translate((x) => x * rate)).hint).toContain('scope: { rate }');
  const fact = (n) => (n < 2 ? 1 : n * fact(n - 1));
  expect(() => translate(fact)).toThrow(/recursion/);
  expect(() => translate(fact, { scope: { fact } })).toThrow(/recursion/);
  expect(() => translate(class {} as never)).toThrow(/class/);
});

test('bad arguments', () => {
  expect(() => translate('x => x' as never)).toThrow(ArgumentError);
  expect(() => translate(Math.sin)).toThrow(/no source/);
  expect(() => translate((x) => x, { scop: {} } as never)).toThrow(ArgumentError);
  expect(() => translateSource('export const a = (x) => x, b = (x) => x;')).toThrow(/one of: a, b/);
  expect(() => translateSource('export const a = (x) => x;', { name: 'z' })).toThrow(/no function "z"/);
  expect(() => translateSource('')).toThrow(/exports no function/);
  const add = translate((a, b) => a + b);
  expect(() => toOnnx(add, [spec('float32', [2])])).toThrow(/takes 2 arguments/);
  expect(() => toOnnx(add, [spec('float32', [2]), spec('float32', [3])])).toThrow(ShapeError);
});
