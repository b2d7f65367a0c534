export * from './basic.js';
export type { ReduceArgument, ReduceOptions } from './reduction.js';
