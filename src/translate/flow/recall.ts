/**
 * What a nested loop keeps from one attempt at the loop around it to the next. Without this, every level of nesting
 * would multiply the attempts. It is only a head start: each attempt still checks that roles and layouts hold.
 */
import { LoopMemory } from '../../api/trace-function.js';
import { context, type State } from '../values/context.js';
import { Accumulator, isPrimitive, isWholeArray, Ref, type Cell, type Value } from '../values/values.js';
import type { Carry } from './carry.js';

/** The memory of the loop being translated. It holds the last attempt's `Carry`, and through that its analysis. */
export function recallLoop(): LoopMemory<Carry> {
  const { site, recallLoop: recall } = context();
  return recall?.<Carry>(`${site.getSourceFile().fileName} ${site.pos} ${site.end}`) ?? new LoopMemory();
}

/** Each attempt declares its variables anew. The same one was made by the same syntax, as many declarations ago. */
function counterpart(cell: Cell, before: State, now: State): Cell | undefined {
  if (now.has(cell)) return cell;
  const [old, fresh] = [before, now].map((state) =>
    [...state.keys()].filter(({ site }) => site === cell.site),
  );
  return fresh.at(old.indexOf(cell) - old.length);
}

/** Starts a loop's analysis from the last one: which scalar variables it writes and carries, and in which dtypes. */
export function resume(carry: Carry, last: Carry): void {
  const [{ analysis }, before] = [carry, last.analysis];
  analysis.stops = before.stops;
  analysis.sequential = before.stops && before.sequential;
  for (const [old, { written, accesses, poison }] of before.usages) {
    if (old instanceof Ref || !written || poison) continue;
    const cell = counterpart(old, before.entry, analysis.entry);
    const value = (cell && analysis.entry.get(cell)) as Value;
    if (!(value instanceof Accumulator || (isPrimitive(value) && !isWholeArray(value)))) continue;
    const usage = analysis.usageOf(cell!);
    usage.written = true;
    if (accesses.has('whole')) usage.accesses.add('whole');
    carry.expect(cell!, last.layoutOf(old), value);
  }
}
