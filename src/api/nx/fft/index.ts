export * from './fourier.js';
export * from './frequencies.js';
