/** No argument is ignored: every function and method is tried, by enumeration. */
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { samplesOf } from '../../../scripts/nx-page/samples.js';
import { parametersFor } from '../../../src/api/calls/parameters.js';
import { POSITIONAL } from '../../../src/api/calls/positional.js';
import { ArgumentError, DTypeError, NDArray, nx, OnnxArrayError } from '../../../src/index.js';
import { arrayOf, evaluate, readCases } from '../../numpy/cases.js';

function functionsOf(module, prefix = '') {
  return Object.entries(module).flatMap(([key, member]) => {
    if (typeof member === 'object' && member !== null) return functionsOf(member, `${prefix}${key}.`);
    if (typeof member !== 'function' || key === 'NDArray') return [];
    return [[prefix + key, (...args) => module[key](...args)]];
  });
}

const FUNCTIONS = new Map(functionsOf(nx));
const CASES = readdirSync('test/numpy')
  .filter((file) => file.endsWith('.jsonl'))
  .flatMap((file) => readCases(`test/numpy/${file}`));

const m = nx.array([
  [1, 2, 3],
  [4, 5, 7],
]);
const counts = m.astype('int32');
const WRITTEN = {
  canCast: ['int8', 'int16'],
  promoteTypes: ['int8', 'int16'],
  isdtype: ['int8', 'integral'],
  broadcastShapes: [[2], [1]],
  iinfo: ['int8'],
  'tabular.fitKBinsDiscretizer': [m],
  // With their defaults these make large arrays.
  'audio.padOrTrim': [m, 4],
  ...Object.fromEntries(
    ['stft', 'spectrogram', 'melSpectrogram', 'logMelSpectrogram', 'mfcc'].map((name) => [
      `audio.${name}`,
      [m, { nFft: 4, ...(/mel|mfcc/i.test(name) && { sampleRate: 8000, nMels: 2 }) }],
    ]),
  ),
};

/** Lists of arguments, of which some may not suit the function. */
function* candidates(name) {
  if (name in WRITTEN) yield WRITTEN[name];
  for (const { expr, inputs } of CASES.filter(({ expr }) => expr.call === name)) {
    const [args, options] = [expr.args, Object.entries(expr.options ?? {})].map((part) =>
      evaluate(part, inputs.map(arrayOf)),
    );
    yield options.length > 0 ? [...args, Object.fromEntries(options)] : args;
  }
  for (const { signature, call } of samplesOf(
    [name],
    (...args) => Object.assign(args, { transform: () => args }),
    false,
  )) {
    const [{ dtype, shape }] = signature;
    const sizes = shape.map((size) => (typeof size === 'number' ? size : 4));
    const x = nx
      .arange(sizes.reduce((a, b) => a * b))
      .add(1)
      .reshape(sizes)
      .astype(dtype);
    yield call(x);
  }
}

function works(call) {
  try {
    call();
    return true;
  } catch (error) {
    if (error instanceof OnnxArrayError) return false;
    throw error;
  }
}

const found = new Map();

function validArguments(name) {
  if (found.has(name)) return found.get(name);
  for (const args of candidates(name))
    if (works(() => FUNCTIONS.get(name)(...args))) return found.set(name, [...args]).get(name);
  throw new Error(`nx.${name} needs a sample call.`);
}

/** A result as plain data. A fitted transformer is its statistics. */
const plain = (result) =>
  JSON.stringify(result, function (key, value) {
    const own = this[key];
    return own instanceof NDArray
      ? [own.dtype, own.shape, value]
      : typeof own === 'bigint'
        ? `${own}`
        : value;
  });

function outcome(call) {
  try {
    return plain(call());
  } catch (error) {
    if (error instanceof OnnxArrayError) return error.name;
    throw error;
  }
}

/** Operands that are objects, of which there may be any number. */
const TAKES_OBJECTS = ['cond', 'slice'];

