/**
 * scikit-learn's preprocessing. Each `fit` function reads a concrete table `[rows, columns]` at once, and gives a frozen
 * object whose `transform` works on one row or a batch, concrete or traced.
 *
 * @module
 */
export * from './bins.js';
export * from './encoders.js';
export * from './imputer.js';
export * from './polynomial.js';
export * from './scalers.js';
export type { Transformer } from './table.js';
