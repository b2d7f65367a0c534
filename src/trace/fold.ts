/** Constant folding of one call, shared by tracing and rewriting. */
import { evaluate, hasKernel } from '../evaluate/index.js';
import {
  dtypeOf,
  graphsIn,
  isStatic,
  OnnxArrayError,
  shapeOf,
  sizeOf,
  Tensor,
  type Attributes,
} from '../ir/index.js';
import type { Operand, OpSchema } from '../ops/index.js';

/** Folding may grow the data up to this many elements. Past it, the nodes are smaller than their result. */
export const FOLD_LIMIT = 1 << 18;

function knownSize({ type }: Operand): number {
  const shape = shapeOf(type);
  return isStatic(shape) ? sizeOf(shape) : 0;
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

/** The results of a call whose inputs are all known, or undefined where it must stay a node. */
export function tryFold(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  attributes: Attributes,
  outputs: readonly Operand[],
  limit = FOLD_LIMIT,
): Tensor[] | undefined {
  const known = outputs.length === 1 ? knownContents(outputs[0]) : undefined;
  if (known) return [known];
  if (inputs.some((input) => input && !input.constant)) return undefined;
  if (!isFoldable(schema, attributes)) return undefined;
  // Runtimes round Resize's sizes and integers in their own ways, and a model must keep its results.
  if (schema.op === 'Resize') return undefined;
  if (growsTooMuch(inputs, outputs, limit)) return undefined;
  try {
    const tensors = inputs.map((input) => input?.constant);
    return evaluate(schema, tensors, attributes, outputs.length, outputs);
  } catch (error) {
    // The node may sit in a branch that never runs, or have a type that only the runtime computes.
    if (error instanceof OnnxArrayError) return undefined;
    throw error;
  }
}
