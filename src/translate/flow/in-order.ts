/** A loop whose turns depend on each other: one Loop or Scan, which runs until every lane is done. */
import type { NDArray } from '../../api/array/ndarray.js';
import { nxCallee, type Lambda } from '../program/recorder.js';
import { add, compare } from '../values/arithmetic.js';
import { LENGTHS, positions, sizeArgument } from '../values/axes.js';
import { call, machine, using } from '../values/machine.js';
import { extent, liveLanes } from '../values/reach.js';
import { and, anywhere, arrayAt, factsOf, isScalar, not, same } from '../values/scalars.js';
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
import { select } from '../values/zip.js';
import type { Carry } from './carry.js';
import { collect, type Collection } from './collect.js';
import type { Effect } from './effects.js';
import { dimFor, standInFor, takeApart } from './forms.js';
import type { Role } from './survey.js';
import { ownItems, runTurn, spoil, type FarExits } from './turn.js';

/** More turns than any run could make. */
const MOST_TURNS = 2 ** 47;

/** A whole array's loop ends element by element, so what it carries must have that shape from the start. */
function shapedLike(alive: Bool, value: Value): Value {
  if (!isWholeArray(alive) || !(isScalar(value) || typeof value === 'number' || typeof value === 'boolean'))
    return value;
  const array = arrayAt(value, 0, typeof value === 'number' ? machine().float : undefined);
  return new Scalar(call('where', alive.array, array, array), 0, { native: true });
}

export function runInOrder(carry: Carry, far: FarExits, roles: ReadonlyMap<Cell, Role>, first: Bool): void {
  const current = machine();
  const { recorder } = current;
  const { survey } = carry;
  const { count } = survey.loop;
  const summary = survey.summary(true);
  const sizes = current.lanes.map(({ size }) => size);
  const turns =
    count === undefined ? undefined : extent(count, factsOf(count).sized ? LENGTHS[1] : MOST_TURNS);
  // A loop that can stop carries the lanes that are still going, and counts its own turns.
  const open = survey.stops || !turns;
  const going =
    open && and(and(first, turns ? compare('>', turns.length, 0) : true), turns ? true : liveLanes());
  const cells = [...roles].filter(([, role]) => role === 'carried').map(([cell]) => cell);
  const names = open ? [...cells, 'going'] : cells;
  const apart = (values: readonly Value[]): NDArray[] => {
    const arrays: NDArray[] = [];
    names.forEach((name, i) => takeApart(carry.formOf(name), values[i], sizes, arrays));
    return arrays;
  };
  const standIns = (): { values: Value[]; arrays: NDArray[] } => {
    const arrays: NDArray[] = [];
    return { values: names.map((name) => standInFor(carry.formOf(name), sizes, arrays)), arrays };
  };

  ownItems(roles);
  const initial = [...carry.read(cells).map((value) => shapedLike(going, value)), going];
  names.forEach((name, i) => carry.fit(name, initial[i]));
  spoil(survey, roles);
  carry.changed = false;

  let effects: Effect[] = [];
  let collection: Collection | undefined;
  const body = recorder.lambda(() => {
    const { values, arrays } = standIns();
    const index = recorder.parameter({ dtype: 'int64', shape: [] });
    recorder.define(arrays);
    const most = turns ? Math.max(factsOf(turns.size).range![1] - 1, 0) : MOST_TURNS;
    const turn = new Scalar(index, 0, {
      range: [0, most],
      whole: true,
      sized: count !== undefined && factsOf(count).sized,
    });
    const inRange = (at: Num): Bool => !turns || compare('<', at, turns.length);
    const alive = open ? (values.at(-1) as Bool) : same(turns.length, turns.size) || inRange(turn);
    return using({ state: new Map(current.state), guards: [...current.guards, () => alive] }, () => {
      carry.place(cells, values, false);
      const ended = runTurn(survey, far, roles, turn);
      if (survey.summary(true) !== summary) survey.again();
      // With one lane, the loop has ended before a turn that is not alive.
      const everywhere = !isScalar(alive) || alive.array.ndim === 0;
      const next = using({ watchers: [...current.watchers, survey] }, () => carry.read(cells)).map(
        (value, i) => (everywhere ? value : select(alive, value, values[i])),
      );
      if (open) next.push(and(and(everywhere || alive, not(ended.stopped)), inRange(add(turn, 1))));
      names.forEach((name, i) => carry.fit(name, next[i]));
      effects = ended.effects;
      collection = collect(new Tuple(effects.map(({ value }) => value)), survey.depth);
      if (!collection) survey.collectable = false;
      if (carry.changed || !collection) survey.again();
      if (open) return { params: [[index, arrays]], result: [call('add', index, 1), apart(next)] };
      if (effects.length === 0) return { params: [index, arrays], result: apart(next) };
      return { params: [arrays, index], result: [apart(next), collection!.arrays] };
    });
  });

  const start = apart(initial);
  const last = standIns();
  if (open) {
    const args = [goesOn(standIns), body, [arrayAt(0, 0, 'int64'), start]];
    recorder.add(nxCallee('whileLoop'), args, [recorder.standIn({ dtype: 'int64', shape: [] }), last.arrays]);
  } else if (effects.length === 0) {
    recorder.add(nxCallee('foriLoop'), [0, sizeArgument(turns.size), body, start], last.arrays);
  }
  const stacks = collection!.arrays.map(({ dtype, shape }) =>
    recorder.standIn({ dtype, shape: [dimFor(turns!.size), ...shape] }),
  );
  if (effects.length > 0)
    recorder.add(nxCallee('scan'), [body, start, positions(turns!.size, 0).array], [last.arrays, stacks]);
  carry.place(cells, last.values, true);
  const { items } = collection!.rebuild(stacks) as Tuple;
  effects.forEach(({ apply }, i) => apply(new Dense(survey.depth, turns!.size, turns!.length, items[i])));
}

/** The condition of an open loop: whether any lane is still going. */
function goesOn(standIns: () => { values: Value[]; arrays: NDArray[] }): Lambda {
  const { recorder } = machine();
  return recorder.lambda(() => {
    const { values, arrays } = standIns();
    const params = [[recorder.parameter({ dtype: 'int64', shape: [] }), arrays]];
    recorder.define(arrays);
    return { params, result: arrayAt(anywhere(values.at(-1) as Bool), 0) };
  });
}
