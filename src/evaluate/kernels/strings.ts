/** Operators on text. */
import { DTypeError, LimitError, Tensor } from '../../ir/index.js';
import type { Kernel, Kernels } from '../kernel.js';
import { fullMatcher } from '../regex/match.js';
import { build, generate } from '../storage.js';
import { map } from '../walk.js';

function textsOf(x: Tensor): readonly string[] {
  if (x.dtype === 'string') return x.data as readonly string[];
  throw new DTypeError(`expected strings, not ${x.dtype}. Cast the array to string first.`);
}

/** Without a delimiter, runs of spaces divide the text. As in onnxruntime, the empty string has no parts. */
function split(text: string, delimiter: string, most: number): string[] {
  if (text === '') return [];
  if (delimiter !== '') {
    const parts = text.split(delimiter);
    return parts.length > most ? [...parts.slice(0, most), parts.slice(most).join(delimiter)] : parts;
  }
  const words = [...text.matchAll(/[^ ]+/g)];
  const parts = words.slice(0, most).map(([word]) => word);
  const last = words[words.length - 1];
  if (words.length > most) parts.push(text.slice(words[most].index, last.index + last[0].length));
  return parts;
}

const stringSplit: Kernel = ([x], c) => {
  const [delimiter, most] = [c.string('delimiter', ''), c.int('maxsplit', -1)];
  const rows = textsOf(x).map((text) => split(text, delimiter, most < 0 ? Infinity : most));
  const width = rows.reduce((widest, row) => Math.max(widest, row.length), 0);
  const parts = build('string', [...x.shape, width], (out) =>
    rows.forEach((row, i) => row.forEach((part, j) => (out[i * width + j] = part))),
  );
  return [parts, generate('int64', x.shape, (i) => BigInt(rows[i].length))];
};

/** Character by character, as the C library does it: "ß" has no capital, and a final sigma is not special. */
function changeCase(text: string, upper: boolean): string {
  return text.replace(/[^]/gu, (character) => {
    const changed = upper ? character.toUpperCase() : character.toLowerCase();
    return changed.length === character.length ? changed : character;
  });
}

const stringNormalizer: Kernel = ([x], c) => {
  const action = c.oneOf('case_change_action', ['NONE', 'LOWER', 'UPPER']);
  const key = c.flag('is_case_sensitive') ? String : (text: string) => changeCase(text, false);
  const stopWords = new Set(c.strings('stopwords', []).map(key));
  const kept = textsOf(x).filter((text) => !stopWords.has(key(text)));
  const texts = action === 'NONE' ? kept : kept.map((text) => changeCase(text, action === 'UPPER'));
  return new Tensor('string', [...x.shape.slice(0, -1), texts.length || 1], texts.length > 0 ? texts : ['']);
};

/** The longest string that V8 holds on any platform. */
const MAX_LENGTH = 2 ** 28 - 16;

function joined(a: string, b: string): string {
  if (a.length + b.length > MAX_LENGTH)
    throw new LimitError(`a string cannot be longer than ${MAX_LENGTH} characters.`);
  return a + b;
}

export const stringKernels: Kernels = {
  StringConcat: (inputs) => {
    inputs.forEach(textsOf);
    return map('string', inputs, joined);
  },
  StringSplit: stringSplit,
  StringNormalizer: stringNormalizer,
  RegexFullMatch: ([x], c) => {
    const [texts, matches] = [textsOf(x), fullMatcher(c.string('pattern'))];
    return generate('bool', x.shape, (i) => Number(matches(texts[i])));
  },
};
