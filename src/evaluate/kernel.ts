import {
  ArgumentError,
  elementTypeOfCode,
  isStatic,
  RunError,
  shapeOf,
  type Attributes,
  type ElementType,
  type Tensor,
} from '../ir/index.js';
import { AttributeReader, type Operand, type OpSchema } from '../ops/index.js';

/** One call as a kernel sees it: its attributes, and the output types that inference found for its inputs. */
export class KernelContext extends AttributeReader {
  constructor(
    schema: OpSchema,
    attributes: Attributes,
    readonly outputs: readonly Operand[],
  ) {
    super(schema, attributes);
  }

  /** An int attribute that names an element type. */
  dtype(name: string, fallback?: ElementType): ElementType {
    if (fallback && !this.has(name)) return fallback;
    const dtype = elementTypeOfCode(this.int(name));
    if (dtype && dtype !== 'undefined') return dtype;
    throw new ArgumentError(`the attribute "${name}" of ${this.schema.name} is not an element type.`);
  }

  /** A string attribute that must be one of a few words. */
  choice<const T extends string>(name: string, words: readonly T[]): T {
    const word = this.string(name) as T;
    if (words.includes(word)) return word;
    throw new ArgumentError(
      `"${name}" of ${this.schema.name} cannot be "${word}". It takes: ${words.join(', ')}.`,
    );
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

/** Kernels by the name of their operator. */
export type Kernels = Readonly<Record<string, Kernel>>;
