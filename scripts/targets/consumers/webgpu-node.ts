/** onnxruntime-node's WebGPU provider. Its verbose log says where each node is placed. */
import { serve } from './protocol.js';

process.env.ORT_DISABLE_TELEMETRY = '1';
const { InferenceSession, Tensor } = await import('onnxruntime-node');

let previous: { release(): Promise<void> } | undefined;

serve(async ({ bytes, feeds, outputNames }) => {
  const session = await InferenceSession.create(bytes, {
    executionProviders: ['webgpu'],
    intraOpNumThreads: 1,
    logSeverityLevel: 0,
  });
  // The device, with its compiled shaders, lives only while some session does.
  await previous?.release();
  previous = session;
  const inputs = feeds.map(({ name, dtype, shape, data }) => [name, new Tensor(dtype, data.slice(), shape)]);
  const results = await session.run(Object.fromEntries(inputs));
  return outputNames.map((name) => ({
    shape: results[name].dims,
    values: results[name].data as Float32Array,
  }));
});
