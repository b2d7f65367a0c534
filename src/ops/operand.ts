import {
  DTypeError,
  dtypeOf,
  integerRange,
  isInteger,
  Tensor,
  type ElementType,
  type Scalar,
  type Shape,
  type ValueType,
} from '../ir/index.js';
import { parameterAt, type OpSchema } from './schema.js';

/** What inference may know of an input. Both `Value` and `Tensor` are operands. */
export interface Operand {
  readonly type: ValueType | undefined;
  readonly constant?: Tensor;
  readonly symbolic?: Shape;
}

/** A JS scalar or flat list given as an input. It takes the type that its place calls for. */
export type Literal = Scalar | readonly Scalar[];

export function isLiteral(input: unknown): input is Literal {
  return input !== undefined && (typeof input !== 'object' || Array.isArray(input));
}

function naturalType(items: readonly Scalar[], allowed: ReadonlySet<string> | undefined): ElementType {
  if (typeof items[0] === 'string') return 'string';
  if (typeof items[0] === 'boolean') return 'bool';
  const whole = items.every((item) => typeof item === 'bigint' || Number.isInteger(item));
  const order: ElementType[] = whole ? ['int64', 'float32', 'int32', 'bool'] : ['float32'];
  return order.find((dtype) => allowed?.has(dtype)) ?? order[0];
}

function fits(item: Scalar, dtype: ElementType): boolean {
  if ((typeof item === 'string') !== (dtype === 'string')) return false;
  if (!isInteger(dtype) || typeof item === 'boolean') return typeof item !== 'object';
  if (typeof item !== 'bigint' && !Number.isInteger(item)) return false;
  const [least, greatest] = integerRange(dtype);
  return (item as number) >= least && (item as number) <= greatest;
}

/**
 * The tensor for the literal `inputs[index]`. It has the type of an input that shares its type variable; failing
 * that, int64 for whole numbers where the operator allows it, else float32.
 */
export function literalTensor(
  schema: OpSchema | undefined,
  inputs: readonly (Operand | Literal | undefined)[],
  index: number,
): Tensor {
  const literal = inputs[index] as Literal;
  const items: readonly Scalar[] = typeof literal === 'object' ? literal : [literal];
  const formal = schema && parameterAt(schema.inputs, index);
  const sibling =
    formal && !formal.heterogeneous
      ? inputs.find(
          (other, i) => other && !isLiteral(other) && parameterAt(schema.inputs, i)?.type === formal.type,
        )
      : undefined;
  let dtype = dtypeOf((sibling as Operand | undefined)?.type);
  if (dtype === 'undefined') dtype = naturalType(items, formal && schema.types.get(formal.type));
  const misfit = items.findIndex((item) => !fits(item, dtype));
  if (misfit >= 0) throw new DTypeError(`${String(items[misfit])} does not fit ${dtype}.`);
  return Tensor.of(dtype, typeof literal === 'object' ? [items.length] : [], items);
}

/** A call's inputs with a tensor for each literal, and without the optional ones that are left out at the end. */
export function withLiterals<T extends Operand>(
  schema: OpSchema,
  given: readonly (T | Literal | undefined)[],
): (T | Tensor | undefined)[] {
  const inputs = given.map((input, i) => (isLiteral(input) ? literalTensor(schema, given, i) : input));
  while (inputs.length > schema.minInputs && inputs.at(-1) === undefined) inputs.pop();
  return inputs;
}
