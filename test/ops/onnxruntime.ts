/** The bare runtime, as the judge of inference. */
import { InferenceSession, Tensor as OrtTensor } from 'onnxruntime-node';
import { encodeModel } from '../../src/codec/index.js';
import type { IrModel, Tensor } from '../../src/ir/index.js';

/** The outputs of a model, in order. It rejects where onnxruntime refuses the model or the inputs. */
export async function runBare(model: IrModel, inputs: readonly Tensor[]) {
  const session = await InferenceSession.create(encodeModel(model), {
    intraOpNumThreads: 1,
    graphOptimizationLevel: 'disabled',
    logSeverityLevel: 4,
  });
  try {
    const feeds = inputs.map(({ dtype, data, shape }, i) => [
      session.inputNames[i],
      new OrtTensor(dtype as 'float32', data as Float32Array, shape),
    ]);
    const results = await session.run(Object.fromEntries(feeds), { logSeverityLevel: 4 });
    return session.outputNames.map((name) => results[name]);
  } finally {
    await session.release();
  }
}
