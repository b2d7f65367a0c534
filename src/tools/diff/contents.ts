/** Says how two constants, or two attributes, differ. */
import { areComparable, formatElement } from '../../api/verify/compare.js';
import {
  ELEMENTS,
  formatAttribute,
  formatShape,
  Tensor,
  unravel,
  type Attribute,
  type ElementType,
  type Scalar,
  type SparseTensor,
} from '../../ir/index.js';
import { elementChunks } from '../element-chunks.js';
import { storedElements } from '../inspect.js';

type Items = ArrayLike<Scalar>;

const chunksOf = (tensor: Tensor): Iterator<Items> & Iterable<Items> =>
  tensor.dtype === 'string' ? [tensor.data].values() : elementChunks(tensor);

/** How many items differ, and the one that differs most. */
function itemChange(
  a: Iterable<Items>,
  b: Iterator<Items>,
  shape: readonly number[],
  dtype: ElementType,
): string {
  let [offset, count, widest, most] = [0, 0, -1, ''];
  for (const was of a) {
    const now = b.next().value as Items;
    for (let i = 0; i < was.length; i++, offset++) {
      if (Object.is(was[i], now[i])) continue;
      count++;
      const gap = Math.abs(Number(was[i]) - Number(now[i]));
      if (gap <= widest || widest === Infinity) continue;
      widest = Number.isNaN(gap) ? Infinity : gap;
      const [from, to] = [was[i], now[i]].map((item) => formatElement(item, dtype));
      most = `[${unravel(offset, shape).join(', ')}] from ${from} to ${to}`;
    }
  }
  if (count === 0) return 'changes in its bits but not its values';
  return `changes in ${count} of ${offset} elements, ${count > 1 ? 'most ' : ''}at ${most}`;
}

/** Completes a sentence about a constant that differs. */
export function dataChange(a: Tensor | SparseTensor, b: Tensor | SparseTensor): string {
  if (a instanceof Tensor && b instanceof Tensor && areComparable(a, b)) {
    const shape = ELEMENTS[a.dtype].kind === 'complex' ? [...a.shape, 2] : a.shape;
    return itemChange(chunksOf(a), chunksOf(b), shape, a.dtype);
  }
  const [was, now] = [a, b].map(
    (data) =>
      `${data instanceof Tensor ? '' : 'sparse '}${storedElements(data).dtype}${formatShape(data.shape)}`,
  );
  return was === now ? `changes, and is still ${now}` : `changes from ${was} to ${now}`;
}

/** Completes a sentence about an attribute that differs. */
export function attributeChange(a: Attribute | undefined, b: Attribute | undefined): string {
  if (a?.value instanceof Tensor && b?.value instanceof Tensor) return dataChange(a.value, b.value);
  const [was, now] = [a, b].map((held) =>
    !held ? 'unset' : held.type.startsWith('graph') ? held.type : formatAttribute(held),
  );
  if (was !== now) return `changes from ${was} to ${now}`;
  if (a!.type !== b!.type) return `changes from ${a!.type} to ${b!.type}`;
  // Long lists are printed cut short.
  const [x, y] = [a!.value, b!.value];
  if (!/^(int|float|string)s$/.test(a!.type) || !Array.isArray(x) || !Array.isArray(y)) return 'changes';
  return itemChange([x], [y].values(), [x.length], a!.type === 'floats' ? 'float32' : 'int64');
}
