/** onnxruntime's CPU and wasm backends: what they get wrong or lack. The tests show each fault on the bare runtime. */
import { DEFAULT_OPSET } from '../../../ops/index.js';
import { scoped } from '../../../rewrite/index.js';
import { renameNestedOverloads } from '../../../trace/index.js';
import type { Target } from '../target.js';
import { HAZARDS } from './hazards/index.js';
import { CARRIER_ROWS } from './missing/carriers.js';
import { FLOAT64_FUNCTION_ROWS } from './missing/float64-functions.js';
import { FLOAT64_LINEAR_ROWS } from './missing/float64-linear.js';
import { IDENTITY_ROWS } from './missing/identities.js';
import { RANDOM_ROWS } from './missing/random.js';
import { SHIFT_ROWS } from './missing/shifts.js';
import { SIGNATURE_ROWS } from './missing/signatures.js';
import { STRING_ROWS } from './missing/strings.js';
import { loads } from './row.js';
import { channels } from './spellings/channels.js';
import { reductionOrder } from './spellings/reduction-order.js';
import { broadcastCost, shortRows } from './spellings/short-rows.js';
import { unitAxes } from './spellings/unit-axes.js';
import { ACCURACY_ROWS, FLOAT16_ROWS } from './wrong/accuracy.js';
import { EMPTY_ROWS } from './wrong/empty.js';
import { FOURIER_ROWS } from './wrong/fourier.js';
import { INTEGER_REDUCTION_ROWS } from './wrong/integer-reductions.js';
import { INTEGER_ROWS } from './wrong/integers.js';
import { LAYOUT_ROWS } from './wrong/layout.js';
import { LONG_PRODUCT_ROWS } from './wrong/long-products.js';
import { LONG_SUM_ROWS } from './wrong/long-sums.js';
import { NAN_ROWS } from './wrong/nan.js';
import { PARSING_ROWS } from './wrong/parsing.js';
import { RESIZE_ROWS } from './wrong/resize.js';
import { SCATTER_ROWS } from './wrong/scatter.js';
import { SIZE_ROWS } from './wrong/sizes.js';
import { WHERE_ROWS } from './wrong/where.js';
import { WINDOW_ROWS } from './wrong/windows.js';

export const ONNXRUNTIME: Target = {
  name: 'onnxruntime',
  defaultOpset: DEFAULT_OPSET,
  concessions: [],
  loads,
  faults: [
    FLOAT16_ROWS,
    WINDOW_ROWS,
    RESIZE_ROWS,
    SIZE_ROWS,
    EMPTY_ROWS,
    INTEGER_ROWS,
    INTEGER_REDUCTION_ROWS,
    scoped('nan_guard', NAN_ROWS),
    WHERE_ROWS,
    ACCURACY_ROWS,
    LONG_SUM_ROWS,
    LONG_PRODUCT_ROWS,
    PARSING_ROWS,
    FOURIER_ROWS,
    LAYOUT_ROWS,
    SCATTER_ROWS,
  ].flat(),
  fallbacks: [
    IDENTITY_ROWS,
    SIGNATURE_ROWS,
    SHIFT_ROWS,
    STRING_ROWS,
    RANDOM_ROWS,
    FLOAT64_FUNCTION_ROWS,
    FLOAT64_LINEAR_ROWS,
    CARRIER_ROWS,
  ].flat(),
  hazards: HAZARDS,
  spellings: [reductionOrder, shortRows, unitAxes, channels],
  costs: { broadcast: broadcastCost },
  finish: renameNestedOverloads,
};
