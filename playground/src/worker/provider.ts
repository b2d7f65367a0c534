/** Where a model runs. */
import { RunError, type RuntimeOptions } from 'onnx-array';
import type { Entry, Provider } from '../messages.js';

async function hasAdapter(): Promise<boolean> {
  const { gpu } = navigator as { gpu?: { requestAdapter(): Promise<unknown> } };
  return Boolean(await gpu?.requestAdapter().catch(() => null));
}

/** This build is large, and its wasm provider lacks kernels, so it is loaded only for the GPU. */
async function webgpuOptions(): Promise<RuntimeOptions> {
  const runtime = await import('onnxruntime-web/webgpu');
  runtime.env.wasm.numThreads = 1;
  return { runtime, sessionOptions: { executionProviders: ['webgpu'] } };
}

/** Does `work` on WebGPU if that is wanted and can be had, and else on wasm. It says why it falls back. */
export async function onProvider(
  wantsGpu: boolean,
  say: (entry: Entry) => void,
  work: (provider: Provider, options: RuntimeOptions) => Promise<void>,
): Promise<void> {
  if (wantsGpu) {
    let text = 'This browser offers no WebGPU adapter.';
    try {
      if (await hasAdapter()) return await work('WebGPU', await webgpuOptions());
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      text = error.message;
    }
    say({ kind: 'log', title: 'Not run on WebGPU', text });
  }
  await work('wasm', {});
}
