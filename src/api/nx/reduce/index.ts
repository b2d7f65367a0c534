export * from './basic.js';
export * from './cumulative.js';
export { all, allclose, any, arrayEqual, countNonzero } from './logical.js';
export * from './nan.js';
export type { ReduceArgument, ReduceOptions } from './reduction.js';
export * from './softmax.js';
export { std, variance as var, type SpreadOptions } from './spread.js';
