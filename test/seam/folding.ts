/** Compares what the runtime gives for a loaded model of constants with what the tools fold that model to. */
import { NDArray } from '../../src/api/array/ndarray.js';
import { Model } from '../../src/api/model.js';
import { convertOpset, inline, optimize, toOnnx } from '../../src/index.js';
import { cloneModel, OpsetError } from '../../src/ir/index.js';
import { difference, lowered, run } from '../emit/targets/onnxruntime/harness.js';

/** A copy of a model in which the inputs are stored. */
export function withConstants(model, tensors) {
  const copy = cloneModel(model);
  const { graph } = copy;
  graph.inputs
    .splice(0)
    .forEach((input, i) => input.replaceWith(graph.addInitializer(tensors[i], input.name)));
  return copy;
}

/** How folding changes a call from `randomCall`, or undefined. A call that the runtime refuses has no result to keep. */
export async function foldingFault({ build, inputs, options, tolerance }, runtime) {
  const settings = { level: 'disabled', runtime };
  let open, expected;
  try {
    open = lowered(build, inputs, { ...options, foreign: true });
    expected = await run(open, inputs, settings);
  } catch (error) {
    if (error instanceof OpsetError || error.name === 'RunError') return undefined;
    throw error;
  }
  const closed = new Model(withConstants(open, inputs));
  const arrays = inputs.map((tensor) => new NDArray(tensor));
  for (const [way, make] of Object.entries({
    optimize: () => optimize(closed),
    convertOpset: () => convertOpset(closed, options.opset),
    inline: () => toOnnx(() => inline(new Model(open), arrays), [], { opset: options.opset }),
  })) {
    try {
      const fault = difference(await run(make().ir, [], settings), expected, { ...tolerance, scale: 4 });
      if (fault) return `${way}: ${fault}`;
    } catch (error) {
      return `${way}: ${error}`;
    }
  }
  return undefined;
}
