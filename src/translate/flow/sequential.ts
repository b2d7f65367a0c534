/** A loop whose iterations depend on each other: one Loop or Scan, which runs until every lane is done. */
import type { NDArray } from '../../api/array/ndarray.js';
import { nxCallee, type Lambda } from '../program/builder.js';
import { add, compare } from '../values/arithmetic.js';
import { LENGTHS, lift, mapParts, positions, sizeArgument } from '../values/axes.js';
import { select } from '../values/combine.js';
import { call, context, using } from '../values/context.js';
import { extent, liveLanes } from '../values/live-lanes.js';
import {
  and,
  anywhere,
  arrayAt,
  factsAfterMove,
  factsOf,
  iota,
  isScalar,
  not,
  same,
} from '../values/scalars.js';
import {
  Dense,
  isWholeArray,
  Scalar,
  Tuple,
  type Bool,
  type Cell,
  type Num,
  type Value,
} from '../values/values.js';
import type { Carry } from './carry.js';
import type { Role } from './dependence.js';
import type { Effect } from './effects.js';
import { copyItems, poisonCells, runIteration } from './iteration.js';
import { dimFor, flatten, standInFor } from './layout.js';

/** More iterations than any run could make. */
const MOST_ITERATIONS = 2 ** 47;

/** A whole array's loop ends element by element, so what it carries must have that shape from the start. */
function shapedLike(alive: Bool, value: Value): Value {
  if (!isWholeArray(alive) || !(isScalar(value) || typeof value === 'number' || typeof value === 'boolean'))
    return value;
  const array = arrayAt(value, 0, typeof value === 'number' ? context().float : undefined);
  return new Scalar(call('where', alive.array, array, array), 0, { native: true });
}

export function runSequential(carry: Carry, roles: ReadonlyMap<Cell, Role>, first: Bool): void {
  const current = context();
  const { builder } = current;
  const { analysis } = carry;
  const { count } = analysis.loop;
  const fingerprint = analysis.fingerprint(true);
  const sizes = current.lanes.map(({ size }) => size);
  const iterations =
    count === undefined ? undefined : extent(count, factsOf(count).sized ? LENGTHS[1] : MOST_ITERATIONS);
  // A loop that can stop carries the lanes that are still active, and counts its own iterations.
  const isOpenEnded = analysis.stops || !iterations;
  const active =
    isOpenEnded &&
    and(and(first, iterations ? compare('>', iterations.length, 0) : true), iterations ? true : liveLanes());
  const cells = [...roles].filter(([, role]) => role === 'carried').map(([cell]) => cell);
  const names = isOpenEnded ? [...cells, 'active'] : cells;
  const flattenAll = (values: readonly Value[]): NDArray[] => {
    const arrays: NDArray[] = [];
    names.forEach((name, i) => flatten(carry.layoutOf(name), values[i], sizes, arrays));
    return arrays;
  };
  const standIns = (): { values: Value[]; arrays: NDArray[] } => {
    const arrays: NDArray[] = [];
    return { values: names.map((name) => standInFor(carry.layoutOf(name), sizes, arrays)), arrays };
  };

  copyItems(roles);
  const initial = [...carry.read(cells).map((value) => shapedLike(active, value)), active];
  names.forEach((name, i) => carry.fit(name, initial[i]));
  poisonCells(analysis, roles);
  carry.changed = false;

  let effects: Effect[] = [];
  let collection: Collection | undefined;
  const body = builder.lambda(() => {
    const { values, arrays } = standIns();
    const index = builder.parameter({ dtype: 'int64', shape: [] });
    builder.define(arrays);
    const most = iterations ? Math.max(factsOf(iterations.size).range![1] - 1, 0) : MOST_ITERATIONS;
    const iteration = new Scalar(index, 0, {
      range: [0, most],
      whole: true,
      sized: count !== undefined && factsOf(count).sized,
    });
    const inRange = (at: Num): Bool => !iterations || compare('<', at, iterations.length);
    const alive = isOpenEnded
      ? (values.at(-1) as Bool)
      : same(iterations.length, iterations.size) || inRange(iteration);
    return using({ state: new Map(current.state), guards: [...current.guards, () => alive] }, () => {
      carry.place(cells, values, false);
      const ended = runIteration(analysis, roles, iteration);
      if (analysis.fingerprint(true) !== fingerprint) analysis.retry();
      // With one lane, the loop has ended before an iteration that is not alive.
      const everywhere = !isScalar(alive) || alive.array.ndim === 0;
      const next = using({ watchers: [...current.watchers, analysis] }, () => carry.read(cells)).map(
        (value, i) => (everywhere ? value : select(alive, value, values[i])),
      );
      if (isOpenEnded)
        next.push(and(and(everywhere || alive, not(ended.stopped)), inRange(add(iteration, 1))));
      names.forEach((name, i) => carry.fit(name, next[i]));
      effects = ended.effects;
      collection = collect(new Tuple(effects.map(({ value }) => value)), analysis.depth);
      if (!collection) analysis.collectable = false;
      if (carry.changed || !collection) analysis.retry();
      if (isOpenEnded)
        return { params: [[index, arrays]], result: [call('add', index, 1), flattenAll(next)] };
      if (effects.length === 0) return { params: [index, arrays], result: flattenAll(next) };
      return { params: [arrays, index], result: [flattenAll(next), collection!.arrays] };
    });
  });

  const start = flattenAll(initial);
  const last = standIns();
  if (isOpenEnded) {
    const args = [loopCondition(standIns), body, [arrayAt(0, 0, 'int64'), start]];
    builder.add(nxCallee('whileLoop'), args, [builder.standIn({ dtype: 'int64', shape: [] }), last.arrays]);
  } else if (effects.length === 0) {
    builder.add(nxCallee('foriLoop'), [0, sizeArgument(iterations.size), body, start], last.arrays);
  }
  const stacks = collection!.arrays.map(({ dtype, shape }) =>
    builder.standIn({ dtype, shape: [dimFor(iterations!.size), ...shape] }),
  );
  if (effects.length > 0)
    builder.add(nxCallee('scan'), [body, start, positions(iterations!.size, 0).array], [last.arrays, stacks]);
  carry.place(cells, last.values, true);
  const { items } = collection!.rebuild(stacks) as Tuple;
  effects.forEach(({ apply }, i) =>
    apply(new Dense(analysis.depth, iterations!.size, iterations!.length, items[i])),
  );
}

