export * from './calculus.js';
export * from './convolve.js';
export * from './counting.js';
export * from './curves.js';
export * from './moments.js';
export * from './quantile.js';