describe.each([...FUNCTIONS])('nx.%s', (name, call) => {
  it('refuses what it does not take', () => {
    const { most, positional, options } = parametersFor(name);
    const args = validArguments(name);
    const operands = most === Infinity ? args : Array.from({ length: most }, (_, i) => args[i]);
    const filled = [...operands, ...positional.map(() => undefined)];
    if (!TAKES_OBJECTS.includes(name)) {
      const given = args.length < operands.length ? operands : args;
      expect(() => call(...given, { bogus: 1 })).toThrow(OnnxArrayError);
    }
    if (TAKES_OBJECTS.includes(name)) return;
    expect(() => call(...operands, { bogus: 1 })).toThrow(/no option "bogus".*It takes \(/);
    if (most === Infinity) return;
    expect(() => call(...filled, { bogus: 1 })).toThrow(ArgumentError);
    for (const surplus of [0, 7, 'x', true, [1], m])
      expect(() => call(...filled, surplus)).toThrow(/one too many/);
    for (const [option, kinds] of Object.entries(options)) {
      const wrong = kinds === 'any' ? [] : [kinds === 'boolean' ? 'no' : true];
      for (const value of wrong)
        expect(() => call(...operands, { [option]: value })).toThrow(`${option} must be`);
    }
  });
});

/** A value for each option that may be given by position. */
// prettier-ignore
const VALUES = {
  axis: 0, dtype: 'float64', axes: [1, 0], order: 'F', k: 1, m: 3, decimals: 1, rtol: 0.1, atol: 0.1, kind: 'stable',
  default: 0, stop: 9, step: 2, minlength: 9, casting: 'no', min: 2, max: 4, ddof: 1, offset: 1, axis1: 1, axis2: 0, n: 2,
  num: 3, bins: 2, range: [0, 9], left: 0, right: 1, period: 9, base: 2, nan: 1, posinf: 2, neginf: 3, length: 4,
  side: 'right', dx: 2, s: [2, 2], norm: 'ortho', d: 2, ord: 1, separator: ' ', maxsplit: 1, nFft: 4, nMels: 4,
  sampleRate: 8000, frameLength: 2, hopLength: 1, ref: 2, layout: 'HWC', interpolation: 'nearest', mean: 1, std: 2,
  stride: 1, padding: 1, dilation: 1, groups: 1, blank: 1, alpha: 2, approximate: 'tanh', negativeSlope: 2,
  iouThreshold: 0.1, nBins: 2, strategy: 'median', featureRange: [1, 2], degree: 3, mode: 'wrap', spacing: 2,
  categories: [['a', 'b']], keepdims: true,
};

const places = nx.zeros([2, 3], 'int64');
/** Operands and values for the functions that the usual ones do not suit. */
const SUITED = [
  [/^concat/, [[m, m]]],
  [/^append$/, [m, m]],
  [/^squeeze$/, [m.expandDims(0)]],
  [/^takeAlongAxis$/, [m, places]],
  [/^putAlongAxis$/, [m, places, 9]],
  [/^scatterAdd$/, [m, [0], 9]],
  [/cross$/, [m.T, m.T.square()]],
  [/^(transpose|permuteDims|fft\.i?r?fftn)$/, [m]],
  [
    /^(convolve|correlate)$/,
    [
      [1, 2, 3],
      [4, 5],
    ],
    { mode: 'same' },
  ],
  [/^(update|with)$/, [m, [0], 9], { mode: 'add' }],
  [/^bincount$/, [[0, 1]], { weights: [3, 4] }],
  [/^(cov|corrcoef)$/, [m], { y: m.square() }],
  [/^topk$/, [m, 1]],
  [/^trapezoid$/, [m], { x: m.square() }],
  [/^audio\.istft$/, [nx.ones([3, 2])]],
  [/^audio\.frames$/, [m], { hopLength: 1 }],
  [/^audio\.mel(Spectrogram|Filters)$/, undefined, { nFft: 4, nMels: 2 }],
  [/^nn\.conv/, undefined, { bias: [1, 2] }],
];

describe.each(Object.entries(POSITIONAL))('nx.%s by position', (name, positional) => {
  it('is as by name, with options after it, and never with two values', () => {
    const { most, options, neutral } = parametersFor(name);
    const call = FUNCTIONS.get(name);
    const [args, own] = SUITED.find(([names]) => names.test(name))?.slice(1) ?? [];
    const operands = args ?? Array.from({ length: most }, (_, i) => validArguments(name)[i]);
    const values = { ...VALUES, ...own };
    const valueOf = (option) =>
      neutral[option]?.[0] ?? values[option] ?? (options[option] === 'boolean' ? true : 2);
    const flags = Object.keys(options).filter(
      (option) =>
        option in (own ?? {}) ||
        option === 'dtype' ||
        (options[option] === 'boolean' && option !== 'countIncludePad'),
    );
    for (let count = 1; count <= positional.length; count++) {
      const given = positional.slice(0, count);
      const named = (names) => Object.fromEntries(names.map((option) => [option, valueOf(option)]));
      const rest = named(flags.filter((option) => !given.includes(option)));
      const byName = outcome(() => call(...operands, { ...named(given), ...rest }));
      expect(outcome(() => call(...operands, ...given.map(valueOf), rest))).toBe(byName);
      if (count === 1) expect(byName).not.toMatch(/Error$/);
      if (!(given.at(-1) in options)) continue;
      const repeating = (again) => () => call(...operands, ...given.map(valueOf), { ...again, ...rest });
      expect(outcome(repeating(named(given.slice(-1))))).toBe(byName);
      expect(repeating({ [given.at(-1)]: 'another' })).toThrow('given twice');
    }
  });
});

it('gives the recorded result of NumPy with the first option by position', () => {
  const movable = CASES.filter(({ expr }) => {
    const first = POSITIONAL[expr.call]?.[0];
    return first in (expr.options ?? {}) && expr.args.length === parametersFor(expr.call).most;
  });
  expect(movable.length).toBeGreaterThan(300);
  for (const { expr, inputs } of movable) {
    const { [POSITIONAL[expr.call][0]]: first, ...options } = expr.options;
    const moved = { ...expr, args: [...expr.args, first], options };
    const arrays = inputs.map(arrayOf);
    expect(plain(evaluate(moved, arrays)), JSON.stringify(moved)).toBe(plain(evaluate(expr, arrays)));
  }
});

it('reads each position as NumPy does', () => {
  const ours = { M: 'm', aMin: 'min', aMax: 'max' };
  const known = readCases('test/api/nx/signatures.jsonl').filter(([name]) => name in POSITIONAL);
  expect(known.length).toBeGreaterThan(100);
  const differing = known.filter(([name, theirs]) =>
    // Past NumPy's last position there is nothing to misread.
    theirs
      .slice(parametersFor(name).most)
      .slice(0, POSITIONAL[name].length)
      .some((each, i) => (ours[each] ?? each) !== POSITIONAL[name][i]),
  );
  // `cross` refuses a position where the two readings differ.
  expect(differing.map(([name]) => name)).toEqual(['cross']);
});

const METHODS = Object.entries(Object.getOwnPropertyDescriptors(NDArray.prototype))
  .filter(([name, { value }]) => typeof value === 'function' && !['constructor', 'toJSON'].includes(name))
  .map(([name]) => name);

it.each(METHODS)('x.%s refuses what it does not take', (name) => {
  const x = name === 'item' ? nx.array(1) : counts.reshape([1, 6]);
  const args = [[], [x], [x.T], [0], [0, 1], [[1, 6]], ['int8'], [0, 0]].find(
    (list) => (name !== 'reshape' || list.length > 0) && works(() => x[name](...list)),
  );
  expect(args).toBeDefined();
  expect(() => x[name](...args, { bogus: 1 })).toThrow(name === 'slice' ? OnnxArrayError : ArgumentError);
  expect(() => x[name](...args, ...Array(5).fill(undefined), 7)).toThrow(OnnxArrayError);
});

describe('arguments that were once dropped', () => {
  it('are honoured', () => {
    expect(nx.std(m, 0, { ddof: 1 }).toArray()).toEqual(
      [2.121, 2.121, 2.828].map((v) => expect.closeTo(v, 3)),
    );
    expect(m.sum(1, { keepdims: true }).toArray()).toEqual([[6], [16]]);
    const [a, b] = [200, 100].map((value) => nx.array(value, 'uint8'));
    expect(nx.add(a, b, { dtype: 'int32' }).item()).toBe(300);
    expect(a.add(b, { dtype: 'int32' }).item()).toBe(300);
    expect(nx.average(m, 0, [1, 3]).toArray()).toEqual([3.25, 4.25, 6]);
    const turned = nx.array([1, 5, 4, 3, 2, 7], { shape: [3, 2] });
    expect(plain(nx.reshape(m, [3, 2], { order: 'F' }))).toBe(plain(turned));
    expect(plain(m.reshape(3, 2, { order: 'F' }))).toBe(plain(turned));
    expect(plain(m.transpose(1, 0))).toBe(plain(m.T));
    expect(nx.isin([1, 2], [1], true).toArray()).toEqual([true, false]);
  });

  it('or refused with a remedy', () => {
    expect(() => nx.divide(m, m, { where: m.gt(2) })).toThrow(/nx\.where/);
    expect(() => nx.add(m, m, { out: m })).toThrow(/immutable/);
    expect(() => nx.add(m, m, m)).toThrow(/immutable/);
    expect(() => nx.unique(m, { return_counts: true })).toThrow('Write returnCounts');
    expect(() => nx.sum(m, 0, true)).toThrow('dtype must be a string');
    expect(() => nx.max(m, m)).toThrow('axis must be a number or a list, not float32[2,3]');
    expect(() => nx.max(m, { where: m.gt(2) })).toThrow('where needs initial');
    expect(() => nx.sum(m, { where: m })).toThrow(DTypeError);
    expect(() => nx.var(m, { ddof: 1, correction: 2 })).toThrow('Give either');
    expect(() => nx.mean(m, 0, 'int32')).toThrow('float type');
    expect(() => nx.softmax(2, 5)).toThrow('out of range');
    expect(() => nx.gradient(m, 2, 1)).toThrow('one too many');
    expect(() => nx.nanToNum(m, 5)).toThrow('copy can only be');
    expect(() => nx.random.uniform(0, 1, [3])).toThrow('It takes (shape?, options?)');
    expect(() => nx.cross(nx.eye(3), nx.eye(3), 0)).toThrow('{ axis: 0 }');
    expect(() => nx.sort(m, { kind: 'best' })).toThrow(ArgumentError);
    expect(() => nx.histogram(m, 2, [0, 1, 2])).toThrow(ArgumentError);
    expect(() => nx.tabular.fitStandardScaler(m).transform(m, { bogus: 1 })).toThrow(ArgumentError);
  });

  it("follow NumPy's casting rule", () => {
    expect(() => nx.add(m, m, { dtype: 'int32' })).toThrow(/'same_kind'.*float32.*int32/);
    expect(() => nx.add(counts, 0.5, { dtype: 'int32' })).toThrow(DTypeError);
    expect(() => nx.add(counts, counts, { dtype: 'uint32' })).toThrow(DTypeError);
    expect(() => nx.add(counts, m, { casting: 'no' })).toThrow(DTypeError);
    expect(() => nx.sqrt(counts, { dtype: 'int32' })).toThrow(/cannot give int32/);
    expect(() => nx.less(m, m, { dtype: 'float32' })).toThrow(/cannot give float32/);
    expect(nx.add([16777217], 1, { dtype: 'int32' }).toArray()).toEqual([16777218]);
  });

  it('are let through where they change nothing', () => {
    expect(plain(nx.add(m, m, { out: null, where: true, order: 'K' }))).toBe(plain(m.add(m)));
    expect(plain(nx.abs(m, null, undefined))).toBe(plain(m));
    expect(plain(m.astype('int32', { copy: false }))).toBe(plain(counts));
    expect(m.sum({ keepdims: 1 }).shape).toEqual([1, 1]);
  });
});

describe('as a callback', () => {
  const list = [m, m.neg(), m.mul(2)];

  // Random results differ, and with their defaults the spectra take seconds.
  const unary = [...FUNCTIONS.keys()].filter(
    (name) => parametersFor(name).least <= 1 && !/^random|^audio\.(?!hzToMel|powerToDb)/.test(name),
  );

  it.each(unary)('nx.%s gets only the item', (name) => {
    const fn = name.split('.').reduce((owner, key) => owner[key], nx);
    const [item] = validArguments(name);
    const expected = outcome(() => [item, item].map((x) => fn(x)));
    expect(outcome(() => [item, item].map(fn))).toBe(expected);
    expect(outcome(() => Array.from([item, item], fn))).toBe(expected);
  });

  it('reduces, flattens and transforms', () => {
    expect(plain(list.reduce(nx.add))).toBe(plain(m.mul(2)));
    expect(plain(list.reduceRight(nx.maximum, 0))).toBe(plain(m.mul(2)));
    expect([[2], [3]].map(nx.random.normal)[1].shape).toEqual([3]);
    expect(list.reduce(nx.append).shape).toEqual([18]);
    expect(list.flatMap(nx.unstack)).toHaveLength(6);
    expect(list.map(nx.sum).map(Number)).toEqual([22, -22, 44]);
    expect([2, 2, 2].map(nx.pow).map(Number)).toEqual([1, 2, 4]);
    expect(Float32Array.of(-1, NaN).map(nx.abs)).toEqual(Float32Array.of(1, NaN));
    const { transform } = nx.tabular.fitMinMaxScaler(m);
    expect(plain(list.map(transform)[1])).toBe(plain(transform(list[1])));
  });

  it('is not mistaken for a call that only looks like one', () => {
    const { clip, sum, cbrt } = nx;
    expect(clip(1, 0, [1, 0.5]).toArray()).toEqual([1, 0.5]);
    expect(sum(m, 0).toArray()).toEqual([5, 7, 10]);
    expect(() => cbrt(m, 7)).toThrow('one too many');
    expect(() => cbrt(m, 0, [m.neg()])).toThrow('one too many');
    expect(() => nx.cbrt(m, 0, [m])).toThrow('one too many');
  });
});
