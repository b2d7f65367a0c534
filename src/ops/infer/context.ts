import {
  broadcastShapes,
  dimsDiffer,
  dtypeOf,
  ELEMENTS,
  formatShape,
  formatType,
  isInteger,
  isStatic,
  mergeDims,
  ShapeError,
  shapeOf,
  type Attributes,
  type Dim,
  type ElementType,
  type Shape,
  type Tensor,
  type ValueType,
} from '../../ir/index.js';
import { AttributeReader } from '../attribute-reader.js';
import type { Operand } from '../operand.js';
import { parameterAt, type OpSchema } from '../schema.js';
import type { ByOperator } from '../traits.js';
import { unknownDims } from './dims.js';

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

export type InferRules = ByOperator<InferRule>;

/** The longest integer vector whose elements inference follows. */
export const MAX_SYMBOLIC = 64;

/** A longer shape is taken as unknown. A few nodes that each double the rank would otherwise fill the memory. */
export const MAX_FOLLOWED_RANK = 1024;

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

  /** The shape of an input that must have this rank. Its sizes are unknown if the input is, or is left out. */
  ranked(index: number, rank: number): Shape {
    const shape = this.shape(index) ?? unknownDims(rank);
    if (shape.length !== rank) this.#failRank(index, `${rank}`);
    return shape;
  }

  /** The shape of an input that must have at least this rank. */
  atLeast(index: number, rank: number): Shape | undefined {
    const shape = this.shape(index);
    if (shape && shape.length < rank) this.#failRank(index, `at least ${rank}`);
    return shape;
  }

  /** What is known of the elements of a small integer or bool input of rank 0 or 1, constant or not. */
  elements(index: number): Shape | undefined {
    const input = this.inputs[index];
    const constant = input?.constant;
    if (!constant) return input?.symbolic;
    const { dtype, size, shape } = constant;
    if (size > MAX_SYMBOLIC || shape.length > 1) return undefined;
    return dtype === 'bool' || (isInteger(dtype) && ELEMENTS[dtype].bits >= 8)
      ? constant.numbers()
      : undefined;
  }

  /** An input that is a list, such as a shape, with null for each unknown item. Undefined if even its length is. */
  list(index: number): Shape | undefined {
    const shape = this.shape(index);
    if (shape && shape.length > 1) this.#failRank(index, '1');
    const known = this.inputs[index]?.constant?.numbers() ?? this.inputs[index]?.symbolic;
    if (known || !shape) return known;
    const length = shape.length === 0 ? 1 : shape[0];
    return typeof length === 'number' && length <= MAX_FOLLOWED_RANK ? unknownDims(length) : undefined;
  }

  /** A list that is an attribute in old versions and an input in new ones. Empty if it is left out. */
  setting(name: string, index: number): Shape | undefined {
    if (this.inputs[index]) return this.list(index);
    return this.ints(name, []);
  }

  /** The one element of an input, as far as it is known. */
  scalar(index: number): Dim {
    const shape = this.shape(index);
    if (shape?.some((dim) => dimsDiffer(dim, 1))) this.fail(`${this.#label(index)} must be a single value`);
    return (this.inputs[index]?.constant?.numbers() ?? this.inputs[index]?.symbolic)?.[0] ?? null;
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

  /** Axes counted from the front, none of them twice. */
  axes(axes: readonly number[], rank: number): number[] {
    const result = axes.map((axis) => this.axis(axis, rank));
    if (new Set(result).size < result.length) this.fail(`the axes [${axes.join(',')}] repeat an axis`);
    return result;
  }

  /** The better known of two sizes that must be equal. `what` is a plural such as "the inner sizes". */
  same(a: Dim, b: Dim, what: string): Dim {
    if (dimsDiffer(a, b)) this.fail(`${what} are ${a} and ${b}`);
    return mergeDims(a, b);
  }

  /** Refuses an input that cannot be stretched to `target` without changing it. */
  stretches(index: number, target: Shape | undefined): void {
    const shape = this.shape(index);
    if (!shape || !target) return;
    const offset = target.length - shape.length;
    if (offset < 0 || shape.some((dim, i) => dim !== 1 && dimsDiffer(dim, target[offset + i]))) {
      this.fail(`${this.#label(index)} does not broadcast to ${formatShape(target)}`);
    }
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
  fail(reason: string, remedy?: string): never {
    const several = this.inputs.filter(Boolean).length > 1;
    const fault = `${this.#operands()} ${several ? 'do' : 'does'} not fit: ${reason}.`;
    throw new ShapeError(remedy ? `${fault} ${remedy}` : fault);
  }

  #label(index: number): string {
    return `"${parameterAt(this.schema.inputs, index)?.name}"`;
  }

  #failRank(index: number, wanted: string): never {
    const unit = /\b1$/.test(wanted) ? 'dimension' : 'dimensions';
    this.fail(`${this.#label(index)} must have ${wanted} ${unit}, not ${this.shape(index)?.length}`);
  }

  #operands(): string {
    const types = this.inputs.filter(Boolean).map((input) => formatType(input!.type));
    const shown = types.length > 8 ? [...types.slice(0, 7), `${types.length - 7} more`] : types;
    return shown.length > 1
      ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`
      : (shown[0] ?? 'no input');
  }
}
