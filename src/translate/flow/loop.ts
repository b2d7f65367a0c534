/** Chooses how a loop runs: on constants, unrolled, vectorized, or as a Loop or Scan. */
import type { LoopMemory } from '../../api/trace-function.js';
import { TranslationError } from '../error.js';
import { NotConstant } from '../program/builder.js';
import { add, compare, extreme } from '../values/arithmetic.js';
import { positions } from '../values/axes.js';
import { readCell } from '../values/cells.js';
import { toNumber } from '../values/coerce.js';
import { SHORT } from '../values/combine.js';
import { context, refuse, tentatively, using } from '../values/context.js';
import { positionAlong } from '../values/folds.js';
import { extent } from '../values/live-lanes.js';
import { FEW_ITERATIONS, isScalar, same } from '../values/scalars.js';
import { Dense, NEVER, Ref, type Bool, type Cell, type Value } from '../values/values.js';
import { joinExits, NORMAL, sequence, type Outcome } from './branch.js';
import { Carry } from './carry.js';
import { LoopAnalysis, Retry, type Loop, type NonLocalExits, type Role } from './dependence.js';
import { scalarize } from './effects.js';
import { copyItems, poisonCells, runIteration } from './iteration.js';
import { recallLoop, resume } from './recall.js';
import { withSlidingWindow } from './recurrence.js';
import { runSequential } from './sequential.js';

/** Nested loops are unrolled to at most this many iterations in all, unless there is no other way. */
const MOST_UNROLLED = 64;
/** The most iterations to unroll of a loop that has no other translation. */
const LAST_RESORT = 1024;
/** Each attempt widens a role or a layout, which can happen only a few times. This stops a loop that never settles. */
const MOST_ATTEMPTS = 60;

/** The iterations one by one, or undefined as soon as `allowed` refuses the next. */
function unroll(loop: Loop, allowed: (iteration: number, exits: number) => boolean): Outcome | undefined {
  const count = (loop.count as number | undefined) ?? Infinity;
  let refused = false;
  return tentatively(() => {
    const outcome = sequence((i, exits) =>
      i < count && !(refused = !allowed(i, exits.length)) ? loop.iteration(loop.counterAt(i)) : undefined,
    );
    return refused ? undefined : joinExits(outcome, loop.target);
  });
}

/** A loop that touches no input is simply run, so that tables and the like stay constants. */
function onConstants(loop: Loop): Outcome | undefined {
  const current = context();
  if (((loop.count as number | undefined) ?? 0) > current.fuel) return undefined;
  return current.builder.tryOnConstants(() => unroll(loop, (_, exits) => exits === 0 && current.fuel-- > 0));
}

function mayVectorize({ loop, stops, sequential, usages }: LoopAnalysis): boolean {
  const { count } = loop;
  if (count === undefined || sequential) return false;
  // Vectorized iterations multiply the memory that the inputs take, so they must be in proportion to those.
  if (loop.over === 'axis') return true;
  if (isScalar(count) ? count.facts.sized : count <= Math.max(FEW_ITERATIONS, 4 * context().inputElements))
    return true;
  const fills = [...usages].some(
    ([cell, { written, accesses }]) =>
      cell instanceof Ref && written && !accesses.has('add') && !accesses.has('get'),
  );
  return !stops && (loop.allocates === true || fills);
}

/** Translates the body until the analysis no longer changes. False if that needs a Loop and none is allowed. */
function runToFixedPoint(
  loop: Loop,
  nonLocal: NonLocalExits,
  first: Bool,
  allowSequential: boolean,
  memory: LoopMemory<Carry>,
): boolean {
  const current = context();
  const analysis = new LoopAnalysis(loop, nonLocal);
  const carry = new Carry(analysis);
  if (memory.learnt) resume(carry, memory.learnt);
  memory.learnt = carry;
  const restart = (rewritten: Loop): boolean =>
    runToFixedPoint(rewritten, nonLocal, first, allowSequential, memory);
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    current.state = new Map(analysis.entry);
    current.recallLoop = memory.beginBody();
    const isSequential = !mayVectorize(analysis) || [...analysis.roles(false).values()].includes('carried');
    const roles = analysis.roles(isSequential);
    const split = [...roles].filter(([, role]) => role === 'scalarized');
    const recurrent = [...roles].find(([, role]) => role === 'recurrent');
    try {
      if (recurrent) return restart(withSlidingWindow(analysis, loop, recurrent[0] as Ref));
      if (split.length > 0) {
        const endings = split.map(([ref]) => scalarize(analysis, ref as Ref));
        analysis.counter = 0;
        const watcher = {
          used: (...args: Parameters<LoopAnalysis['used']>) =>
            roles.get(args[0]) === 'scalarized' && analysis.used(...args),
          wrote: () => undefined,
        };
        if (!using({ watchers: [...current.watchers, watcher] }, () => restart(loop))) return false;
        for (const end of endings) end();
      } else if (!isSequential) runVectorized(analysis, roles);
      else if (allowSequential) runSequential(carry, roles, first);
      else return false;
      return true;
    } catch (error) {
      if (error instanceof TranslationError && !isSequential && !recurrent && split.length === 0)
        analysis.sequential = true;
      else if (!(error instanceof Retry && error.analysis === analysis)) throw error;
    }
  }
  return refuse(
    'the types in this loop never settle.',
    'Give each variable one type, and each array one kind of item.',
  );
}

