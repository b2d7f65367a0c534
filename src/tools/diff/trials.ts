/** The inputs on which two models are compared. */
import { readFeeds, type Feeds } from '../../api/feeds.js';
import type { Tolerance } from '../../api/verify/compare.js';
import { toInputs, type Inputs } from '../../api/verify/observe.js';
import { drawsFor, randomInputs, type Draw } from '../../api/verify/random-inputs.js';
import { toShape } from '../../arguments/index.js';
import {
  cloneModel,
  ELEMENTS,
  formatType,
  printable,
  requiredInputs,
  sizeOf,
  tensorType,
  type IrModel,
  type Shape,
} from '../../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { inputsNamed, readEntries } from '../edit/lookup.js';
import { hasJsForm } from '../element-chunks.js';

/** The options of `compareModels`. */
export interface CompareOptions extends Tolerance, RuntimeOptions {
  /** Inputs to run on, as the first model takes them. Without them, random ones are drawn. */
  readonly inputs?: Feeds;
  /** Seeds the random inputs; 0 by default. */
  readonly seed?: number;
  /** The sizes at which to try dynamic dimensions. By default 1, 3 and 8, and larger ones if these are refused. */
  readonly sizes?: readonly number[];
  /** Shapes for some of the random inputs, by name. */
  readonly shapes?: Readonly<Record<string, Shape>>;
}

export const COMPARE_OPTIONS = [
  'inputs',
  'seed',
  'sizes',
  'shapes',
  'rtol',
  'atol',
  ...RUNTIME_OPTIONS,
] as const;

/** Networks often need a size that their strides divide, or a whole window of sound. */
const LARGER_SIZES = [32, 64, 256, 512];
/** Larger sizes are not tried where an input would have more elements. */
const MAX_GUESSED_ELEMENTS = 2 ** 22;

/** A copy whose inputs have the shapes to draw. One of unknown rank is tried as a vector. */
function withShapes(model: IrModel, shapes: CompareOptions['shapes'] = {}): IrModel {
  const copy = cloneModel(model);
  const given = new Map(readEntries(shapes, '{ x: [1, 3, 32, 32] }'));
  inputsNamed(copy.graph, [...given.keys()]);
  for (const input of requiredInputs(copy.graph)) {
    const shape = toShape(given.get(input.name!)) ?? input.shape ?? [null];
    if (input.dtype !== 'undefined') input.type = tensorType(input.dtype, shape);
  }
  return copy;
}

/**
 * Offers sets of inputs to `attempt`, which says whether the first model takes them. One that is refused is drawn
 * again, with equal sizes and small integers.
 */
export async function forEachTrial(
  model: IrModel,
  { inputs, seed, sizes, shapes }: CompareOptions,
  attempt: (inputs: Inputs) => Promise<boolean>,
): Promise<void> {
  if (inputs) return void (await attempt(toInputs(model, readFeeds(model, inputs))));
  const shaped = withShapes(model, shapes);
  const ports = requiredInputs(shaped.graph);
  const attemptDraw = (draw: Draw): Promise<boolean> =>
    attempt(new Map(randomInputs(shaped, draw).map((tensor, i) => [ports[i].name!, tensor])));
  const tame = { equalSizes: true, smallIntegers: true };
  const dims = ports.map(({ shape = [] }) => shape);
  const isDynamic = dims.flat().some((dim) => typeof dim !== 'number');
  let isTaken = false;
  // With no size to vary, one draw of each sign says enough.
  for (const draw of drawsFor(seed, sizes).slice(0, isDynamic ? undefined : 2))
    if ((await attemptDraw(draw)) || (await attemptDraw({ ...draw, ...tame }))) isTaken = true;
  for (const size of sizes || !isDynamic ? [] : LARGER_SIZES) {
    const elements = dims.map((shape) => sizeOf(shape.map((dim) => (typeof dim === 'number' ? dim : size))));
    if (isTaken || elements.some((count) => count > MAX_GUESSED_ELEMENTS)) return;
    for (const draw of drawsFor(seed, [size])) if (await attemptDraw({ ...draw, ...tame })) isTaken = true;
  }
}

/** Why random inputs cannot be drawn for a model, if they cannot. */
export function whyNotDrawable({ graph }: IrModel): string | undefined {
  const odd = requiredInputs(graph).find(
    ({ dtype }) => !hasJsForm(dtype) || ELEMENTS[dtype].kind === 'complex',
  );
  return (
    odd && printable(`random values cannot be drawn for the input "${odd.name}" (${formatType(odd.type)}).`)
  );
}
