/** What can be proved of a value without running the model. */
export * from './bounds.js';
export * from './derive.js';
export * from './floats.js';
export * from './interval.js';
export * from './rows.js';
export * from './shapes.js';
export * from './values.js';
