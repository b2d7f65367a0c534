/**
 * A loop such as `out[i] = f(out[i - 1])`, which reads only the last few items that it wrote. Keeping those in
 * variables lets a Scan collect the array, where carrying it would copy it in every iteration.
 */
import { add, compare, multiply } from '../values/arithmetic.js';
import { readCell, writeCell } from '../values/cells.js';
import { present, truthy } from '../values/coerce.js';
import { getItem, kindOf, lengthOf, pushItems, setItem } from '../values/heap.js';
import { within } from '../values/lists.js';
import { context, Intercepted } from '../values/context.js';
import { affineOf, and, iota, isScalar, not } from '../values/scalars.js';
import { Ref, Scalar, Tuple, type Cell, type Num, type Primitive, type Value } from '../values/values.js';
import { orMissing } from '../values/combine.js';
import { branch, NORMAL, type Outcome } from './branch.js';
import type { Loop, LoopAnalysis } from './dependence.js';

/** The furthest that an iteration may look back. */
const MOST_LAG = 8;

const read = (cell: Cell): Value => readCell(cell) as Value;

/** The same loop, reading from variables what earlier iterations put in `ref`. */
export function withSlidingWindow(analysis: LoopAnalysis, loop: Loop, ref: Ref): Loop {
  const current = context();
  const { affine, assigned, accesses } = analysis.usageOf(ref);
  const abandon = (): never => analysis.demote(ref);
  const plain = (value: Value): Value => (present(value) instanceof Ref ? abandon() : value);
  const [{ typed }, length, start] = [kindOf(ref), lengthOf(ref), loop.counterAt(0)];
  const pushes = accesses.has('push');
  const [{ times }] = affine.values();
  const direction = times * loop.step;
  if (pushes && (isScalar(length) || isScalar(start) || direction < 0)) abandon();
  const plus = pushes ? (length as number) - times * (start as number) : affine.get([...assigned][0])!.plus;
  const indexAt = (counter: Num): Num => add(multiply(counter, times), plus);
  const lags = Array.from(affine.values(), (key) => (plus - key.plus) * direction);
  if (lags.some((lag) => lag < 0 || lag > MOST_LAG)) abandon();
  // What is known of the counter holds only if there is an iteration.
  const first = indexAt(isScalar(start) ? new Scalar(start.array, start.depth, { exact: true }) : start);
  const recent = iota(Math.max(...lags), 1).map((lag) =>
    current.cell(plain(getItem(ref, add(first, -lag * direction)))),
  );

  function iteration(counter: Num): Outcome {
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
      writeCell(item, plain(value));
      writeCell(written, true);
    };
    const handlers: Intercepted['handlers'] = {
      get: (key) => read(cellAt(key)),
      set: (key, value) => (pushes || cellAt(key) !== item ? abandon() : put(value)),
      push: (items) =>
        pushes && read(written) === false && items instanceof Tuple && items.items.length === 1
          ? put(items.items[0])
          : abandon(),
      length: () => (!pushes && (typed || inside) ? length : abandon()),
    };
    const before = readCell(ref);
    current.state.set(ref, new Intercepted(abandon, handlers, typed, true, true));
    const outcome = loop.iteration(counter);
    if (outcome.exits.length > 0 || (pushes && read(written) !== true)) abandon();
    current.state.set(ref, before);
    if (pushes) pushItems(ref, new Tuple([read(item)]));
    else branch(truthy(read(written)), () => (setItem(ref, index, read(item)), NORMAL));
    const kept = pushes || inside || and(compare('>=', index, 0), !typed || compare('<', index, length));
    const values = [orMissing(not(kept), read(item)), ...recent.map(read)];
    recent.forEach((cell, i) => writeCell(cell, values[i]));
    return outcome;
  }
  return { ...loop, iteration };
}
