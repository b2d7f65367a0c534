/** onnxruntime's WebGPU provider: the portable graph, spelled so that it stays on the GPU. */
import { PORTABLE } from '../portable/index.js';
import type { Target } from '../target.js';
import { CARRIER_ROWS } from './carriers.js';
import { FAULT_ROWS } from './faults.js';
import { FORMULA_ROWS, SUM_ROWS } from './formulas.js';
import { RESIZE_ROWS } from './resize.js';
import { sizesByShape } from './sizes.js';
import { SPLIT_ROWS } from './splits.js';

export const WEBGPU: Target = {
  ...PORTABLE,
  name: 'webgpu',
  // The provider can read a size, which OpenCV 4 cannot.
  concessions: PORTABLE.concessions.filter((concession) => concession !== 'short signals'),
  spellings: [...PORTABLE.spellings, sizesByShape],
  faults: [...PORTABLE.faults, ...FAULT_ROWS, ...SPLIT_ROWS, ...RESIZE_ROWS, ...SUM_ROWS],
  // What still falls to the CPU needs a kernel there.
  fallbacks: [...FORMULA_ROWS, ...CARRIER_ROWS, ...PORTABLE.fallbacks],
  // The provider has no antialiased Resize, so it is better spelled out.
  preferredOpset: undefined,
};
