/** Reads the arguments of an operator's call as users write them, for `op`, the builder and the public tape. */
import {
  ArgumentError,
  dtypeOf,
  graphsIn,
  isStatic,
  LimitError,
  requireAtMost,
  Tensor,
  type Attributes,
  type AttributeType,
  type ElementType,
  type Scalar,
} from '../ir/index.js';
import {
  InferContext,
  isLiteral,
  literalTensor,
  parameterAt,
  toAttributes,
  type Literal,
  type Operand,
  type OpSchema,
  type PlainAttributes,
} from '../ops/index.js';
import { describesSparse, describesTensor, toSparseTensor, toTensor, toValueType } from './descriptions.js';
import { describeValue, isScalar, isTypedArray, listTensor } from './from-js.js';
import { isRecord } from './options.js';

/** Far more than any model gives one node, and few enough that a slip cannot exhaust memory. */
const MAX_OUTPUTS = 1_000_000;

/** Parts a call's arguments into its inputs and the object that may follow them. */
export function splitArguments(args: readonly unknown[]): [inputs: unknown[], plain: PlainAttributes] {
  const last = args.at(-1);
  return isRecord(last) ? [args.slice(0, -1), last] : [args.slice(), {}];
}

/**
 * Spreads a lone list that stands in the place of a variadic input. Where the members may differ in type, as
 * Loop's do, a list is a constant unless `isMember` holds for one of its items.
 */
export function spreadVariadic(
  schema: OpSchema | undefined,
  inputs: readonly unknown[],
  isMember: (item: unknown) => boolean,
): readonly unknown[] {
  const [formal, list] = [schema?.inputs.at(-1), inputs.at(-1)];
  if (!formal?.variadic || inputs.length !== schema!.inputs.length || !Array.isArray(list)) return inputs;
  return !formal.heterogeneous || list.some(isMember) ? inputs.slice(0, -1).concat(list) : inputs;
}

/**
 * The float type of plain numbers that no other operand types. An operator's data is float32, as in `nx`, unless
 * that would drop digits that the result keeps. Undefined leaves the choice to `literalTensor`.
 */
function floatTypeOf(
  schema: OpSchema | undefined,
  inputs: readonly unknown[],
  index: number,
): ElementType | undefined {
  const formal = schema && parameterAt(schema.inputs, index);
  const allowed = formal && schema.types.get(formal.type);
  if (!formal || !allowed?.has('float32')) return undefined;
  const peers = formal.heterogeneous
    ? [inputs[index]]
    : inputs.filter((input, i) => input !== undefined && parameterAt(schema.inputs, i)?.type === formal.type);
  const items = peers.every(isLiteral) ? peers.flat() : [undefined];
  if (!items.every((item) => typeof item === 'number')) return undefined;
  const isData = formal.type === schema.inputs[0].type || formal.type === schema.outputs[0].type;
  if ((!isData || schema.op === 'Range') && items.every(Number.isInteger) && allowed.has('int64'))
    return undefined;
  const keepsDigits =
    schema.op === 'Cast' || schema.op === 'CastLike'
      ? index === 0
      : !formal.heterogeneous && dtypeOf((inputs[0] as Operand | undefined)?.type) === 'float64';
  const loses = items.some((item) => !Object.is(Math.fround(item), item));
  return keepsDigits && loses && allowed.has('float64') ? 'float64' : 'float32';
}

/**
 * Turns scalars and lists among the inputs into tensors of the type that their place calls for. Omitted inputs
 * at the end go, but for those that the operator counts all the same.
 */
export function readInputs<T extends Operand>(
  schema: OpSchema | undefined,
  given: readonly (T | Tensor | Scalar | readonly unknown[] | null | undefined)[],
): (T | Tensor | undefined)[] {
  const shapes = new Map<number, readonly number[]>();
  const inputs = Array.from(given, (input, i): T | Tensor | Literal | undefined => {
    if (!Array.isArray(input) || input.every(isScalar))
      return (input ?? undefined) as T | Literal | undefined;
    const tensor = listTensor(input);
    const items: unknown[] = input.flat(tensor.shape.length);
    if (!items.every(isScalar)) return tensor;
    shapes.set(i, tensor.shape);
    return items;
  });
  // In place, so that later literals take the type of earlier ones.
  inputs.forEach((input, i) => {
    if (!isLiteral(input)) return;
    const dtype = floatTypeOf(schema, inputs, i);
    const tensor = dtype ? listTensor(input, dtype) : literalTensor(schema, inputs, i);
    inputs[i] = shapes.has(i) ? tensor.reshaped(shapes.get(i)!) : tensor;
  });
  const least = schema?.minInputs ?? 0;
  while (inputs.length > least && inputs.at(-1) === undefined) inputs.pop();
  while (inputs.length < least) inputs.push(undefined);
  return inputs as (T | Tensor | undefined)[];
}

