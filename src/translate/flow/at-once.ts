/** A loop whose turns do not depend on each other: they become one more level of lanes. */
import { add, compare, extreme } from '../values/arithmetic.js';
import { positions } from '../values/axes.js';
import { positionAlong } from '../values/folds.js';
import { withElement, withLength } from '../values/lists.js';
import { machine, using } from '../values/machine.js';
import { extent } from '../values/reach.js';
import { same } from '../values/scalars.js';
import { Dense, NEVER, type Bool, type Cell } from '../values/values.js';
import type { Role, Survey } from './survey.js';
import { ownItems, runTurn, spoil, type FarExits } from './turn.js';

export function runAtOnce(survey: Survey, far: FarExits, roles: ReadonlyMap<Cell, Role>): void {
  const current = machine();
  const { length, size } = extent(survey.loop.count!);
  const turn = positions(size, survey.depth);
  const summary = survey.summary(false);
  ownItems(roles);
  spoil(survey, roles);
  const { state, hazards, lanes, guards } = current;
  const inRange = (): Bool => same(length, size) || compare('<', turn, length);
  const { stopped, effects } = using(
    { state: new Map(state), lanes: [...lanes, { size }], guards: [...guards, inRange] },
    () => runTurn(survey, far, roles, turn),
  );
  // Turns after the one that stops are computed too, so they must hold nothing that could run away.
  if (stopped !== false && current.hazards > hazards) survey.sequential = true;
  if (survey.sequential || survey.summary(false) !== summary) survey.again();
  let turns = new Dense(survey.depth, size, length, NEVER);
  if (stopped !== false)
    turns = withLength(turns, extreme('min', length, add(positionAlong(turns, stopped, 'first'), 1)));
  for (const { value, apply } of effects) apply(withElement(turns, value));
}
