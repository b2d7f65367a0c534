/** One iteration of a loop, translated for all iterations. */
import { readCell, writeCell } from '../values/cells.js';
import { contents, frozenFor } from '../values/heap.js';
import { context, inState, Intercepted, using } from '../values/context.js';
import { or } from '../values/scalars.js';
import { Ref, type Bool, type Cell, type Num } from '../values/values.js';
import { joinExits } from './branch.js';
import { STRATEGIES, type Effect } from './effects.js';
import type { LoopAnalysis, Role } from './dependence.js';

/** Makes the arrays whose items the loop replaces hold copies of them, before those are poisoned. */
export function copyItems(roles: ReadonlyMap<Cell, Role>): void {
  for (const [cell, role] of roles) {
    if (!(cell instanceof Ref) || (role !== 'disjoint' && role !== 'carried')) continue;
    if (readCell(cell) instanceof Intercepted) continue;
    const data = using({ watchers: [] }, () => contents(cell));
    context().state.set(cell, frozenFor(cell, data));
  }
}

export function poisonCells(analysis: LoopAnalysis, roles: ReadonlyMap<Cell, Role>): void {
  for (const [cell, role] of roles) if (role === 'poisoned') writeCell(cell, analysis.usageOf(cell).poison);
}

/** Translates an iteration. It ends in the context's state. Gives the lanes that stop in it, and its effects. */
export function runIteration(
  analysis: LoopAnalysis,
  roles: ReadonlyMap<Cell, Role>,
  iteration: Num,
): { stopped: Bool; effects: Effect[] } {
  const { loop, nonLocal } = analysis;
  analysis.counter = loop.counterAt(iteration);
  const endings = [...roles].flatMap(([cell, role]) =>
    role in STRATEGIES ? [STRATEGIES[role as 'disjoint'](analysis, cell)] : [],
  );
  return using({ watchers: [...context().watchers, analysis] }, () => {
    const { site } = context();
    const { exits, fallsThrough } = loop.iteration(analysis.counter);
    context().site = site;
    const stops = exits.map((exit) => {
      if (exit.target === loop.target) nonLocal.breaks = true;
      else {
        if (!nonLocal.targets.includes(exit.target)) nonLocal.targets.push(exit.target);
        inState(exit.state, () => {
          writeCell(nonLocal.code, nonLocal.targets.indexOf(exit.target) + 1);
          writeCell(nonLocal.value, exit.value);
        });
      }
      return { ...exit, target: loop.target, value: undefined };
    });
    joinExits({ exits: stops, fallsThrough }, loop.target);
    analysis.stops ||= exits.length > 0;
    const stopped = !fallsThrough || exits.reduce<Bool>((any, exit) => or(any, exit.test), false);
    return { stopped, effects: endings.map((end) => end()) };
  });
}
