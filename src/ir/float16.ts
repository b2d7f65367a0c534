/** Half-precision floats, which Node 20 lacks. */
export { Float16Array, getFloat16, isFloat16Array } from '@petamoriken/float16';
