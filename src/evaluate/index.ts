/** Reference kernels: plainly right, for eager arrays, constant folding and a second opinion on onnxruntime. */
import { RunError, type Attributes, type Tensor } from '../ir/index.js';
import { inferOutputs, type Operand, type OpSchema } from '../ops/index.js';
import { KernelContext, type Kernel } from './kernel.js';
import { unaryKernels } from './kernels/unary.js';

const KERNELS = new Map<string, ReadonlyMap<string, Kernel>>([['', new Map(Object.entries(unaryKernels))]]);

export function hasKernel(domain: string, opType: string): boolean {
  return KERNELS.get(domain)?.has(opType) ?? false;
}

/** Computes one operator, in its newest form. `inferred` saves inferring again where the caller has done so. */
export function evaluate(
  schema: OpSchema,
  inputs: readonly (Tensor | undefined)[],
  attributes: Attributes,
  outputCount: number,
  inferred: readonly Operand[] = inferOutputs(schema, inputs, attributes, outputCount),
): Tensor[] {
  const kernel = KERNELS.get(schema.domain)?.get(schema.name);
  if (!kernel) {
    throw new RunError(`${schema.name} has no reference kernel. Call the function through jit or toOnnx.`);
  }
  const result = kernel(inputs as readonly Tensor[], new KernelContext(schema, attributes, inferred));
  return Array.isArray(result) ? result.slice(0, outputCount) : [result];
}
