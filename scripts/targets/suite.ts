/** Turns the entries into cases: a signature, inputs, the right results, and the models to try. */
import { NDArray, spec, start, toOnnx, type Model, type Var } from 'onnx-array';
import { ROUNDING, sample, type Entries, type Entry, type Tolerance } from './entry.js';
import { sound } from './functions/audio.js';
import { detection } from './functions/detection.js';
import { embeddings } from './functions/embeddings.js';
import { images } from './functions/images.js';
import { numpy } from './functions/numpy.js';
import { tables } from './functions/tables.js';
import { translated } from './functions/translated.js';

const FIELDS: Record<string, Entries> = {
  images,
  audio: sound,
  detection,
  embeddings,
  tables,
  numpy,
  translated,
};

export const SHAPES = ['static', 'dynamic'] as const;
export type Shapes = (typeof SHAPES)[number];

/** What makes a model: one of our targets, or the entry's graph that is written node by node. */
export type Source = 'onnxruntime' | 'portable' | 'webgpu' | 'reference';

export interface Trial {
  inputs: NDArray[];
  expected: NDArray[];
}

function trialOf({ inputs, fn }: Entry, column: 0 | 1): Trial {
  const arrays = inputs.map((input, i) => sample(input, i, column));
  const result = fn(...arrays);
  return { inputs: arrays, expected: result instanceof NDArray ? [result] : Object.values(result) };
}

/** One function with one signature. */
export class Case {
  readonly #models = new Map<Source, Model>();

  constructor(
    readonly name: string,
    readonly shapes: Shapes,
    readonly entry: Entry,
    /** A dynamic case has two, of different sizes. */
    readonly trials: Trial[],
  ) {}

  get title(): string {
    return `${this.name} (${this.shapes})`;
  }

  /** The opset that the function needs. */
  get opset(): number {
    return this.entry.opset ?? 17;
  }

  get tolerance(): Tolerance {
    return this.entry.tolerance ?? ROUNDING;
  }

  model(source: Source): Model {
    if (!this.#models.has(source)) this.#models.set(source, this.#build(source));
    return this.#models.get(source)!;
  }

  #build(source: Source): Model {
    const { inputs, fn, reference, dynamicReference = reference } = this.entry;
    const isStatic = this.shapes === 'static';
    const [{ inputs: arrays, expected }] = this.trials;
    const signature = inputs.map(({ dtype, shape }, i) => spec(dtype, isStatic ? arrays[i].shape : shape));
    if (source !== 'reference') return toOnnx(fn, signature, { target: source });

    const graph = start({ opset: this.opset });
    const result = (isStatic ? reference : dynamicReference)(
      ...signature.map((type, i) => graph.vin(`x${i}`, type)),
    );
    const outputs = Symbol.iterator in result ? [...result] : [result as Var];
    // ONNX's checker wants every output to have a rank, which inference does not always find.
    const declared = outputs.map((output, i) =>
      output.vout(output.shape ?? expected[i].shape.map(() => null)),
    );
    return declared[0].toOnnx();
  }
}

/** The static and the dynamic case of each function whose `field/name` matches. */
export async function loadCases(only = /(?:)/): Promise<Case[]> {
  const cases: Case[] = [];
  for (const [field, entries] of Object.entries(FIELDS)) {
    for (const [key, given] of Object.entries(entries)) {
      const name = `${field}/${key}`;
      if (!only.test(name)) continue;
      const entry = typeof given === 'function' ? await given() : given;
      const [first, second] = [trialOf(entry, 0), trialOf(entry, 1)];
      cases.push(new Case(name, 'static', entry, [first]), new Case(name, 'dynamic', entry, [second, first]));
    }
  }
  return cases;
}
