/** `op`: every ONNX operator as a function. */
import type { OpName } from '../../ir/index.js';
import { ML_DOMAIN, operatorNames, schemaOf, type ByOperator } from '../../ops/index.js';
import { labelled } from '../array/label.js';
import { callUndeclared } from './bare-node.js';
import { callOperator } from './call.js';
import type { Op } from './types.js';

type Call = (...args: unknown[]) => unknown;

const callOf =
  (name: OpName): Call =>
  (...args) =>
    callOperator(schemaOf(name), args);

/** Operators that ONNX withdrew before any opset that we write. Their successors compute the same. */
const WITHDRAWN: ByOperator<Call> = {
  Scatter: callOf('ScatterElements'),
  Upsample: (x, scales, attributes) =>
    callOf('Resize')(x, undefined, scales, {
      ...(attributes as object | undefined),
      coordinate_transformation_mode: 'asymmetric',
      nearest_mode: 'floor',
    }),
};

/** Each function looks its schema up when it is called, so that importing unpacks none. */
function functionsOf(domain: string, prefix: string): object {
  const entries = operatorNames(domain).map((name) => [
    name,
    labelled(`${prefix}.${name}`, WITHDRAWN[name] ?? callOf(name)),
  ]);
  return Object.fromEntries(entries);
}

/**
 * Every ONNX operator in its newest form, as `op.Name(...inputs, attributes?)`. It mixes freely with `nx`, computes
 * at once on concrete arrays, and is lowered to the model's opset.
 *
 * @example
 * const [values, indices] = op.TopK(op.Softmax(x, { axis: -1 }), [3]);
 */
export const op = Object.freeze({
  ...functionsOf('', 'op'),
  ml: Object.freeze(functionsOf(ML_DOMAIN, 'op.ml')),
  custom: labelled('op.custom', callUndeclared),
}) as unknown as Op;
