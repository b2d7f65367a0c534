/** Nodes of custom domains, for which the runtime must have a kernel. */
import { describeValue, isRecord, readOptions, toValueType, type TypeLike } from '../../arguments/index.js';
import { MissingKernelError } from '../../evaluate/index.js';
import { ArgumentError, type Attributes, type Value, type ValueType } from '../../ir/index.js';
import type { PlainAttributes } from '../../ops/index.js';
import {
  activeRecorder,
  checkDomain,
  checkName,
  checkVersion,
  importDomain,
  type Recorder,
} from '../../trace/index.js';
import { readOperands } from './call.js';
import { placeOn, wrap, type Held, type OpValue } from './container.js';
import { readCallAttributes } from './references.js';

/** Which operator a node calls. */
export interface OperatorId {
  readonly domain: string;
  readonly name: string;
  readonly version: number;
}

/** Records a node whose output types are taken on trust. They are saved, since no reader could infer them. */
export function recordBareNode(
  recorder: Recorder,
  { domain, name, version }: OperatorId,
  inputs: readonly (Held | undefined)[],
  attributes: Attributes,
  types: readonly ValueType[],
): readonly Value[] {
  const values = inputs.map((input) => input && placeOn(recorder, input));
  importDomain(recorder, domain, name, version);
  const { outputs } = recorder.record(
    domain,
    name,
    values,
    attributes,
    types.map((type) => ({ type })),
  );
  for (const value of outputs) value.declared = true;
  return outputs;
}

/** One type, or a list of at least one. */
export function toValueTypes(given: unknown): ValueType[] {
  const types = [given ?? []].flat();
  if (types.length > 0) return types.map((type) => toValueType(type));
  throw new ArgumentError("the type of each output must be given, as in spec('float32', ['N', 4]).");
}

/** The options of `op.custom`. */
export interface CustomCallOptions<Types = TypeLike | readonly TypeLike[]> {
  /** The operator's domain, such as `com.microsoft`. */
  readonly domain: string;
  /** The version of the domain. By default 1. */
  readonly version?: number;
  /** The type of the output, or a list with that of each. An array stands for its own type. */
  readonly types: Types;
}

/** `op.custom`: calls an operator that nobody has declared. */
export function callUndeclared(
  opType: string,
  inputs: readonly unknown[],
  attributes: PlainAttributes | undefined,
  given?: CustomCallOptions,
): OpValue | OpValue[] {
  if (!given && isRecord(attributes)) return callUndeclared(opType, inputs, {}, attributes as never);
  const options = readOptions<CustomCallOptions>(['domain', 'version', 'types'], given);
  const id = {
    domain: checkDomain(options.domain),
    name: checkName("the operator's name", opType),
    version: checkVersion(options.version ?? 1),
  };
  if (!Array.isArray(inputs))
    throw new ArgumentError(`the inputs must be a list, not ${describeValue(inputs)}.`);
  const types = toValueTypes(options.types);
  const recorder = activeRecorder();
  if (!recorder) {
    throw new MissingKernelError(
      `${id.domain}.${opType} runs only in a runtime. Call the function through jit or toOnnx, or use defineOp with evaluate.`,
    );
  }
  const { written } = readCallAttributes(undefined, attributes ?? {});
  const results = recordBareNode(recorder, id, readOperands(undefined, inputs), written, types).map(wrap);
  return Array.isArray(options.types) ? results : results[0];
}
