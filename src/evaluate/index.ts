/** Reference kernels: plainly right, for eager arrays, constant folding and a second opinion on onnxruntime. */
export { compare } from './arithmetic.js';
export { cast } from './cast.js';
export { evaluate, hasKernel, MissingKernelError } from './evaluate.js';
export { canEvaluate, evaluateGraph, type EvaluateOptions } from './graph/interpreter.js';
export type { GraphValue } from './graph/values.js';
export { seededRandom } from './random.js';
export { stridesOf } from './walk.js';
