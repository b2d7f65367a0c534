/** The functions of `nx` but for the kits, as the library calls them: with plain types, and without labels. */
export { NDArray } from '../array/ndarray.js';
export * from './creation/index.js';
export * from './elementwise/index.js';
export * from './products/index.js';
export * from './reduce/index.js';
export * from './shape/index.js';
export * from './indexing/index.js';
export * from './dtypes/index.js';
export * as fft from './fft/index.js';
export * from './fft/windows.js';
export * from './control/index.js';
export * as random from './random/index.js';
export * from './sorting/index.js';
export * from './statistics/index.js';
export * as linalg from './linalg/index.js';
export * as strings from './strings/index.js';
export * from './strings/lookup.js';
