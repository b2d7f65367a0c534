/** What each turn of a Scan yields, as a value with one more level of lanes. */
import type { NDArray } from '../../api/array/ndarray.js';
import { lift, mapParts } from '../values/axes.js';
import { call, machine } from '../values/machine.js';
import { arrayAt, counting, isScalar, lasting, same } from '../values/scalars.js';
import { Dense, Scalar, type Num, type Value } from '../values/values.js';

/** The arrays that a turn yields, and how to rebuild the value from their stacks. */
export interface Collection {
  readonly arrays: NDArray[];
  readonly rebuild: (stacks: readonly NDArray[]) => Value;
}

/** Call it inside the turn. Undefined if the size of an array in the value can differ from turn to turn. */
export function collect(value: Value, depth: number): Collection | undefined {
  const { recorder } = machine();
  const ofTurn = (leaf: Num): boolean => isScalar(leaf) && recorder.blockOf(leaf.array) === recorder.block;
  const leaves = new Map<Scalar, { at: number; axis: number }>();
  const arrays: NDArray[] = [];
  let steady = true;

  function prepare(part: Value): Value {
    if (part instanceof Dense) {
      const { depth: level, size, length, element, typed } = lift(part, Math.max(part.depth, depth));
      steady &&= !ofTurn(size);
      return new Dense(
        level,
        size,
        same(length, size) ? size : (prepare(length) as Num),
        prepare(element),
        typed,
      );
    }
    if (!isScalar(part)) return mapParts(part, prepare);
    if (leaves.has(part) || (part.depth <= depth && !ofTurn(part))) return part;
    const own = Math.max(part.depth - depth, 0);
    const array = arrayAt(part, depth + own);
    arrays.push(array.ndim < own ? call('expandDims', array, counting(own - array.ndim)) : array);
    leaves.set(part, { at: arrays.length - 1, axis: arrays.at(-1)!.ndim - own });
    return part;
  }

  const prepared = prepare(value);
  const rebuild = (stacks: readonly NDArray[]): Value => {
    const visit = (part: Value): Value => {
      if (part instanceof Dense)
        return new Dense(
          part.depth + 1,
          part.size,
          visit(part.length) as Num,
          visit(part.element),
          part.typed,
        );
      if (!isScalar(part)) return mapParts(part, visit);
      const place = leaves.get(part);
      if (!place) return part;
      const array = place.axis === 0 ? stacks[place.at] : call('moveaxis', stacks[place.at], 0, place.axis);
      return new Scalar(array, Math.max(part.depth, depth) + 1, lasting(part.facts));
    };
    return visit(prepared);
  };
  return steady ? { arrays, rebuild } : undefined;
}
