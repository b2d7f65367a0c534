/** The words in which cases are written. Each rule has functions on which it must fire, and near misses. */
import { g, nx, op } from '../../../src/index.js';

/**
 * A case: inputs, a function, and options. The option `gives` lists the operators that must result.
 *
 * Inputs are written as in 'N,3 int64:N', and are float32 by default. 'bool:' is a scalar. 'int64:2=1,0' is fed 1 and 0,
 * which the optimiser cannot see.
 */
export const on = (inputs, fn, options = {}) => ({ title: `on ${inputs}`, inputs, fn, ...options });

/** A case that names its condition. In a near miss, that condition alone stops the rule. */
export const when = (condition, inputs, fn, options = {}) =>
  on(inputs, fn, { title: `when ${condition}`, ...options });

/**
 * A case in the light builder's words. The rule meets just these nodes, since no other pass runs. Here an input may be
 * '*2,3', which is fed in that shape but declares no rank.
 */
export const whenBuilt = (condition, inputs, fn, options = {}) =>
  when(condition, inputs, fn, { built: true, ...options });

/** For a built model that onnxruntime refuses even before it is optimised. Only the count of rewrites is checked. */
export const unrunnable = { runs: false };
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

// For built cases.
export const dropped = { keepdims: 0 };
/** An operator of another domain that has a standard one's name, and the type of `x`. */
export const custom = (opType, x, ...rest) =>
  x.makeNode(opType, [x, ...rest], {}, { domain: 'test', types: [x.type] });
/** `fn(x)` in one branch of an If, and `other` in the other. */
export const inBranch = (test, x, fn, other) =>
  test.If({ then_branch: (b) => fn(b.v(x)).vout(), else_branch: g().v(other).vout() });
/** A value beside a function of it, so that it has a second reader. */
export const alsoRead = (value, fn) => [value, fn(value)];
