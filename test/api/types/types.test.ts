import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { DTYPES } from '../../../src/api/array/dtypes.js';
import { nx, OnnxArrayError } from '../../../src/index.js';

const here = (name) => resolve('test/api/types', name);
const usage = readFileSync(here('usage.ts'), 'utf8');

/** The names that the table of exact types lists, by kind. */
const kinds = Object.fromEntries(
  Array.from(
    /interface Kinds \{([^}]*)/
      .exec(readFileSync('src/api/types/functions.ts', 'utf8'))[1]
      .matchAll(/(\w+):([^;]*);/g),
    ([, kind, names]) => [kind, names.match(/\w+/g)],
  ),
);

const arrays = Object.fromEntries(
  DTYPES.flatMap((dtype) => [
    [dtype, nx.ones([2, 1, 3], dtype === 'string' ? 'int8' : dtype).astype(dtype)],
    [`${dtype}Column`, nx.ones([4, 1], dtype === 'string' ? 'int8' : dtype).astype(dtype)],
  ]),
);

const REDUCTIONS = [
  '0',
  '-1',
  '[0, 2]',
  '{ axis: 1 }',
  '{ axis: [-3], keepdims: true }',
  '{ keepdims: true }',
  'null',
  '1, { keepdims: true }',
  '[0, -1], { keepdims: false }',
  'null, { keepdims: true }',
  "0, 'float64'",
  "-1, 'float64', { keepdims: true }",
  "1, { dtype: 'float64', keepdims: true }",
];
const FURTHER = {
  size: ['0'],
  rearranged: ['1'],
  swapaxes: ['0, 1'],
  moveaxis: ['0, 1'],
  roll: ['1'],
  with: ['[0], 1'],
  reshape: ['[3, 2]', '[-1, 3]', '6', '[5, 2, 1, 3]'],
  transpose: ['[1, -1, 0]', '{ axes: [2, 0, 1] }'],
  astype: ["'int8'"],
  array: ["'int8'", '{ shape: [6] }', "'int8', { shape: [6] }", "{ dtype: 'float64', shape: [3, 2] }"],
  filledLike: ["'bool'"],
  running: ['1', "{ dtype: 'float64' }", "1, { dtype: 'float64' }", "1, 'float64'"],
  ...Object.fromEntries(['abs', 'exp', 'negative', 'square'].map((name) => [name, ["{ dtype: 'float64' }"]])),
  clip: ['0, 1', '0.5', 'null, float64Column', "0, 1, { dtype: 'float64' }"],
  ...Object.fromEntries(
    ['sum', 'mean', 'spread', 'extreme', 'count', 'truth'].map((kind) => [
      kind,
      [...REDUCTIONS, "{ dtype: 'float64' }"],
    ]),
  ),
};

/** Argument lists for a function. Every pair of dtypes is tried on the first of its kind. */
function argumentLists(name, kind, isFirst) {
  const operands = ['2', '0.5', '2n', 'true', '[1, 2, 3]', 'new Int16Array(3)'];
  const partners = (dtype) =>
    isFirst ? [...DTYPES.map((other) => `${other}Column`), ...operands] : [`${dtype}Column`];
  if (/arithmetic|comparison/i.test(kind))
    return [
      ...DTYPES.flatMap((dtype) => partners(dtype).map((b) => `${dtype}, ${b}`)),
      '2, int8',
      '1, 2',
      "uint8, int8Column, { dtype: 'float64' }",
    ];
  if (kind === 'where') return ['bool, int8Column, uint8', 'bool, 1, 0', 'boolColumn, int8, 0.5'];
  if (kind === 'joined')
    return ['[int8, int8]', '[int8, uint8, float16]', "[int8, int8], { dtype: 'int32' }"];
  if (kind === 'filled') return ['[2, 3]', "3, 'int8'", "[], { dtype: 'bool' }"];
  if (kind === 'full') return ['[2], 1', '[2], 1n', "[2], 1, 'uint8'"];
  const further = (FURTHER[name] ?? FURTHER[kind] ?? []).flatMap((rest) => [
    `float32, ${rest}`,
    `uint8, ${rest}`,
  ]);
  return [...DTYPES, '2', '[[1, 2]]', 'new Float64Array(1)', ...further];
}

/** Calls that really work, each with a line that compiles only if its type admits the real dtype and shape. */
function truthLines(name, lists) {
  return lists.flatMap((list) => {
    const call = `nx.${name}(${list})`;
    try {
      const { dtype, shape } = new Function('nx', ...Object.keys(arrays), `return ${call}`)(
        nx,
        ...Object.values(arrays),
      );
      return [`admits(${call})('${dtype}', [${shape}]);`];
    } catch (error) {
      if (error instanceof OnnxArrayError) return [];
      throw error;
    }
  });
}

const products = [
  'float32, nx.ones([3])',
  'nx.ones([3]), nx.ones([3])',
  'nx.ones([3]), nx.ones([2, 3, 4])',
  'int8, nx.ones([5, 1, 3, 4])',
  'int8Column, nx.ones([1, 2])',
];
const linesByName = new Map([
  ...Object.entries(kinds).flatMap(([kind, names]) =>
    names.map((name, i) => [name, truthLines(name, argumentLists(name, kind, i === 0))]),
  ),
  ...['matmul', 'dot'].map((name) => [name, truthLines(name, products)]),
]);

const files = {
  [here('truth.ts')]: [
    "import { nx, type NDArray } from '../../../src/index.js';",
    "declare function admits<A extends NDArray>(x: A): (dtype: A['dtype'], shape: A['shape']) => void;",
    ...Object.entries(arrays).map(
      ([name, { dtype, shape }]) => `declare const ${name}: NDArray<'${dtype}', [${shape}]>;`,
    ),
    ...[...linesByName.values()].flat(),
  ].join('\n'),
  [here('mistakes.ts')]: usage.replaceAll('@ts-expect-error', ''),
};
const { options } = ts.getParsedCommandLineOfConfigFile('tsconfig.json', { rootDir: '.' }, ts.sys);
const host = ts.createCompilerHost(options);
host.readFile = (path) => files[path] ?? ts.sys.readFile(path);
const program = ts.createProgram([here('usage.ts'), ...Object.keys(files)], options, host);

function faultsOf(name) {
  const file = program.getSourceFile(here(name));
  return program.getSemanticDiagnostics(file).map(({ start, messageText }) => {
    const { line } = file.getLineAndCharacterOfPosition(start);
    return `${file.text.split('\n')[line]}\n${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
}

it('types flow, widen, and keep out of the way', () => expect(faultsOf('usage.ts')).toEqual([]));

it('no type lies about the dtype or shape that a function gives', () => {
  expect([...linesByName].filter(([, lines]) => lines.length === 0)).toEqual([]);
  expect(faultsOf('truth.ts')).toEqual([]);
});

it('mistakes get readable messages', () => {
  const faults = faultsOf('mistakes.ts');
  expect(faults.find((fault) => fault.startsWith('nx.matmul'))).toMatch(
    /do not fit in a matrix product: the inner sizes are 3 and 4/,
  );
  expect(faults.find((fault) => fault.startsWith('nx.log'))).toMatch(
    /NDArray<"string", \["N"\]>' is not assignable.*ArrayOfNumbers/,
  );
});
