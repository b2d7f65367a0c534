/** What is compiled: the tests' cases and random programs, the examples, the benchmarks, and other people's models. */
import { readdirSync } from 'node:fs';
import { coreWorkloads, moreWorkloads } from '../../bench/performance/workloads.js';
import * as atan2 from '../../examples/atan2.js';
import * as fourier from '../../examples/fourier.js';
import * as iris from '../../examples/iris.js';
import { buildReader, loadRecognizer } from '../../examples/ocr.js';
import { clipScorer, loadSilero } from '../../examples/voice-activity.js';
import { convertOpset, Model, nx, optimize, spec, toOnnx } from '../../src/index.js';
import { translate, translateSource } from '../../src/translate/index.js';
import { recorded } from '../../test/kits/fixtures.js';
import { evaluate, readCases, rotatedOpset } from '../../test/numpy/cases.js';
import { layoutProgram } from '../../test/optimize/programs.js';
import { randomProgram } from '../../test/support/random-program.js';
import { ARRAYS } from '../../test/translate/corpus/arrays.js';
import { RECORDS } from '../../test/translate/corpus/records.js';
import { SCALARS } from '../../test/translate/corpus/scalars.js';
import { STYLES } from '../../test/translate/corpus/styles.js';
import { compileTranslation } from '../../test/translate/harness.js';
import { listCases, listNetworks } from '../conformance/backend-cases.js';
import { kitCalls } from './kit-calls.js';

export type Sample = [name: string, compile: () => Model];

const LEVELS = ['none', 'safe', 'fast'] as const;
const RANDOM_PROGRAMS = 300;

function* numpyCases(): Generator<Sample> {
  const folder = new URL('../../test/numpy/', import.meta.url);
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.jsonl'))) {
    for (const [index, each] of readCases(new URL(file, folder)).entries()) {
      const fn = (...inputs) => evaluate(each.expr, inputs);
      for (const [pass, sizes] of ['shape', 'dims'].entries()) {
        const signature = each.inputs.map((input) => spec(input.dtype, input[sizes]));
        const rotated = { opset: rotatedOpset(each, index, 7 * pass), optimize: LEVELS[index % 3] };
        yield [`numpy/${each.id}/${file}/${sizes}`, () => toOnnx(fn, signature)];
        yield [`numpy/${each.id}/${file}/${sizes}/rotated`, () => toOnnx(fn, signature, rotated)];
      }
    }
  }
}

function* translations(): Generator<Sample> {
  for (const [name, [fn, ...inputs]] of Object.entries({ ...SCALARS, ...ARRAYS, ...RECORDS, ...STYLES })) {
    for (const options of [
      { opset: 21, float: 'float64' },
      { opset: 13, float: 'float32' },
    ])
      yield [
        `translate/${name}/${options.opset}`,
        () => compileTranslation(translate(fn), inputs, options).model,
      ];
  }
}

function* kits(): Generator<Sample> {
  for (const kit of ['audio', 'image', 'nn', 'tabular']) {
    for (const [index, [, { name, table, x, args }]] of recorded(kit).entries()) {
      const fn = (input) =>
        table ? nx[kit][name](table, ...args).transform(input) : nx[kit][name](input, ...args);
      const dynamic = spec(
        x.dtype,
        x.shape.map((size, axis) => (axis < (kit === 'tabular' ? 1 : 2) ? `d${axis}` : size)),
      );
      yield [`kits/${kit}/${name}-${index}/static`, () => toOnnx(fn, [x])];
      yield [`kits/${kit}/${name}-${index}/dynamic`, () => toOnnx(fn, [dynamic], { opset: 18 })];
    }
  }
}

function* randomPrograms(): Generator<Sample> {
  for (let seed = 0; seed < RANDOM_PROGRAMS; seed++) {
    const options = { opset: 11 + (seed % 16), optimize: LEVELS[1 + (seed % 2)] };
    for (const make of [randomProgram, layoutProgram]) {
      const compile = (given: object): Model => {
        const { fn, signature } = make(seed);
        return toOnnx(fn, signature, given);
      };
      yield [`random/${make.name}/${seed}`, () => compile(options)];
      yield [`random/${make.name}/${seed}/loaded`, () => optimize(compile({ ...options, optimize: 'none' }))];
    }
  }
}

async function* examples(): AsyncGenerator<Sample> {
  const { x, labels } = iris.loadIris(false);
  const functions = [
    ['atan2', atan2.atan2, atan2.signature],
    ['fourier', fourier.fourierMagnitude, fourier.signature],
    ['iris', iris.fit(x, labels).pipeline, iris.signature],
    ...[coreWorkloads, moreWorkloads]
      .flatMap((workloads) => workloads({ nx, translateSource }))
      .map(({ name, fn, inputs }) => [name, fn, inputs.map(({ dtype, dims }) => spec(dtype, dims))]),
  ];
  const [silero, { recognizer }, reader] = await Promise.all([loadSilero(), loadRecognizer(), buildReader()]);
  yield ['examples/ocr', () => reader];
  for (const opset of [11, 13, 18, 21, 26]) {
    for (const [name, fn, signature] of functions)
      for (const level of LEVELS)
        yield [`examples/${name}/${opset}/${level}`, () => toOnnx(fn, signature, { opset, optimize: level })];
    yield [`examples/voice-activity/${opset}`, () => clipScorer(silero, opset)];
  }
  yield* edits('silero', silero);
  yield* edits('recognizer', recognizer);
}

function* edits(name: string, model: Model): Generator<Sample> {
  for (const opset of [11, 17, 26]) yield [`models/${name}/to-${opset}`, () => convertOpset(model, opset)];
  yield [`models/${name}/optimized`, () => optimize(model)];
}

/** Every sample. `onnx` is a folder of ONNX's test models. */
export async function* samples(onnx: string | undefined): AsyncGenerator<Sample> {
  for (const family of [numpyCases, translations, kits, kitCalls, randomPrograms, examples]) yield* family();
  for (const { name, modelPath } of onnx ? [...listCases(onnx), ...listNetworks(onnx)] : [])
    yield* edits(name, await Model.load(modelPath));
}
