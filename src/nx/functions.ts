/**
 * NumPy-style functions. On concrete arrays they compute at once; inside `toOnnx` or `jit` they build the graph.
 *
 * @module nx
 */
export * from '../api/nx/index.js';
export * from '../kits/index.js';
