import {
  broadcastShapes,
  dtypeOf,
  formatType,
  isInteger,
  isStatic,
  ShapeError,
  shapeOf,
  type Attributes,
  type ElementType,
  type Shape,
  type Tensor,
  type ValueType,
} from '../../ir/index.js';
import { AttributeReader } from '../attribute-reader.js';
import type { Operand } from '../operand.js';
import type { OpSchema } from '../schema.js';

/** What a rule says of one output. Whatever it leaves out is unknown, but for a dtype that the schema implies. */
export interface OutputFacts {
  readonly shape?: Shape;
  readonly dtype?: ElementType;
  /** The whole type, for an output that is not a tensor. It overrides `shape` and `dtype`. */
  readonly type?: ValueType;
  /** See `Value.symbolic`. */
  readonly symbolic?: Shape;
  /** See `Value.constant`. */
  readonly constant?: Tensor;
}

/** Infers every version of one operator. Unknown is allowed, wrong never; inputs that cannot fit throw. */
export type InferRule = (c: InferContext) => OutputFacts | readonly OutputFacts[];

export type InferRules = Readonly<Record<string, InferRule>>;

/** The longest integer vector whose elements inference follows. */
export const MAX_SYMBOLIC = 64;

/** One node as an inference rule sees it: its attributes, and what is known of its inputs. */
export class InferContext extends AttributeReader {
  constructor(
    schema: OpSchema,
    attributes: Attributes,
    readonly inputs: readonly (Operand | undefined)[],
    readonly outputCount: number,
  ) {
    super(schema, attributes);
  }

  dtype(index: number): ElementType {
    return dtypeOf(this.inputs[index]?.type);
  }

  shape(index: number): Shape | undefined {
    return shapeOf(this.inputs[index]?.type);
  }

  /** What is known of the elements of a small integer input, constant or not. */
  elements(index: number): Shape | undefined {
    const input = this.inputs[index];
    const constant = input?.constant;
    if (constant && isInteger(constant.dtype) && constant.size <= MAX_SYMBOLIC) return constant.numbers();
    return input?.symbolic;
  }

  /** The elements of an input, where all are known. */
  numbers(index: number): readonly number[] | undefined {
    const input = this.inputs[index];
    return input?.constant?.numbers() ?? (isStatic(input?.symbolic) ? input.symbolic : undefined);
  }

  /** An axis counted from the front. */
  axis(axis: number, rank: number): number {
    if (axis < -rank || axis >= rank) this.fail(`axis ${axis} is out of range for ${rank} dimensions`);
    return axis < 0 ? axis + rank : axis;
  }

  /** The broadcast of shapes, unknown if any is. */
  broadcast(a: Shape | undefined, b: Shape | undefined): Shape | undefined {
    if (!a || !b) return undefined;
    const shape = broadcastShapes(a, b);
    if (shape) return shape;
    throw new ShapeError(
      `${this.#operands()} do not broadcast: counted from the last axis, sizes must be equal or 1. ` +
        'Reshape one of them, or add an axis of size 1.',
    );
  }

  /** Refuses the inputs. `reason` is a clause such as "the inner sizes are 3 and 4". */
  fail(reason: string): never {
    const several = this.inputs.filter(Boolean).length > 1;
    throw new ShapeError(`${this.#operands()} ${several ? 'do' : 'does'} not fit: ${reason}.`);
  }

  #operands(): string {
    const types = this.inputs.filter(Boolean).map((input) => formatType(input!.type));
    const shown = types.length > 8 ? [...types.slice(0, 7), `${types.length - 7} more`] : types;
    return shown.length > 1
      ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`
      : (shown[0] ?? 'no input');
  }
}
