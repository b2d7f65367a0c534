/**
 * Random arrays. In a model they are drawn anew in each run.
 *
 * @module
 */
export * from './draw.js';
