/** onnxruntime's WebGPU provider: the portable graph, spelled so that it stays on the GPU. */
import { PORTABLE } from '../portable/index.js';
import type { Target } from '../target.js';

export const WEBGPU: Target = { ...PORTABLE, name: 'webgpu' };
