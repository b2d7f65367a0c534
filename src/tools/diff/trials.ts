/** The inputs on which two models are compared. */
import { readFeeds, type Feeds } from '../../api/feeds.js';
import { Coverage } from '../../api/verify/coverage.js';
import { toInputs, type Inputs } from '../../api/verify/observe.js';
import {
  drawsFor,
  hasDynamicSizes,
  randomInputs,
  requireDrawable,
  type Draw,
} from '../../api/verify/random-inputs.js';
import type { Tolerance } from '../../api/verify/tolerance.js';
import { toShape } from '../../arguments/index.js';
import {
  cloneModel,
  requiredInputs,
  tensorType,
  type IrModel,
  type Shape,
  type Tensor,
} from '../../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { inputsNamed, readEntries } from '../edit/lookup.js';

/** The options of `compareModels`. */
export interface CompareOptions extends Tolerance, RuntimeOptions {
  /** Inputs to run on, as the first model takes them. Without them, random ones are drawn. */
  readonly inputs?: Feeds;
  /** Seeds the random inputs; 0 by default. */
  readonly seed?: number;
  /** The sizes at which to try dynamic dimensions. By default 1, 3 and 8, and larger ones if these show nothing. */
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

/** A copy whose inputs have the shapes to draw. One of unknown rank is tried as a vector. */
export function withShapes(model: IrModel, shapes: CompareOptions['shapes'] = {}): IrModel {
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
 * Offers sets of inputs to `attempt`, which gives the first model's outputs if it takes them. One that is refused is
 * drawn again, with equal sizes and small integers. Returns what the runs have shown.
 */
export async function forEachTrial(
  model: IrModel,
  options: CompareOptions,
  attempt: (inputs: Inputs, draw?: Draw) => Promise<readonly Tensor[] | undefined>,
): Promise<Coverage> {
  const shaped = withShapes(model, options.shapes);
  const coverage = new Coverage(shaped);
  const offer = async (inputs: Inputs, draw?: Draw): Promise<boolean> => {
    const outputs = await attempt(inputs, draw);
    if (outputs) coverage.add(outputs);
    return outputs !== undefined;
  };
  const ports = requiredInputs(shaped.graph);
  const offerDraw = async (draw: Draw): Promise<void> => {
    for (const each of [draw, { ...draw, equalSizes: true, smallIntegers: true }]) {
      const inputs = new Map(randomInputs(shaped, each).map((tensor, i) => [ports[i].name!, tensor]));
      if (await offer(inputs, draw)) return;
    }
  };
  if (options.inputs) {
    await offer(toInputs(model, readFeeds(model, options.inputs)));
  } else {
    // With no size to vary, one draw of each sign says enough.
    const draws = drawsFor(options.seed, options.sizes).slice(0, hasDynamicSizes(shaped) ? undefined : 2);
    requireDrawable(shaped, draws);
    for (const draw of draws) await offerDraw(draw);
  }
  for (const draw of coverage.furtherDraws(options)) await offerDraw(draw);
  return coverage;
}
