/** One iteration of a loop, translated for all iterations. */
import { readCell, writeCell } from '../values/cells.js';
import { contents, frozenFor } from '../values/heap.js';
import { Intercepted, inState, context, using } from '../values/context.js';
import { or } from '../values/scalars.js';
import { Ref, type Bool, type Cell, type Num } from '../values/values.js';
import { joinExits } from './branch.js';
import { STRATEGIES, type Effect } from './effects.js';
import type { Role, LoopAnalysis } from './dependence.js';

/** Exits that go further than the loop. They stop it like `break`, and store their target and value in cells. */
export interface NonLocalExits {
  readonly targets: object[];
  /** 0 where no such exit was taken; otherwise 1 plus the index of its target in `targets`. */
  readonly code: Cell;
  readonly value: Cell;
  /** Whether any exit goes no further than the loop. */
  breaks: boolean;
}

/** Makes the arrays whose items the loop replaces hold copies of them, before those are poisoned. */
export function copyItems(roles: ReadonlyMap<Cell, Role>): void {
  for (const [cell, role] of roles) {
    if (!(cell instanceof Ref) || (role !== 'disjoint' && role !== 'carried')) continue;
    if (readCell(cell) instanceof Intercepted) continue;
    context().state.set(
      cell,
      frozenFor(
        cell,
        using({ watchers: [] }, () => contents(cell)),
      ),
    );
  }
}

export function poisonCells(analysis: LoopAnalysis, roles: ReadonlyMap<Cell, Role>): void {
  for (const [cell, role] of roles) if (role === 'poisoned') writeCell(cell, analysis.usageOf(cell).poison);
}

/** Translates an iteration. It ends in the context's state. Gives the lanes that stop in it, and its effects. */
export function runIteration(
  analysis: LoopAnalysis,
  nonLocal: NonLocalExits,
  roles: ReadonlyMap<Cell, Role>,
  iteration: Num,
): { stopped: Bool; effects: Effect[] } {
  const { loop } = analysis;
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
