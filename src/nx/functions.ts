/**
 * NumPy-style functions. On concrete arrays they compute at once; inside `toOnnx` or `jit` they build the graph.
 *
 * @module nx
 */
export * from '../api/nx/index.js';
export * as audio from '../kits/audio/index.js';
export * as image from '../kits/image/index.js';
export * as nn from '../kits/nn/index.js';
export * as tabular from '../kits/tabular/index.js';
