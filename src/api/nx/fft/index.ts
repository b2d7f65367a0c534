/**
 * Discrete Fourier transforms, as in NumPy and the Array API.
 *
 * @module
 */
export * from './fourier.js';
export * from './frequencies.js';
