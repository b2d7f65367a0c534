/**
 * Constants, and each dtype under its own name, as in `nx.zeros([2], nx.int32)`. All are plain JS values, so a
 * number takes the type of the array that it meets.
 */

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

/** True or false. */
export const bool = 'bool';
/** Signed 8-bit integers. */
export const int8 = 'int8';
/** Signed 16-bit integers. */
export const int16 = 'int16';
/** Signed 32-bit integers. */
export const int32 = 'int32';
/** Signed 64-bit integers. */
export const int64 = 'int64';
/** Unsigned 8-bit integers. */
export const uint8 = 'uint8';
/** Unsigned 16-bit integers. */
export const uint16 = 'uint16';
/** Unsigned 32-bit integers. */
export const uint32 = 'uint32';
/** Unsigned 64-bit integers. */
export const uint64 = 'uint64';
/** Half-precision floats. */
export const float16 = 'float16';
/** Single-precision floats: the default for numbers. */
export const float32 = 'float32';
/** Double-precision floats. */
export const float64 = 'float64';
/** Complex numbers with float32 parts. */
export const complex64 = 'complex64';
/** Complex numbers with float64 parts. */
export const complex128 = 'complex128';
/** Unicode text. */
export const string = 'string';