/** Whether an attribute states its own type, as `{ type: 'float', value: 1 }` and references do. */
export function isTypedAttribute(
  value: unknown,
): value is { type: AttributeType; value?: unknown; ref?: string } {
  return isRecord(value) && typeof value.type === 'string' && ('value' in value || 'ref' in value);
}

const ATTRIBUTE_TYPE = /^(int|float|string|tensor|graph|sparse_tensor|type_proto)s?$/;

/** Whether this names a type of attribute. */
export function isAttributeType(type: unknown): type is AttributeType {
  return typeof type === 'string' && ATTRIBUTE_TYPE.test(type);
}

/** An attribute with the arrays and types in it as the IR holds them. */
export function plainAttribute(value: unknown, type: AttributeType | undefined): unknown {
  if (value === undefined || value === null) return undefined;
  if (isTypedAttribute(value)) {
    if (!isAttributeType(value.type))
      throw new ArgumentError(`${describeValue(value.type)} is not a type of attribute.`);
    return 'value' in value ? { ...value, value: plainAttribute(value.value, value.type) } : value;
  }
  if (describesSparse(value)) return toSparseTensor(value);
  if (type === 'type_proto') return toValueType(value);
  if (type === 'tensor' || (!type && describesTensor(value))) return toTensor(value);
  if (describesTensor(value)) {
    const tensor = toTensor(value);
    const items = Array.from<Scalar>(tensor.values());
    return tensor.shape.length === 0 ? items[0] : items;
  }
  if (!Array.isArray(value) || (isScalar(value[0]) && type !== 'type_protos')) return value;
  return value.map((item) => plainAttribute(item, type?.slice(0, -1) as AttributeType | undefined));
}

/** Typed attributes from plain ones, which may hold arrays, tensor descriptions and types. */
export function readAttributes(schema: OpSchema | undefined, given: PlainAttributes | undefined): Attributes {
  if (given !== undefined && !isRecord(given))
    throw new ArgumentError(`the attributes must be an object, not ${describeValue(given)}.`);
  const entries = Object.entries(given ?? {}).map(([name, value]) => {
    if (Array.isArray(value) || isTypedArray(value)) requireAtMost('listItems', value.length, `"${name}"`);
    const plain = plainAttribute(value, schema?.attributes.get(name)?.type);
    // ONNX wants the one element as a list of one, which no one remembers.
    const lone = schema?.op === 'ConstantOfShape' && plain instanceof Tensor && plain.shape.length === 0;
    return [name, lone ? plain.reshaped([1]) : plain];
  });
  return toAttributes(schema, entries.length > 0 ? Object.fromEntries(entries) : undefined);
}

/** Checks a number of outputs that a user asked for. */
export function checkOutputCount(count: unknown): number {
  if (!Number.isInteger(count) || (count as number) < 1)
    throw new ArgumentError(`outputs must be a whole number of at least 1, not ${describeValue(count)}.`);
  if ((count as number) <= MAX_OUTPUTS) return count as number;
  throw new LimitError(`a node may have at most ${MAX_OUTPUTS} outputs.`);
}

/** The outputs of an operator that are there unless more are asked for: those it requires, or all if it requires none. */
export function usualOutputCount(schema: OpSchema): number {
  return schema.minOutputs || schema.outputs.length;
}

function splitCount(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  attributes: Attributes,
): number {
  const c = new InferContext(schema, attributes, inputs, 1);
  const sizes = c.shape(1);
  if (c.has('num_outputs')) return checkOutputCount(c.int('num_outputs'));
  if (c.has('split')) return checkOutputCount(c.ints('split').length);
  if (isStatic(sizes) && sizes.length === 1) return checkOutputCount(sizes[0]);
  const remedy = schema.attributes.has('num_outputs') && !inputs[1] ? 'num_outputs' : 'outputs';
  throw new ArgumentError(`the number of parts is not known. Give it, as in { ${remedy}: 2 }.`);
}

/** How many outputs a node has if its caller does not say. */
export function outputCountOf(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  attributes: Attributes,
): number {
  if (schema.op === 'Split') return splitCount(schema, inputs, attributes);
  if (schema.op === 'BatchNormalization' && attributes.get('training_mode')?.value) return 3;
  const [body] = graphsIn(attributes);
  // A Loop's body gives its condition first.
  return body ? body.outputs.length - Number(schema.op === 'Loop') : usualOutputCount(schema);
}
