/** `defineOp`: an operator of the user's own. */
import {
  describeValue,
  isRecord,
  isScalar,
  readOptions,
  splitArguments,
  spreadVariadic,
} from '../../arguments/index.js';
import { MissingKernelError } from '../../evaluate/index.js';
import {
  ArgumentError,
  DTypeError,
  dtypeOf,
  formatType,
  ShapeError,
  shapeOf,
  Tensor,
  type Attributes,
  type ValueType,
} from '../../ir/index.js';
import { checkCounts, typeKey, typesDiffer, type OpSchema } from '../../ops/index.js';
import {
  activeRecorder,
  checkDomain,
  checkName,
  checkVersion,
  customSchema,
  declareAttributes,
  type CustomOperator,
} from '../../trace/index.js';
import { resultType, toNDArray, type ArrayLike } from '../array/coerce.js';
import type { DType } from '../array/dtypes.js';
import { explain } from '../array/label.js';
import { NDArray } from '../array/ndarray.js';
import { recordBareNode, toValueTypes } from './bare-node.js';
import { heldBy, isOpValue, wrap, type OpValue } from './container.js';
import { asOperator, readDeclared, withDefaults } from './declared-call.js';
import type { Declarations, DefinedOp, InferResult, OpDefinition, OpResult } from './definition-types.js';
import { callLocalFunction, type FunctionSource } from './local-function.js';

type Inputs = (OpValue | undefined)[];
type Callback = (inputs: unknown[], attributes: Record<string, unknown>) => unknown;
type Definition = Omit<OpDefinition, 'infer' | 'body' | 'evaluate'> &
  Partial<Record<'infer' | 'body' | 'evaluate', Callback>>;

const FIELDS = ['domain', 'name', 'version', 'inputs', 'attributes', 'infer', 'body', 'evaluate'] as const;

function checkDefinition(given: unknown): Definition {
  if (!isRecord(given))
    throw new ArgumentError(`the definition must be an object, not ${describeValue(given)}.`);
  const definition = readOptions<Definition>(FIELDS, given);
  const { inputs, infer, body } = definition;
  if (!Array.isArray(inputs))
    throw new ArgumentError("inputs must be a list of names, such as ['X', 'bias?'].");
  inputs.forEach((name, i) => {
    if (checkName("an input's name", name).startsWith('...') && i < inputs.length - 1)
      throw new ArgumentError(`only the last input may be variadic, not "${name}".`);
  });
  for (const field of ['infer', 'body', 'evaluate'] as const) {
    if (definition[field] !== undefined && typeof definition[field] !== 'function')
      throw new ArgumentError(`${field} must be a function, not ${describeValue(definition[field])}.`);
  }
  if (!infer && !body)
    throw new ArgumentError('an operator with no body needs infer, to give its output types.');
  return definition as Definition;
}

/** Scalars are weak, as in `nx`: they take the type of the first array where they can. */
function readArrays(schema: OpSchema, given: readonly unknown[]): Inputs {
  const first = given.find((input) => input instanceof NDArray);
  const inputs = spreadVariadic(schema, given, isOpValue).map((input) => {
    if (input === undefined || input === null || isOpValue(input)) return input ?? undefined;
    const isWeak = first && first.dtype !== 'string' && typeof input === 'number';
    return toNDArray(input as ArrayLike, isWeak ? resultType([first, input]) : undefined);
  });
  while (inputs.length > 0 && inputs.at(-1) === undefined) inputs.pop();
  checkCounts(schema, inputs, 1);
  return inputs;
}

function plainValues(attributes: Attributes): Record<string, unknown> {
  const entries = Array.from(attributes, ([name, { value }]) => [
    name,
    value instanceof Tensor ? new NDArray(value) : value,
  ]);
  return Object.fromEntries(entries);
}

/** What `infer` says of a call: one type, or a list of them. */
function inferTypes(infer: Callback, inputs: Inputs, attributes: Attributes): ValueType | ValueType[] {
  const types = inputs.map((input) => {
    const type = input && heldBy(input).type;
    return input && { ...type, dtype: dtypeOf(type), shape: shapeOf(type) };
  });
  const result = infer(types, plainValues(attributes));
  return Array.isArray(result) ? toValueTypes(result) : toValueTypes(result)[0];
}

