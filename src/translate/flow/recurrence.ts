/**
 * A loop such as `out[i] = f(out[i - 1])`, which reads only the last few items that it wrote. Keeping those in
 * variables lets a Scan collect the array, where carrying it would copy it in every turn.
 */
import { add, compare, multiply } from '../values/arithmetic.js';
import { heldBy, write } from '../values/cells.js';
import { present, truthy } from '../values/coerce.js';
import { getItem, kindOf, lengthOf, pushItems, setItem } from '../values/heap.js';
import { within } from '../values/lists.js';
import { Diverted, machine } from '../values/machine.js';
import { affineOf, and, counting, isScalar, not } from '../values/scalars.js';
import { Ref, Scalar, Tuple, type Cell, type Num, type Primitive, type Value } from '../values/values.js';
import { orMissing } from '../values/zip.js';
import { branch, NORMAL, type Outcome } from './branch.js';
import type { Loop, Survey } from './survey.js';

/** The furthest that a turn may look back. */
const MOST_LAG = 8;

const read = (cell: Cell): Value => heldBy(cell) as Value;

/** The same loop, reading from variables what earlier turns put in `ref`. */
export function withRecentItems(survey: Survey, loop: Loop, ref: Ref): Loop {
  const current = machine();
  const { own, assigned, accesses } = survey.usageOf(ref);
  const abandon = (): never => survey.demote(ref);
  const plain = (value: Value): Value => (present(value) instanceof Ref ? abandon() : value);
  const [{ typed }, length, start] = [kindOf(ref), lengthOf(ref), loop.counterAt(0)];
  const pushes = accesses.has('push');
  const [{ times }] = own.values();
  const direction = times * loop.step;
  if (pushes && (isScalar(length) || isScalar(start) || direction < 0)) abandon();
  const plus = pushes ? (length as number) - times * (start as number) : own.get([...assigned][0])!.plus;
  const indexAt = (counter: Num): Num => add(multiply(counter, times), plus);
  const lags = Array.from(own.values(), (key) => (plus - key.plus) * direction);
  if (lags.some((lag) => lag < 0 || lag > MOST_LAG)) abandon();
  // What is known of the counter holds only if there is a turn.
  const first = indexAt(isScalar(start) ? new Scalar(start.array, start.depth, { exact: true }) : start);
  const recent = counting(Math.max(...lags), 1).map((lag) =>
    current.cell(plain(getItem(ref, add(first, -lag * direction)))),
  );

  function turn(counter: Num): Outcome {
    const index = indexAt(counter) as Scalar;
    const inside = within(index, length);
    const [item, written] = [
      current.cell(pushes ? undefined : plain(getItem(ref, index))),
      current.cell(false),
    ];
    const cellAt = (key: Primitive): Cell => {
      const [at, own] = [isScalar(key) ? affineOf(key) : abandon(), affineOf(index)];
      const lag = at.root === own.root && at.scale === own.scale ? (own.offset - at.offset) * direction : -1;
      return [item, ...recent][lag] ?? abandon();
    };
    const put = (value: Value): void => {
      write(item, plain(value));
      write(written, true);
    };
    const handlers: Diverted['handlers'] = {
      get: (key) => read(cellAt(key)),
      set: (key, value) => (pushes || cellAt(key) !== item ? abandon() : put(value)),
      push: (items) =>
        pushes && read(written) === false && items instanceof Tuple && items.items.length === 1
          ? put(items.items[0])
          : abandon(),
      length: () => (!pushes && (typed || inside) ? length : abandon()),
    };
    const before = heldBy(ref);
    current.state.set(ref, new Diverted(abandon, handlers, typed, true, true));
    const outcome = loop.turn(counter);
    if (outcome.exits.length > 0 || (pushes && read(written) !== true)) abandon();
    current.state.set(ref, before);
    if (pushes) pushItems(ref, new Tuple([read(item)]));
    else branch(truthy(read(written)), () => (setItem(ref, index, read(item)), NORMAL));
    const kept = pushes || inside || and(compare('>=', index, 0), !typed || compare('<', index, length));
    const values = [orMissing(not(kept), read(item)), ...recent.map(read)];
    recent.forEach((cell, i) => write(cell, values[i]));
    return outcome;
  }
  return { ...loop, turn };
}
