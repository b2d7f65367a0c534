/** Brings in every part that the browser build holds back. A bundle holds those parts only if it holds this module. */
// `nx` must be made first, or it would label the kits' functions a second time.
import './api/namespace.js';
import { complete as completeKits } from './api/nx/kits.browser.js';
import { complete as completeOpsetRules } from './emit/adapters/extra-rules.browser.js';
import { complete as completeKernels } from './evaluate/extra-kernels.browser.js';
import { complete as completeReader } from './ir/codec/decode.browser.js';
import { complete as completeFloat16 } from './ir/float16.browser.js';
import { complete as completeSchemas } from './ops/extra-table.browser.js';
import { complete as completeInference } from './ops/infer/extra-rules.browser.js';

let done = false;

/** Completes the library, and gives back the export that needs it so. */
export function complete<T>(needing?: T): T | undefined {
  if (done) return needing;
  done = true;
  completeKits();
  completeOpsetRules();
  completeKernels();
  completeReader();
  completeFloat16();
  completeSchemas();
  completeInference();
  return needing;
}