/** The condition of a loop that can stop early: whether any lane is still active. */
function loopCondition(standIns: () => { values: Value[]; arrays: NDArray[] }): Lambda {
  const { builder } = context();
  return builder.lambda(() => {
    const { values, arrays } = standIns();
    const params = [[builder.parameter({ dtype: 'int64', shape: [] }), arrays]];
    builder.define(arrays);
    return { params, result: arrayAt(anywhere(values.at(-1) as Bool), 0) };
  });
}

/** The arrays that an iteration of a Scan yields, and how to rebuild the value from their stacks. */
interface Collection {
  readonly arrays: NDArray[];
  readonly rebuild: (stacks: readonly NDArray[]) => Value;
}

/** Call it inside the iteration. Undefined if the size of an array in the value can differ between iterations. */
function collect(value: Value, depth: number): Collection | undefined {
  const { builder } = context();
  const ofIteration = (leaf: Num): boolean => isScalar(leaf) && builder.blockOf(leaf.array) === builder.block;
  const leaves = new Map<Scalar, { at: number; axis: number }>();
  const arrays: NDArray[] = [];
  let isInvariant = true;

  function prepare(part: Value): Value {
    if (part instanceof Dense) {
      const { depth: level, size, length, element, typed } = lift(part, Math.max(part.depth, depth));
      isInvariant &&= !ofIteration(size);
      return new Dense(
        level,
        size,
        same(length, size) ? size : (prepare(length) as Num),
        prepare(element),
        typed,
      );
    }
    if (!isScalar(part)) return mapParts(part, prepare);
    if (leaves.has(part) || (part.depth <= depth && !ofIteration(part))) return part;
    const own = Math.max(part.depth - depth, 0);
    const array = arrayAt(part, depth + own);
    arrays.push(array.ndim < own ? call('expandDims', array, iota(own - array.ndim)) : array);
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
      return new Scalar(array, Math.max(part.depth, depth) + 1, factsAfterMove(part.facts));
    };
    return visit(prepared);
  };
  return isInvariant ? { arrays, rebuild } : undefined;
}
