/** The public API, as the kits import it. Lint allows them this, the readers of options and the error classes. */
export * as nx from '../api/nx/index.js';
export { op } from '../api/op/index.js';
export type { ArrayLike, Axes, DType, FloatDType, NDArray, ShapeLike, SizeLike } from '../index.js';
