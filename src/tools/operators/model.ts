/** A model of one operator. */
import type { Model } from '../../api/model.js';
import {
  describesTensor,
  isRecord,
  readOptions,
  type TensorLike,
  type TypeLike,
} from '../../arguments/index.js';
import { ArgumentError, NameTable } from '../../ir/index.js';
import { start, type Builder } from '../../light/index.js';
import { DEFAULT_OPSET, parameterAt, requireSchema, schemaVersions, type OpSchema } from '../../ops/index.js';
import { findOperator, readOpset } from './describe.js';

/** A type such as a spec, for an input of the model; a number, list or array, for a constant; or null to leave it out. */
export type OperatorInput = TypeLike | Exclude<TensorLike, string> | null;

/** The options of `operatorModel`. */
export interface OperatorModelOptions {
  /**
   * The operator's inputs. A list gets the names of the signature. An object gives the names itself, and goes in order
   * unless all its keys are the signature's. By default, the required inputs, as float32 of unknown shape if allowed.
   */
  readonly inputs?: readonly OperatorInput[] | Readonly<Record<string, OperatorInput>>;
  /** Spelled as in ONNX. */
  readonly attributes?: Readonly<Record<string, unknown>>;
  /** An opset of the operator's own domain. By default 21, or the nearest that has the operator. */
  readonly opset?: number;
  /** How many outputs, or their names. By default those that the operator requires. */
  readonly outputs?: number | readonly string[];
}

function usualOpset({ domain, name, since }: OpSchema): number {
  const versions = schemaVersions(domain, name);
  const inForce = versions.findLast((version) => version.since <= DEFAULT_OPSET);
  if (domain !== '' || inForce?.deprecated) return since;
  return inForce ? DEFAULT_OPSET : versions[0].since;
}

function usualInputs({ inputs, minInputs, types }: OpSchema): OperatorInput[] {
  return inputs.slice(0, minInputs).map(({ type, optional }) => {
    const allowed = [...(types.get(type) ?? [type])];
    return optional
      ? null
      : ((['float32', 'int64'].find((dtype) => allowed.includes(dtype)) ?? allowed[0]) as TypeLike);
  });
}

function namedInputs(schema: OpSchema, given: OperatorModelOptions['inputs']): [string, OperatorInput][] {
  const inputs = given ?? usualInputs(schema);
  if (Array.isArray(inputs)) {
    const names = new NameTable();
    return inputs.map((input, i) => [names.fresh(parameterAt(schema.inputs, i)?.name ?? 'input'), input]);
  }
  if (!isRecord(inputs))
    throw new ArgumentError('inputs must be a list or an object of types and constants.');
  const entries = new Map(Object.entries(inputs) as [string, OperatorInput][]);
  const formals = schema.inputs.map(({ name }) => name);
  if (![...entries.keys()].every((name) => formals.includes(name))) return [...entries];
  const count = formals.findLastIndex((name) => entries.has(name)) + 1;
  return formals.slice(0, count).map((name) => [name, entries.get(name) ?? null]);
}

/** Plain numbers pass as they are, so that the builder gives them the type that their place calls for. */
function operandFor(builder: Builder, name: string, input: OperatorInput): unknown {
  if (describesTensor(input) || ArrayBuffer.isView(input)) return builder.cst(input as TensorLike, name);
  const isType = typeof input === 'string' || (typeof input === 'object' && input && !Array.isArray(input));
  return isType ? builder.vin(name, input as TypeLike) : input;
}

/**
 * A model of one node, checked against the operator's signature, with inferred outputs.
 *
 * @example
 * operatorModel('TopK', { inputs: [spec('float32', ['N', 10]), [3]], attributes: { axis: 1 } });
 */
export function operatorModel(operator: string, options?: OperatorModelOptions): Model {
  const given = readOptions<OperatorModelOptions>(['inputs', 'attributes', 'opset', 'outputs'], options);
  const last = findOperator(operator);
  const { domain, name } = last;
  const opset = readOpset(last, given.opset ?? usualOpset(last));
  const schema = requireSchema(domain, name, opset);
  const builder = start({ opsets: { [domain]: opset }, name });
  const inputs = namedInputs(schema, given.inputs);
  const operands = inputs.map(([label, input]) => operandFor(builder, label, input));
  const node = builder.makeNode(name, operands as never[], given.attributes ?? {}, {
    domain,
    outputs: given.outputs,
  });
  if (!Array.isArray(given.outputs)) {
    const names = new NameTable();
    for (const [label] of inputs) names.reserve(label);
    Array.from(node).forEach((output, i) => output.rename(names.fresh(parameterAt(schema.outputs, i)!.name)));
  }
  return node.vout().toOnnx();
}
