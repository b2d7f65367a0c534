/** Each dtype under its own name, as in `nx.zeros([2], nx.int32)`. A dtype is its name as a string. */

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
