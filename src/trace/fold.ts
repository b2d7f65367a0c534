/** Constant folding of one call, shared by tracing and rewriting. */
import { evaluate, hasKernel } from '../evaluate/index.js';
import {
  dtypeOf,
  ELEMENTS,
  graphsIn,
  isStatic,
  OnnxArrayError,
  shapeOf,
  sizeOf,
  Tensor,
  type Attributes,
  type Origin,
} from '../ir/index.js';
import type { Operand, OpSchema } from '../ops/index.js';

import { isDisputed } from './disputed.js';

/** Folding may grow the data up to this many elements. Past it, the nodes are smaller than their result. */
export const FOLD_LIMIT = 1 << 18;

function knownSize({ type }: Operand): number {
  const shape = shapeOf(type);
  return isStatic(shape) ? sizeOf(shape) : 0;
}

/** Constants of more elements than this count as weights, which keep the width that they were given. */
const SMALL = 1024;

/** The width of an operand's elements. */
export const bitsOf = ({ type }: Operand): number => ELEMENTS[dtypeOf(type)].bits;

/** The bits of each element of the largest operand, if that is large enough to count as weights. */
export function weightBits(inputs: readonly (Operand | undefined)[], bits = bitsOf): number | undefined {
  let largest: Operand | undefined;
  for (const input of inputs)
    if (input && knownSize(input) > (largest ? knownSize(largest) : SMALL)) largest = input;
  return largest && dtypeOf(largest.type) !== 'string' ? bits(largest) : undefined;
}

/** Whether a large result has wider elements than the weights of `bits` that it is made from. */
export function widens(bits: number | undefined, outputs: readonly Operand[]): boolean {
  const size = outputs.reduce((sum, output) => sum + knownSize(output), 0);
  return bits !== undefined && size > SMALL && bitsOf(outputs[0]) > bits;
}

/** Whether the outputs are both past `limit` and larger than the inputs. */
export function growsTooMuch(
  inputs: readonly (Operand | undefined)[],
  outputs: readonly Operand[],
  limit = FOLD_LIMIT,
): boolean {
  const total = (operands: readonly (Operand | undefined)[]): number =>
    operands.reduce((sum, operand) => sum + (operand ? knownSize(operand) : 0), 0);
  const size = total(outputs);
  return size > limit && size > total(inputs);
}

/** The contents of an operand that inference knows in full, such as the shape of a static array. */
export function knownContents({ type, constant, symbolic }: Operand): Tensor | undefined {
  if (constant || !symbolic) return constant;
  const shape = shapeOf(type);
  const exact = isStatic(shape) && symbolic.every(Number.isSafeInteger);
  return exact ? Tensor.of(dtypeOf(type), shape, symbolic as readonly number[]) : undefined;
}

/** Whether a call on constants gives a constant that the reference kernels can compute. */
export function isFoldable({ domain, name, traits }: OpSchema, attributes: Attributes): boolean {
  return hasKernel(domain, name) && !traits.has('random') && graphsIn(attributes).length === 0;
}

/**
 * The results of a call whose inputs are all known, or undefined where it must stay a node. `origin` tells a loaded
 * model's node, which must go on giving what a runtime gives.
 */
export function tryFold(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  attributes: Attributes,
  outputs: readonly Operand[],
  limit: number,
  origin: Origin | undefined,
): Tensor[] | undefined {
  const known = outputs.length === 1 ? knownContents(outputs[0]) : undefined;
  if (known) return [known];
  if (inputs.some((input) => input && !input.constant)) return undefined;
  if (!isFoldable(schema, attributes)) return undefined;
  // Runtimes round Resize's sizes and integers in their own ways, and a model must keep its results.
  if (schema.op === 'Resize') return undefined;
  if (growsTooMuch(inputs, outputs, limit) || widens(weightBits(inputs), outputs)) return undefined;
  try {
    const tensors = inputs.map((input) => input?.constant);
    const results = evaluate(schema, tensors, attributes, outputs.length, outputs);
    return origin?.foreign && isDisputed(schema, tensors, attributes, results) ? undefined : results;
  } catch (error) {
    // The node may sit in a branch that never runs, or have a type that only the runtime computes.
    if (error instanceof OnnxArrayError) return undefined;
    throw error;
  }
}
