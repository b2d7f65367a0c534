/**
 * Functions on arrays of strings.
 *
 * @module
 */
export * from './match.js';
export * from './text.js';
