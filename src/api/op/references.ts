/** The attributes of a local function, as its body sees them: arrays that operators also take as attributes. */
import { readAttributes } from '../../arguments/index.js';
import { ArgumentError, TraceError, Value, type Attribute, type Attributes } from '../../ir/index.js';
import { inferOutputs, schemaOf, type OpSchema, type PlainAttributes } from '../../ops/index.js';
import { activeRecorder, dispatch } from '../../trace/index.js';
import { NDArray } from '../array/ndarray.js';

/** For each array that stands for an attribute: its name, and the value in the call that is being traced. */
const references = new WeakMap<object, { readonly ref: string; readonly given: Attribute }>();

/** An attribute as an array. In a function's body, `ref` makes it follow the attribute of each call. */
export function attributeArray(given: Attribute, ref?: string): NDArray {
  const schema = schemaOf('Constant');
  const name = given.type === 'tensor' ? 'value' : `value_${given.type}`;
  if (!schema.attributes.has(name))
    throw new ArgumentError(
      `a function's attribute cannot be a ${given.type}. Use numbers, strings or a tensor.`,
    );
  const bound = new Map([[name, given]]);
  if (ref === undefined)
    return new NDArray(dispatch({ schema, inputs: [], attributes: bound, outputCount: 1 })[0]);
  const [{ type }] = inferOutputs(schema, [], bound, 1);
  const node = activeRecorder()!.record('', schema.name, [], new Map([[name, { type: given.type, ref }]]), [
    { type },
  ]);
  const array = new NDArray(node.outputs[0]);
  references.set(array, { ref, given });
  return array;
}

/** A call's attributes: as its node has them, and with each reference replaced by its present value. */
export interface CallAttributes {
  readonly written: Attributes;
  readonly bound: Attributes;
}

/** Reads attributes that may refer to those of the function being traced. `written` is `bound` if none does. */
export function readCallAttributes(schema: OpSchema | undefined, plain: PlainAttributes): CallAttributes {
  const referring: [string, Attribute][] = [];
  const entries = Object.entries(plain).map(([name, value]) => {
    if (!(value instanceof NDArray && value.handle instanceof Value)) return [name, value];
    const reference = references.get(value);
    if (!reference) {
      throw new TraceError(
        `the attribute "${name}" is a traced array, but ONNX fixes attributes when the model is built. Pass a plain value.`,
      );
    }
    if (!activeRecorder())
      throw new TraceError(`the attribute "${name}" is used after its function has returned.`);
    activeRecorder()!.visible(value.handle);
    referring.push([name, { type: reference.given.type, ref: reference.ref }]);
    return [name, reference.given];
  });
  const bound = readAttributes(schema, Object.fromEntries(entries));
  return { bound, written: referring.length > 0 ? new Map([...bound, ...referring]) : bound };
}
