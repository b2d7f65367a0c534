/** The functions of `nx` but for the kits, as the library calls them: with plain types, and without labels. */
export { NDArray } from '../array/ndarray.js';
export type { CastingOptions } from '../calls/casting.js';
export * from './constants.js';
export * from './control/cond.js';
export type { Arrays, Like } from './control/flat-tree.js';
export { foriLoop, whileLoop } from './control/loops.js';
export * from './control/scan.js';
export * from './creation/arrays.js';
export * from './creation/ranges.js';
export * from './dtypes.js';
export * from './elementwise/arithmetic.js';
export * from './elementwise/comparison.js';
export * from './elementwise/complex.js';
export * from './elementwise/floats.js';
export * from './elementwise/logic.js';
export * from './elementwise/math.js';
export * from './elementwise/rounding.js';
export * from './elementwise/trigonometry.js';
export { bartlett, blackman, hamming, hanning, kaiser, type WindowOptions } from './fft/windows.js';
export { slice, type IndexItem, type SliceBounds } from './indexing/read.js';
export * from './indexing/take.js';
export { update, update as with, type UpdateMode, type UpdateOptions } from './indexing/write.js';
export * from './products/einsum.js';
export {
  cross,
  dot,
  inner,
  kron,
  matmul,
  matvec,
  outer,
  tensordot,
  trace,
  vdot,
  vecdot,
  vecmat,
  type TensordotAxes,
  type TraceOptions,
} from './products/tensor.js';
export {
  all,
  allclose,
  amax,
  amin,
  any,
  argmax,
  argmin,
  arrayEqual,
  countNonzero,
  max,
  mean,
  min,
  prod,
  ptp,
  std,
  sum,
  variance as var,
  type SpreadOptions,
  type SumOptions,
  type TotalOptions,
} from './reduce/basic.js';
export * from './reduce/cumulative.js';
export * from './reduce/nan.js';
export type { InitialOptions, MaskedOptions, ReduceArgument, ReduceOptions } from './reduce/reduction.js';
export * from './reduce/softmax.js';
export * from './shape/join.js';
export * from './shape/pad.js';
export * from './shape/rearrange.js';
export * from './shape/reshape.js';
export * from './shape/triangles.js';
export * from './sorting/sets.js';
export {
  argsort,
  argwhere,
  digitize,
  flatnonzero,
  lexsort,
  nonzero,
  searchsorted,
  sort,
  topk,
  type SearchOptions,
  type SortOptions,
  type TopKOptions,
} from './sorting/sort.js';
export * from './statistics/calculus.js';
export * from './statistics/convolve.js';
export * from './statistics/counting.js';
export * from './statistics/moments.js';
export * from './statistics/quantile.js';
export * from './strings/lookup.js';
export * as fft from './fft/fourier.js';
export * as linalg from './linalg/index.js';
export * as random from './random.js';
export * as strings from './strings/text.js';
