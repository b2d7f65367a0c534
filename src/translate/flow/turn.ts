/** One turn of a loop, translated for all turns. */
import { heldBy, write } from '../values/cells.js';
import { contents, frozenFor } from '../values/heap.js';
import { Diverted, inState, machine, using } from '../values/machine.js';
import { or } from '../values/scalars.js';
import { Ref, type Bool, type Cell, type Num } from '../values/values.js';
import { land } from './branch.js';
import { TREATMENTS, type Effect } from './effects.js';
import type { Role, Survey } from './survey.js';

/** Exits that go further than the loop. They stop it like `break`, and leave word of where they were going. */
export interface FarExits {
  readonly targets: object[];
  /** 0, or 1 more than the position of the target. */
  readonly code: Cell;
  readonly value: Cell;
  /** Whether any exit goes no further than the loop. */
  breaks: boolean;
}

/** Makes the arrays whose items the loop replaces hold copies of them, before those are spoiled. */
export function ownItems(roles: ReadonlyMap<Cell, Role>): void {
  for (const [cell, role] of roles) {
    if (!(cell instanceof Ref) || (role !== 'own' && role !== 'carried')) continue;
    if (heldBy(cell) instanceof Diverted) continue;
    machine().state.set(
      cell,
      frozenFor(
        cell,
        using({ watchers: [] }, () => contents(cell)),
      ),
    );
  }
}

export function spoil(survey: Survey, roles: ReadonlyMap<Cell, Role>): void {
  for (const [cell, role] of roles) if (role === 'spoiled') write(cell, survey.usageOf(cell).spoiled);
}

/** Translates a turn. It ends in the machine's state. Gives the lanes that stop in it, and its effects. */
export function runTurn(
  survey: Survey,
  far: FarExits,
  roles: ReadonlyMap<Cell, Role>,
  turn: Num,
): { stopped: Bool; effects: Effect[] } {
  const { loop } = survey;
  survey.counter = loop.counterAt(turn);
  const endings = [...roles].flatMap(([cell, role]) =>
    role in TREATMENTS ? [TREATMENTS[role as 'own'](survey, cell)] : [],
  );
  return using({ watchers: [...machine().watchers, survey] }, () => {
    const { site } = machine();
    const { exits, falls } = loop.turn(survey.counter);
    machine().site = site;
    const stops = exits.map((exit) => {
      if (exit.target === loop.target) far.breaks = true;
      else {
        if (!far.targets.includes(exit.target)) far.targets.push(exit.target);
        inState(exit.state, () => {
          write(far.code, far.targets.indexOf(exit.target) + 1);
          write(far.value, exit.value);
        });
      }
      return { ...exit, target: loop.target, value: undefined };
    });
    land({ exits: stops, falls }, loop.target);
    survey.stops ||= exits.length > 0;
    const stopped = !falls || exits.reduce<Bool>((any, exit) => or(any, exit.test), false);
    return { stopped, effects: endings.map((end) => end()) };
  });
}
