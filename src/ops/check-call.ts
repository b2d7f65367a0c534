/** Whether one call of an operator keeps to its schema. */
import { ArgumentError, DTypeError, formatType, OpsetError, type Attributes } from '../ir/index.js';
import type { Operand } from './operand.js';
import { parameterAt, schemaAt, schemaVersions, typeKey, type OpSchema } from './schema.js';

/** The schema of an operator at an opset, or an error that says which opsets have it. */
export function requireSchema(domain: string, name: string, opset: number): OpSchema {
  const schema = schemaAt(domain, name, opset);
  if (schema && !schema.deprecated) return schema;
  const versions = schemaVersions(domain, name);
  if (versions.length === 0) throw new ArgumentError(`${domain || 'ai.onnx'} has no operator "${name}".`);
  const next = versions.find((version) => version.since > opset && !version.deprecated);
  if (next) throw new OpsetError(`${name} does not exist at opset ${opset}: it needs opset ${next.since}.`);
  throw new OpsetError(`${name} does not exist at opset ${opset}: opset ${schema?.since} withdrew it.`);
}

function unknownAttribute(schema: OpSchema, name: string): Error {
  const versions = schemaVersions(schema.domain, schema.name);
  const later = versions.find((other) => other.since > schema.since && other.attributes.has(name));
  if (later) return new OpsetError(`the attribute "${name}" of ${schema.name} needs opset ${later.since}.`);
  const last = versions.findLastIndex((other) => other.attributes.has(name));
  if (last >= 0) {
    const next = versions[last + 1];
    const position = next.inputs.findIndex((input) => input.name === name);
    const fate = position < 0 ? 'was removed' : `became an input (number ${position + 1})`;
    return new OpsetError(`the attribute "${name}" of ${schema.name} ${fate} at opset ${next.since}.`);
  }
  const known = [...schema.attributes.keys()].join(', ') || 'none';
  return new ArgumentError(`${schema.name} has no attribute "${name}". It takes: ${known}.`);
}

/** Throws unless every attribute is the operator's and of the right type, and none that it needs is missing. */
export function checkAttributes(schema: OpSchema, attributes: Attributes): void {
  for (const [name, { type }] of attributes) {
    const formal = schema.attributes.get(name);
    // ONNX leaves names with two underscores in front to tools.
    if (!formal && name.startsWith('__')) continue;
    if (!formal) throw unknownAttribute(schema, name);
    if (formal.type !== type) {
      throw new ArgumentError(
        `the attribute "${name}" of ${schema.name} must be ${formal.type}, not ${type}.`,
      );
    }
  }
  for (const [name, { required }] of schema.attributes) {
    if (required && !attributes.has(name))
      throw new ArgumentError(`${schema.name} needs the attribute "${name}".`);
  }
}

/** Throws unless the inputs that the operator needs are there, and the numbers of inputs and outputs are allowed. */
export function checkCounts(schema: OpSchema, inputs: readonly unknown[], outputCount: number): void {
  const names = schema.inputs.map((input) => input.name).join(', ');
  if (inputs.length > 0 && !parameterAt(schema.inputs, inputs.length - 1)) {
    const later = schemaVersions(schema.domain, schema.name).find(
      (other) => other.since > schema.since && parameterAt(other.inputs, inputs.length - 1),
    );
    const fault = `${schema.name} takes ${schema.inputs.length} inputs (${names}), not ${inputs.length}`;
    throw later ? new OpsetError(`${fault}, before opset ${later.since}.`) : new ArgumentError(`${fault}.`);
  }
  for (let i = 0; i < Math.max(schema.minInputs, inputs.length); i++) {
    const formal = parameterAt(schema.inputs, i)!;
    // A minimum counts the optional inputs before a variadic one, and these may be left out.
    if (!inputs[i] && !formal.optional)
      throw new ArgumentError(`${schema.name} needs its input "${formal.name}".`);
  }
  if (outputCount < Math.max(schema.minOutputs, 1) || !parameterAt(schema.outputs, outputCount - 1)) {
    throw new ArgumentError(`${schema.name} cannot have ${outputCount} outputs.`);
  }
}

/** Checks inputs, or outputs, against the type constraints. `bound` carries the variables from one to the other. */
export function checkTypes(
  schema: OpSchema,
  side: 'inputs' | 'outputs',
  operands: readonly (Operand | undefined)[],
  bound = new Map<string, string>(),
): Map<string, string> {
  operands.forEach((operand, i) => {
    const key = typeKey(operand?.type);
    const formal = parameterAt(schema[side], i);
    if (key === undefined || !formal) return;
    const allowed = schema.types.get(formal.type);
    if (allowed && !allowed.has(key)) {
      const later = schemaVersions(schema.domain, schema.name).find(
        (other) =>
          other.since > schema.since && other.types.get(parameterAt(other[side], i)?.type ?? '')?.has(key),
      );
      throw new DTypeError(
        `"${formal.name}" of ${schema.name} cannot be ${formatType(operand!.type)}` +
          (later ? ` before opset ${later.since}.` : `. It takes: ${[...allowed].join(', ')}.`),
      );
    }
    if (formal.heterogeneous) return;
    const earlier = bound.get(formal.type) ?? key;
    if (earlier !== key) {
      throw new DTypeError(
        `${schema.name} needs one element type, but has ${earlier} and ${key}. Cast one of them.`,
      );
    }
    bound.set(formal.type, key);
  });
  return bound;
}

/** Throws unless the attributes, the numbers of inputs and outputs, and the input types are as the schema says. */
export function checkCall(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  attributes: Attributes,
  outputCount: number,
): void {
  checkAttributes(schema, attributes);
  checkCounts(schema, inputs, outputCount);
  checkTypes(schema, 'inputs', inputs);
}