/** The loop as whole-array operators, or with `allowSequential` as a Loop or Scan. */
function rolled(
  loop: Loop,
  first: Bool,
  allowSequential: boolean,
  memory: LoopMemory<Carry>,
): Outcome | undefined {
  const current = context();
  return tentatively(() => {
    const nonLocal: NonLocalExits = {
      targets: [],
      code: current.cell(0),
      value: current.cell(NEVER),
      breaks: false,
    };
    const attempts = (): boolean => runToFixedPoint(loop, nonLocal, first, allowSequential, memory);
    if (!using({ recallLoop: undefined }, attempts)) return undefined;
    const exits = nonLocal.targets.map((target, i) => ({
      test: compare('===', toNumber(readCell(nonLocal.code) as Value), i + 1),
      target,
      site: current.site,
      state: new Map(current.state),
      value: readCell(nonLocal.value) as Value,
    }));
    nonLocal.code.dead = nonLocal.value.dead = true;
    return {
      exits,
      fallsThrough: loop.count !== undefined || nonLocal.breaks || first !== true || exits.length === 0,
    };
  });
}

/** Translates a loop. For one without a count, `first` holds in the lanes that enter it. */
export function runLoop(loop: Loop, first: Bool = true): Outcome {
  const current = context();
  const { count, over } = loop;
  const memory = recallLoop();
  if (first === false || (typeof count === 'number' && !(count > 0))) return NORMAL;
  const constant = !isScalar(count) && first === true;
  const known = (count as number | undefined) ?? 1;
  const upTo = (most: number, dynamicEnd: boolean): Outcome | undefined =>
    known > most
      ? undefined
      : using({ unrolled: current.unrolled * Math.max(known, 2) }, () =>
          unroll(loop, (index, exits) => index < most && (exits === 0 || dynamicEnd || count !== undefined)),
        );
  let outcome = constant && over !== 'axis' ? onConstants(loop) : undefined;
  if (outcome) return outcome;
  if (current.builder.constantsOnly) throw new NotConstant();
  if (constant && over !== 'axis') {
    // A short loop that reads an input array is often independent of order, and then needs no copies.
    if (!over && count !== undefined && current.inputElements >= known && known > 1)
      outcome = rolled(loop, first, false, memory);
    outcome ??= upTo(Math.min(SHORT, MOST_UNROLLED / current.unrolled), false);
  }
  try {
    return outcome ?? rolled(loop, first, true, memory)!;
  } catch (error) {
    // Mixed types, changing keys and functions in arrays have no layout, but an unrolled loop needs none.
    outcome =
      error instanceof TranslationError && constant
        ? upTo(count === undefined ? MOST_UNROLLED : LAST_RESORT, true)
        : undefined;
    if (outcome) return outcome;
    throw error;
  }
}

/** Runs iterations that do not depend on each other as one more level of lanes. */
function runVectorized(analysis: LoopAnalysis, roles: ReadonlyMap<Cell, Role>): void {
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
    () => runIteration(analysis, roles, iteration),
  );
  // Iterations after the one that stops are computed too, so they must hold no step whose cost the data decides.
  if (stopped !== false && current.unboundedSteps > unboundedSteps) analysis.sequential = true;
  if (analysis.sequential || analysis.fingerprint(false) !== fingerprint) analysis.retry();
  const all = new Dense(analysis.depth, size, length, NEVER);
  const made =
    stopped === false ? length : extreme('min', length, add(positionAlong(all, stopped, 'first'), 1));
  for (const { value, apply } of effects) apply(new Dense(analysis.depth, size, made, value));
}
