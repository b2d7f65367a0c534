import { expect, it } from 'vitest';
import { ArgumentError, LimitError } from '../../src/ir/index.js';
import { agrees, compute, draws, tensor } from './harness.js';

const TEXTS = tensor('string', [
  ...['', 'a', 'A', 'b', 'ab', 'aab', 'abab', 'aaa', 'a b', 'a\nb', 'a\n', '\n', '\r', '\v', '\u00a0', ' '],
  ...['1', '12', '-', ']', '^', '{', 'a{,2}', '.', 'a.b', '\\', '_', 'é', 'É', 'α', '😀', '😀😀', '\u212a'],
]);

const ATOMS =
  String.raw`a b A . \. \d \D \s \S \w \W \b \B ^ $ \A \z \n \x61 \x{1F600} \141 \pL \PL \p{Lu} \p{Greek}
  \p{^Greek} [ab] [^a] [a-z] []a] [^]a] [a-] [\d-] [\D\s] [^\W_] [[:alpha:]] [[:^space:]] [[:punct:]] \Qa.\E 😀 é { ] k`.split(
    /\s+/,
  );

const matches = (pattern, ...texts) => compute('RegexFullMatch', [tensor('string', texts)], { pattern });

it('matches as RE2 does, on each kind of atom', async () => {
  for (const pattern of [
    ...ATOMS,
    '',
    'a{,2}',
    'a|',
    '(?P<x>a)b',
    '(?i)a(?-i)b',
    '(a(?i))a',
    '(?m)a$\\n^b',
  ]) {
    await agrees('RegexFullMatch', [TEXTS], { pattern });
  }
});

it('matches as RE2 does, on random patterns', async () => {
  const d = draws(1);
  const repeat = () => d.pick('', '', '*', '+', '?', '*?', '{2}', '{0,2}', '{1,}', '{2,}');
  const piece = (depth) =>
    (depth > 0 && d.int(0, 1)
      ? `(${d.pick('', '?:', '?i:', '?s:', '?m:')}${choice(depth - 1)})`
      : d.pick(...ATOMS)) + repeat();
  const choice = (depth) =>
    d.list(d.int(1, 2), () => d.list(d.int(1, 2), () => piece(depth)).join('')).join('|');
  for (let i = 0; i < 400; i++) await agrees('RegexFullMatch', [TEXTS], { pattern: choice(2) });
});

it('finishes on a pattern that backtracking never would', () => {
  expect(matches('(a+)+b', 'a'.repeat(20_000), `${'a'.repeat(20_000)}b`)).toEqual([0, 1]);
});

it.each(
  String.raw`(?=a) (?<!a)b (a)\1 (a a) [a [b-a] *a a** a{3,2} a{1001} \p{Nope} [[:nope:]] \q a\ \u0061`.split(
    ' ',
  ),
)('refuses %s', (pattern) => expect(() => matches(pattern, 'a')).toThrow(ArgumentError));

it('refuses patterns that are too large or too deep', () => {
  expect(() => matches('((a{1000}){1000}){1000}', 'a')).toThrow(LimitError);
  expect(() => matches('('.repeat(100_000), 'a')).toThrow(/nest too deeply/);
});
