/** The table of kernels, and the call of one. */
import { ArgumentError, DTypeError, RunError, type Attributes, type Tensor } from '../ir/index.js';
import { inferOutputs, isStandardOperator, parameterAt, type Operand, type OpSchema } from '../ops/index.js';
import { KernelContext, type Kernel, type Kernels } from './kernel.js';
import { activationKernels } from './kernels/activations.js';
import { binaryKernels } from './kernels/binary.js';
import { convolutionKernels } from './kernels/convolution.js';
import { creationKernels } from './kernels/creation.js';
import { detectionKernels } from './kernels/detection.js';
import { einsumKernels } from './kernels/einsum.js';
import { indexingKernels } from './kernels/indexing.js';
import { layoutKernels } from './kernels/layout.js';
import { linearKernels } from './kernels/linear.js';
import { labelKernels, mlKernels } from './kernels/ml.js';
import { normalizationKernels } from './kernels/normalization.js';
import { randomKernels } from './kernels/random.js';
import { recurrentKernels } from './kernels/recurrent.js';
import { reduceKernels } from './kernels/reduce.js';
import { resizeKernels } from './kernels/resize.js';
import { samplingKernels } from './kernels/sampling.js';
import { signalKernels } from './kernels/signal.js';
import { sortingKernels } from './kernels/sorting.js';
import { stringKernels } from './kernels/strings.js';
import { unaryKernels } from './kernels/unary.js';

const KERNELS: Kernels = {
  ...activationKernels,
  ...binaryKernels,
  ...convolutionKernels,
  ...creationKernels,
  ...detectionKernels,
  ...einsumKernels,
  ...indexingKernels,
  ...labelKernels,
  ...layoutKernels,
  ...linearKernels,
  ...mlKernels,
  ...normalizationKernels,
  ...randomKernels,
  ...recurrentKernels,
  ...reduceKernels,
  ...resizeKernels,
  ...samplingKernels,
  ...signalKernels,
  ...sortingKernels,
  ...stringKernels,
  ...unaryKernels,
};

const kernelFor = (domain: string, opType: string): Kernel | undefined =>
  isStandardOperator(domain, opType) ? KERNELS[opType] : undefined;

/** An operator that only a runtime can compute. Users see a plain `RunError`. */
export class MissingKernelError extends RunError {}

/** Whether `evaluate` computes this operator. */
export function hasKernel(domain: string, opType: string): boolean {
  return kernelFor(domain, opType) !== undefined;
}

/** Kernels take more element types than schemas allow, but rely on the rest of what a schema says of inputs. */
function checkInputs(schema: OpSchema, inputs: readonly (Tensor | undefined)[]): void {
  const bound = new Map<string, string>();
  for (let i = 0; i < Math.max(inputs.length, schema.minInputs); i++) {
    const formal = parameterAt(schema.inputs, i);
    if (!formal) throw new ArgumentError(`${schema.name} cannot take ${inputs.length} inputs.`);
    const dtype = inputs[i]?.dtype;
    if (!dtype) {
      if (formal.optional) continue;
      throw new ArgumentError(`${schema.name} needs its input "${formal.name}".`);
    }
    const earlier = bound.get(formal.type) ?? dtype;
    if (earlier !== dtype) {
      throw new DTypeError(
        `${schema.name} needs one element type, but has ${earlier} and ${dtype}. Cast one of them.`,
      );
    }
    bound.set(formal.type, dtype);
  }
}

/** Computes one operator, in its newest form. `inferred` saves inferring again where the caller has done so. */
export function evaluate(
  schema: OpSchema,
  inputs: readonly (Tensor | undefined)[],
  attributes: Attributes,
  outputCount: number,
  inferred: readonly Operand[] = inferOutputs(schema, inputs, attributes, outputCount),
): Tensor[] {
  const kernel = kernelFor(schema.domain, schema.name);
  if (!kernel) {
    throw new MissingKernelError(
      `${schema.name} has no reference kernel. Call the function through jit or toOnnx.`,
    );
  }
  checkInputs(schema, inputs);
  const result = kernel(inputs as readonly Tensor[], new KernelContext(schema, attributes, inferred));
  return Array.isArray(result) ? result.slice(0, outputCount) : [result];
}
