/** A loop whose iterations do not depend on each other: they become one more level of lanes. */
import { add, compare, extreme } from '../values/arithmetic.js';
import { positions } from '../values/axes.js';
import { positionAlong } from '../values/folds.js';
import { withElement, withLength } from '../values/lists.js';
import { context, using } from '../values/context.js';
import { extent } from '../values/live-lanes.js';
import { same } from '../values/scalars.js';
import { Dense, NEVER, type Bool, type Cell } from '../values/values.js';
import type { Role, LoopAnalysis } from './dependence.js';
import { copyItems, runIteration, poisonCells, type NonLocalExits } from './iteration.js';

export function runVectorized(
  analysis: LoopAnalysis,
  nonLocal: NonLocalExits,
  roles: ReadonlyMap<Cell, Role>,
): void {
  const current = context();
  const { length, size } = extent(analysis.loop.count!);
  const iteration = positions(size, analysis.depth);
  const fingerprint = analysis.fingerprint(false);
  copyItems(roles);
  poisonCells(analysis, roles);
  const { state, unboundedSteps, lanes, guards } = current;
  const inRange = (): Bool => same(length, size) || compare('<', iteration, length);
  const { stopped, effects } = using(
    { state: new Map(state), lanes: [...lanes, { size }], guards: [...guards, inRange] },
    () => runIteration(analysis, nonLocal, roles, iteration),
  );
  // Iterations after the one that stops are computed too, so they must hold no step whose cost the data decides.
  if (stopped !== false && current.unboundedSteps > unboundedSteps) analysis.sequential = true;
  if (analysis.sequential || analysis.fingerprint(false) !== fingerprint) analysis.retry();
  let iterations = new Dense(analysis.depth, size, length, NEVER);
  if (stopped !== false)
    iterations = withLength(
      iterations,
      extreme('min', length, add(positionAlong(iterations, stopped, 'first'), 1)),
    );
  for (const { value, apply } of effects) apply(withElement(iterations, value));
}
