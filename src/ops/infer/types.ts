/** Combining what is known of types. */
import { dimsDiffer, mergeDims, type ElementType, type Shape, type ValueType } from '../../ir/index.js';

const dtypesDiffer = (a: ElementType, b: ElementType): boolean =>
  a !== b && a !== 'undefined' && b !== 'undefined';

/** Whether two types certainly differ in kind or element type. Shapes play no part. */
export function kindsDiffer(a: ValueType | undefined, b: ValueType | undefined): boolean {
  if (!a || !b) return false;
  if (a.kind !== b.kind) return true;
  if ('dtype' in a && 'dtype' in b) return dtypesDiffer(a.dtype, b.dtype);
  if (a.kind === 'map' && b.kind === 'map' && dtypesDiffer(a.key, b.key)) return true;
  return 'element' in a && 'element' in b && kindsDiffer(a.element, b.element);
}

/** Whether no value can have both types. */
export function typesDiffer(a: ValueType | undefined, b: ValueType | undefined): boolean {
  if (!a || !b) return false;
  if (kindsDiffer(a, b)) return true;
  if ('element' in a && 'element' in b) return typesDiffer(a.element, b.element);
  const [x, y] = ['shape' in a && a.shape, 'shape' in b && b.shape];
  return x && y ? x.length !== y.length || x.some((dim, i) => dimsDiffer(dim, y[i])) : false;
}

/** Whether two types say exactly the same. */
export function sameType(a: ValueType | undefined, b: ValueType | undefined): boolean {
  if (!a || !b || a.kind !== b.kind) return a === b;
  if ('element' in a && 'element' in b) return !kindsDiffer(a, b) && sameType(a.element, b.element);
  if (!('dtype' in a && 'dtype' in b)) return true;
  const [x, y] = [a.shape, b.shape];
  return a.dtype === b.dtype && x?.length === y?.length && (x ?? []).every((dim, i) => dim === y![i]);
}

type CombineShapes = (a: Shape | undefined, b: Shape | undefined) => Shape | undefined;

function combine(a: ValueType, b: ValueType | undefined, shapes: CombineShapes): ValueType {
  if ('dtype' in a) {
    const other = b && 'dtype' in b ? b : undefined;
    const dtype = a.dtype === 'undefined' && other ? other.dtype : a.dtype;
    return { ...a, dtype, shape: shapes(a.shape, other?.shape) };
  }
  if (!('element' in a)) return a;
  const other = b && 'element' in b ? b.element : undefined;
  const known = a.element ?? other;
  return { ...a, element: known && combine(known, a.element && other, shapes) };
}

/** The type of a value that has both types, which must not differ. Where each has a name for a size, `a` wins. */
export function mergeTypes(a: ValueType | undefined, b: ValueType | undefined): ValueType | undefined {
  if (!a || !b || a === b) return a ?? b;
  return combine(a, b, (x, y) => (x && y ? x.map((dim, i) => mergeDims(dim, y[i])) : (x ?? y)));
}

/** The type of a value that has one type or the other. Their kinds must not differ. */
export function eitherType(a: ValueType | undefined, b: ValueType | undefined): ValueType | undefined {
  const known = a ?? b;
  if (!known || a === b) return known;
  return combine(known, a && b, (x, y) =>
    x && x.length === y?.length ? x.map((dim, i) => (dim === y[i] ? dim : null)) : undefined,
  );
}

/** The type with each shape in it changed. */
function mapShapes(
  type: ValueType | undefined,
  change: (shape: Shape) => Shape | undefined,
): ValueType | undefined {
  return type && combine(type, undefined, (shape) => shape && change(shape));
}

/** The type with no shapes. */
export function withoutShapes(type: ValueType | undefined): ValueType | undefined {
  return mapShapes(type, () => undefined);
}

/** The type with its named sizes unknown. */
export function withoutNames(type: ValueType | undefined): ValueType | undefined {
  return mapShapes(type, (shape) => shape.map((dim) => (typeof dim === 'string' ? null : dim)));
}

/** A declared type as inference reads it: some exporters write an unknown size as -1 or as an empty name. */
export function tidyType(type: ValueType | undefined): ValueType | undefined {
  const unknown = (dim: unknown): boolean => dim === '' || (typeof dim === 'number' && dim < 0);
  if (type && 'shape' in type && !type.shape?.some(unknown)) return type;
  return mapShapes(type, (shape) => shape.map((dim) => (unknown(dim) ? null : dim)));
}
