export * from './array.js';
export * from './filled.js';
export * from './ranges.js';
