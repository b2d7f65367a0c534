/** What `defineOp` and `onnxFunction` share: reading a call's attributes, and being a `CustomOperator`. */
import { ArgumentError, type Attribute, type Attributes } from '../../ir/index.js';
import { checkAttributes, type OpSchema, type PlainAttributes } from '../../ops/index.js';
import type { CustomOperator, DeclaredAttribute } from '../../trace/index.js';
import { labelled } from '../array/label.js';
import { recordLowered } from './pinned.js';
import { readCallAttributes, type CallAttributes } from './references.js';

/** The attributes, with each default that they do not override. */
export function withDefaults(
  attributes: Attributes,
  declared: ReadonlyMap<string, DeclaredAttribute>,
): Attributes {
  const all = new Map<string, Attribute>();
  for (const [name, { fallback }] of declared) {
    const attribute = attributes.get(name) ?? fallback;
    if (attribute) all.set(name, attribute);
  }
  return all;
}

/** Reads and checks the attributes of a call. */
export function readDeclared(schema: OpSchema, plain: PlainAttributes): CallAttributes {
  const attributes = readCallAttributes(schema, plain);
  checkAttributes(schema, attributes.bound);
  for (const [name, { ref }] of attributes.bound) {
    if (ref !== undefined)
      throw new ArgumentError(
        `the attribute "${name}" needs a value here, since the operator is specialised to it.`,
      );
  }
  return attributes;
}

/** The function that users call, which a builder or a recorder also takes in place of an operator's name. */
export function asOperator(
  { domain, name }: OpSchema,
  call: (...args: unknown[]) => unknown,
  outputCount?: number,
): CustomOperator {
  const recordOn: CustomOperator['recordOn'] = (recorder, inputs, attributes) => {
    const last = Object.keys(attributes).length > 0 ? [attributes] : [];
    return recordLowered(recorder, inputs, (args) => call(...args, ...last));
  };
  return Object.assign(labelled(name, call), { domain, opType: name, outputCount, recordOn });
}
