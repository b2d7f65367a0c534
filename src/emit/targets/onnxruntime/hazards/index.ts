/** Patterns that onnxruntime's optimiser rewrites wrongly. `npm run probe-optimizer` searches for them. */
import { ELIMINATION_HAZARDS } from './eliminations.js';
import { LAYOUT_HAZARDS } from './layouts.js';
import { NORMALIZATION_HAZARDS } from './normalization.js';
import { PRODUCT_HAZARDS } from './products.js';
import { QUANTIZATION_HAZARDS } from './quantization.js';

export const HAZARDS = [
  ELIMINATION_HAZARDS,
  PRODUCT_HAZARDS,
  NORMALIZATION_HAZARDS,
  LAYOUT_HAZARDS,
  QUANTIZATION_HAZARDS,
].flat();
