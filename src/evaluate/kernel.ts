import { isStatic, RunError, shapeOf, type Attributes, type ElementType, type Tensor } from '../ir/index.js';
import { AttributeReader, type ByOperator, type Operand, type OpSchema } from '../ops/index.js';

/** One call as a kernel sees it: its attributes, and the output types that inference found for its inputs. */
export class KernelContext extends AttributeReader {
  constructor(
    schema: OpSchema,
    attributes: Attributes,
    readonly outputs: readonly Operand[],
  ) {
    super(schema, attributes);
  }

  /** The element type that an attribute names, where the kernel cannot do without one. */
  dtype(name: string, fallback?: ElementType): ElementType {
    return this.dtypeAttribute(name) ?? fallback ?? this.badAttribute(name, 'an element type');
  }

  /** Known for every operator whose shape does not hang on the values of large inputs. */
  outputShape(index = 0): readonly number[] {
    const shape = shapeOf(this.outputs[index].type);
    if (!isStatic(shape))
      throw new RunError(
        `the shape of ${this.schema.name}'s result is left to the runtime. Call the function through jit.`,
      );
    return shape;
  }
}

/** Computes an operator in its newest form. An optional input that is left out is undefined. */
export type Kernel = (inputs: readonly Tensor[], c: KernelContext) => Tensor | Tensor[];

export type Kernels = ByOperator<Kernel>;
