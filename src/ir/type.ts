import type { ElementType } from './dtype.js';
import type { Extras } from './extras.js';
import { formatShape, type Shape } from './shape.js';

/** The type of a dense or sparse tensor. */
export interface TensorType {
  readonly kind: 'tensor' | 'sparse';
  readonly dtype: ElementType;
  /** Undefined where even the rank is unknown. */
  readonly shape: Shape | undefined;
  readonly extras?: Extras;
}

/** The type of a sequence or an optional. */
export interface ContainerType {
  readonly kind: 'sequence' | 'optional';
  readonly element: ValueType | undefined;
  readonly extras?: Extras;
}

/** The type of a map. */
export interface MapType {
  readonly kind: 'map';
  readonly key: ElementType;
  readonly element: ValueType | undefined;
  readonly extras?: Extras;
}

/** A type that only a custom runtime understands. */
export interface OpaqueType {
  readonly kind: 'opaque';
  readonly domain: string;
  readonly name: string;
  readonly extras?: Extras;
}

/** The type of a value in a graph. Types are immutable, so values share them. */
export type ValueType = TensorType | ContainerType | MapType | OpaqueType;

export function tensorType(dtype: ElementType, shape?: Shape): TensorType {
  return { kind: 'tensor', dtype, shape };
}

export function dtypeOf(type: ValueType | undefined): ElementType {
  return type?.kind === 'tensor' ? type.dtype : 'undefined';
}

export function shapeOf(type: ValueType | undefined): Shape | undefined {
  return type?.kind === 'tensor' ? type.shape : undefined;
}

/** `float32[N,4]`, `sequence(int64[?])` and so on. */
export function formatType(type: ValueType | undefined): string {
  if (!type) return '?';
  switch (type.kind) {
    case 'tensor':
      return (type.dtype === 'undefined' ? '?' : type.dtype) + formatShape(type.shape);
    case 'sparse':
      return `sparse(${type.dtype}${formatShape(type.shape)})`;
    case 'map':
      return `map(${type.key}, ${formatType(type.element)})`;
    case 'opaque':
      return `opaque(${type.domain}.${type.name})`;
    default:
      return `${type.kind}(${formatType(type.element)})`;
  }
}
