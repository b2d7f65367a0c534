/**
 * Preparing pictures for models. A picture is `[height, width, channels]`, or `[height, width]` if grey, or a canvas's
 * `ImageData`; a batch has more axes in front.
 *
 * @module
 */
export * from './color.js';
export * from './geometry.js';
export type { Layout, LayoutOptions } from './layout.js';
export * from './normalize.js';
export type { Interpolation, Preset } from './resample.js';
