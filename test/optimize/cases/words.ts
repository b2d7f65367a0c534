/** The words in which cases are written. Each rule has functions on which it must fire, and near misses. */
import { nx, op } from '../../../src/index.js';

/** A case: inputs such as 'N,3 int64:N' (float32 by default), a function, and options. */
export const on = (inputs, fn, options = {}) => ({ inputs, fn, ...options });
export const fast = { level: 'fast' };
/** The function is compiled as written, and the saved model is then optimised. */
export const loaded = { loaded: true };
export const kept = { axis: -1, keepdims: true };
export const ints = (...values) => nx.array(values, 'int64');
export const ramp = (...shape) =>
  nx
    .sin(nx.arange(shape.reduce((a, b) => a * b)).astype('float32'))
    .add(1.5)
    .reshape(shape);
export const transposed = (x, perm) => op.Transpose(x, { perm });
export const padded = (x, pads, ...rest) => op.Pad(x, ints(...pads), ...rest);
