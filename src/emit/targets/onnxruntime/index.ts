/** The one table of what onnxruntime gets wrong or lacks. Its tests show each fault on the bare runtime. */
import type { Rule } from '../../rule.js';
import { CARRIER_ROWS } from './missing/carriers.js';
import { FLOAT64_FUNCTION_ROW } from './missing/float64-functions.js';
import { FLOAT64_LINEAR_ROW } from './missing/float64-linear.js';
import { IDENTITY_ROWS } from './missing/identities.js';
import { RANDOM_ROW } from './missing/random.js';
import { SHIFT_ROW } from './missing/shifts.js';
import { SIGNATURE_ROWS } from './missing/signatures.js';
import { STRING_ROW } from './missing/strings.js';
import { ACCURACY_ROWS, FLOAT16_ROW } from './wrong/accuracy.js';
import { EMPTY_ROWS } from './wrong/empty.js';
import { FOURIER_ROWS } from './wrong/fourier.js';
import { FUSION_ROWS } from './wrong/fusions.js';
import { INTEGER_REDUCTION_ROWS } from './wrong/integer-reductions.js';
import { INTEGER_ROWS } from './wrong/integers.js';
import { LAYOUT_ROWS } from './wrong/layout.js';
import { LOCALE_ROW } from './wrong/locale.js';
import { NAN_ROWS } from './wrong/nan.js';
import { SCATTER_ROWS } from './wrong/scatter.js';
import { WHERE_ROW } from './wrong/where.js';

/** A rule never meets its own output, but a row's formula for one operator may use another of the row's. */
const byOperator = (row: Rule): Rule[] => row.operators!.map((name) => ({ ...row, operators: [name] }));

/** Rows for wrong results. They run before the opset's rules, and leave inlined models alone. */
export const WRONG_RESULTS: readonly Rule[] = [
  FLOAT16_ROW,
  ...FUSION_ROWS,
  ...EMPTY_ROWS,
  ...INTEGER_ROWS,
  ...INTEGER_REDUCTION_ROWS,
  ...NAN_ROWS,
  WHERE_ROW,
  ...ACCURACY_ROWS,
  ...FOURIER_ROWS,
  ...LAYOUT_ROWS,
  ...SCATTER_ROWS,
  LOCALE_ROW,
].flatMap(byOperator);

/** Rows for element types that the opset forbids or the runtime has no kernel for. They run after the opset's rules. */
export const MISSING_KERNELS: readonly Rule[] = [
  ...IDENTITY_ROWS,
  ...SIGNATURE_ROWS,
  SHIFT_ROW,
  STRING_ROW,
  RANDOM_ROW,
  FLOAT64_FUNCTION_ROW,
  FLOAT64_LINEAR_ROW,
  ...CARRIER_ROWS,
].flatMap(byOperator);