/** Runs `body` or `evaluate`, and holds its result to what `infer` promised. */
function compute(
  definition: Definition,
  field: 'body' | 'evaluate',
  inputs: Inputs,
  attributes: Attributes,
): unknown {
  const promised = definition.infer && inferTypes(definition.infer, inputs, attributes);
  const result = definition[field]!(inputs, plainValues(attributes));
  const types = [promised ?? []].flat();
  // Where one output is promised, a plain list is that output's elements.
  const isList = promised ? Array.isArray(promised) : Array.isArray(result);
  const items: unknown[] = isList && Array.isArray(result) ? result : [result];
  if (promised && items.length !== types.length)
    throw new ArgumentError(`${field} gave ${items.length} outputs, but infer says ${types.length}.`);
  const values = items.map((item, i) => {
    const isPlain = isScalar(item) || Array.isArray(item);
    const dtype = isPlain && types[i] ? (dtypeOf(types[i]) as DType) : undefined;
    const value = isOpValue(item) ? item : toNDArray(item as ArrayLike, dtype);
    const { type } = heldBy(value);
    if (!typesDiffer(type, types[i])) return value;
    const Fault = typeKey(type) === typeKey(types[i]) ? ShapeError : DTypeError;
    throw new Fault(`${field} gave ${formatType(type)}, but infer says ${formatType(types[i])}.`);
  });
  return isList ? values : values[0];
}

function define(given: unknown): CustomOperator {
  const definition = checkDefinition(given);
  const id = {
    domain: checkDomain(definition.domain),
    name: checkName('the name', definition.name),
    version: checkVersion(definition.version ?? 1),
  };
  const declared = declareAttributes(definition.attributes);
  const schema = customSchema(id.domain, id.name, declared, definition.inputs);
  const source: FunctionSource = {
    ...id,
    overload: '',
    // Each node states its defaults, so the function needs none, and the file no newer IR.
    attributes: new Map(Array.from(declared.keys(), (name) => [name, undefined])),
    keepsPlaces: true,
    run: (inputs, attributes) => compute(definition, 'body', inputs as Inputs, attributes),
  };
  return asOperator(schema, (...args) => {
    const [operands, plain] = splitArguments(args);
    const inputs = readArrays(schema, operands);
    const attributes = readDeclared(schema, plain);
    const [written, bound] = [attributes.written, attributes.bound].map((each) =>
      withDefaults(each, declared),
    );
    const recorder = activeRecorder();
    if (!recorder) {
      if (definition.evaluate ?? definition.body)
        return compute(definition, definition.evaluate ? 'evaluate' : 'body', inputs, bound);
      throw new MissingKernelError(
        'it has neither evaluate nor body. Add one, or call it through jit or toOnnx.',
      );
    }
    if (definition.body) return callLocalFunction(recorder, source, inputs, written, bound);
    const types = inferTypes(definition.infer!, inputs, bound);
    const held = inputs.map((input) => input && heldBy(input));
    const results = recordBareNode(recorder, id, held, written, [types].flat()).map(wrap);
    return Array.isArray(types) ? results : results[0];
  });
}

/**
 * Defines an operator, to call as `myOp(...inputs, attributes?)` in `nx` code, or to give to the builder or a recorder.
 * With a `body` it is saved as a local function, which any runtime runs; without, as a node for a custom kernel.
 *
 * @example
 * const Swish = defineOp({
 *   domain: 'com.example',
 *   name: 'Swish',
 *   inputs: ['X'],
 *   attributes: { beta: { type: 'float', default: 1 } },
 *   infer: ([x]) => x,
 *   body: ([x], { beta }) => x.mul(op.Sigmoid(x.mul(beta))),
 * });
 */
export function defineOp<
  const Names extends readonly string[],
  const Declared extends Declarations = Record<never, never>,
  const Inferred extends InferResult = never,
  const Computed extends OpResult = never,
>(definition: OpDefinition<Names, Declared, Inferred, Computed>): DefinedOp<Declared, Inferred, Computed> {
  try {
    return define(definition) as DefinedOp<Declared, Inferred, Computed>;
  } catch (error) {
    throw explain(error, 'defineOp');
  }
}
