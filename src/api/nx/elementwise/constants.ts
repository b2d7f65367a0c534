/** Constants. They are plain JS values, so they take the type of the array that they meet. */

/** The base of the natural logarithm. */
export const e = Math.E;
/** The ratio of a circle's circumference to its diameter. */
export const pi = Math.PI;
/** The Euler-Mascheroni constant. */
export const eulerGamma = 0.5772156649015329;
/** Positive infinity. */
export const inf = Infinity;
/** Not a number. */
export const nan = NaN;
/** In an index, a new axis of size 1. */
export const newaxis = null;
