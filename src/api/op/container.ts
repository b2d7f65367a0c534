/** Values that are not tensors, and the passage of any value to and from a recorder. */
import type { GraphValue } from '../../evaluate/index.js';
import { DTypeError, dtypeOf, formatType, Tensor, Value, type ValueType } from '../../ir/index.js';
import { concrete, valueOn, type Handle, type Recorder } from '../../trace/index.js';
import { NDArray } from '../array/ndarray.js';

/** A container outside any trace. */
export interface Contents {
  readonly type: ValueType;
  readonly items: GraphValue;
}

/** What `op` takes and gives: an array or a container. */
export type OpValue = NDArray | Container;

/** What a value holds. */
export type Held = Handle | Contents;

/** A sequence, an optional or a map, as the operators of `op` take and give them. `T` is what it holds. */
export class Container<T = unknown> {
  /** Never set: it only carries `T`. */
  declare readonly element?: T;
  /** @internal */
  readonly handle: Value | Contents;

  /** @internal */
  constructor(handle: Value | Contents) {
    this.handle = handle;
  }

  /** Its kind, and the type of what it holds. */
  get type(): ValueType {
    return this.handle.type!;
  }

  /** The arrays that a concrete container holds: none for an empty optional. */
  toArray(): NDArray[] {
    const items = this.handle instanceof Value ? concrete(this.handle) : this.handle.items;
    return (items instanceof Tensor ? [items] : (items ?? [])).map((item) => new NDArray(item));
  }

  /** Its type, such as `sequence(float32[3])`. */
  toString(): string {
    return formatType(this.type);
  }
}

/** Whether this is an array or a container. */
export function isOpValue(value: unknown): value is OpValue {
  return value instanceof NDArray || value instanceof Container;
}

/** Whether this is a concrete container. */
export function isContents(held: Held | undefined): held is Contents {
  return held !== undefined && 'items' in held;
}

/** What a value holds. ONNX's operators take no complex numbers. */
export function heldBy(value: OpValue): Held {
  if (value instanceof Container || !value.imagHandle) return value.handle;
  throw new DTypeError('ONNX operators take no complex arrays. Pass nx.real and nx.imag apart.');
}

/** The array or container around what an operator gave. */
export function wrap(held: Held): OpValue {
  const isArray = !isContents(held) && (held.type?.kind ?? 'tensor') === 'tensor';
  return isArray ? new NDArray(held) : new Container(held as Value | Contents);
}

/** The value that stands for an array or container on a recorder. A concrete container is built again there. */
export function placeOn(recorder: Recorder, held: Held): Value {
  if (!isContents(held)) return valueOn(recorder, held);
  const { type, items } = held;
  const element = 'element' in type ? type.element! : type;
  if (items === null) return recorder.op('Optional', [], { type: element });
  if (type.kind === 'optional')
    return recorder.op('Optional', [
      items instanceof Tensor ? items : placeOn(recorder, { type: element, items }),
    ]);
  const list = items as readonly Tensor[];
  return list.length > 0
    ? recorder.op('SequenceConstruct', list)
    : recorder.op('SequenceEmpty', [], { dtype: dtypeOf(element) });
}
