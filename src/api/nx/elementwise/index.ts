export * from './arithmetic.js';
export * from './comparison.js';
export * from './math.js';
