/** Chooses how a loop runs: on constants, unrolled, all turns at once, or as a Loop or Scan. */
import { TranslationError } from '../error.js';
import { NotConstant } from '../program/recorder.js';
import { compare } from '../values/arithmetic.js';
import { heldBy } from '../values/cells.js';
import { toNumber } from '../values/coerce.js';
import { machine, refuse, tentatively, using } from '../values/machine.js';
import { FEW_TURNS, isScalar } from '../values/scalars.js';
import { NEVER, Ref, type Bool, type Value } from '../values/values.js';
import { SHORT } from '../values/zip.js';
import { runAtOnce } from './at-once.js';
import { land, NORMAL, sequence, type Outcome } from './branch.js';
import { Carry } from './carry.js';
import { splitIntoFields } from './effects.js';
import { runInOrder } from './in-order.js';
import { withRecentItems } from './recurrence.js';
import { Again, Survey, type Loop } from './survey.js';
import type { FarExits } from './turn.js';

/** Nested loops are unrolled to at most this many turns in all, unless there is no other way. */
const MOST_UNROLLED = 64;
/** The most turns to unroll of a loop that has no other translation. */
const LAST_RESORT = 1024;
/** Each attempt learns something, and there is only so much to learn. */
const MOST_ATTEMPTS = 60;

/** The turns one by one, or undefined as soon as `allowed` refuses the next. */
function unroll(loop: Loop, allowed: (turn: number, exits: number) => boolean): Outcome | undefined {
  const count = (loop.count as number | undefined) ?? Infinity;
  let refused = false;
  return tentatively(() => {
    const outcome = sequence((turn, exits) =>
      turn < count && !(refused = !allowed(turn, exits.length)) ? loop.turn(loop.counterAt(turn)) : undefined,
    );
    return refused ? undefined : land(outcome, loop.target);
  });
}

/** A loop that touches no input is simply run, so that tables and the like stay constants. */
function onConstants(loop: Loop): Outcome | undefined {
  const current = machine();
  const { recorder } = current;
  const outer = recorder.constantsOnly;
  if (((loop.count as number | undefined) ?? 0) > current.fuel) return undefined;
  try {
    recorder.constantsOnly = true;
    return unroll(loop, (_, exits) => exits === 0 && current.fuel-- > 0);
  } catch (error) {
    if (outer || !(error instanceof NotConstant)) throw error;
    return undefined;
  } finally {
    recorder.constantsOnly = outer;
  }
}

function mayRunAtOnce({ loop, stops, sequential, usages }: Survey): boolean {
  const { count } = loop;
  if (count === undefined || sequential) return false;
  // Turns that run at once multiply the memory that the inputs take, so they must be in proportion to those.
  if (loop.over === 'axis') return true;
  if (isScalar(count) ? count.facts.sized : count <= Math.max(FEW_TURNS, 4 * machine().inputElements))
    return true;
  const fills = [...usages].some(
    ([cell, { written, accesses }]) =>
      cell instanceof Ref && written && !accesses.has('add') && !accesses.has('get'),
  );
  return !stops && (loop.allocates === true || fills);
}

/** Translates a turn again and again, until what the survey knows of it holds. Says whether it could. */
function settle(loop: Loop, far: FarExits, first: Bool, mayOrder: boolean): boolean {
  const current = machine();
  const survey = new Survey(loop);
  const carry = new Carry(survey);
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    current.state = new Map(survey.entry);
    const inOrder = !mayRunAtOnce(survey) || [...survey.roles(false).values()].includes('carried');
    const roles = survey.roles(inOrder);
    const split = [...roles].filter(([, role]) => role === 'fields');
    const recurrent = [...roles].find(([, role]) => role === 'recurrent');
    try {
      if (recurrent) return settle(withRecentItems(survey, loop, recurrent[0] as Ref), far, first, mayOrder);
      if (split.length > 0) {
        const endings = split.map(([ref]) => splitIntoFields(survey, ref as Ref));
        survey.counter = 0;
        const watcher = {
          used: (...args: Parameters<Survey['used']>) =>
            roles.get(args[0]) === 'fields' && survey.used(...args),
          wrote: () => undefined,
        };
        if (!using({ watchers: [...current.watchers, watcher] }, () => settle(loop, far, first, mayOrder)))
          return false;
        for (const end of endings) end();
      } else if (!inOrder) runAtOnce(survey, far, roles);
      else if (mayOrder) runInOrder(carry, far, roles, first);
      else return false;
      return true;
    } catch (error) {
      if (error instanceof TranslationError && !inOrder && !recurrent && split.length === 0)
        survey.sequential = true;
      else if (!(error instanceof Again && error.survey === survey)) throw error;
    }
  }
  return refuse(
    'the types in this loop never settle.',
    'Give each variable one type, and each array one kind of item.',
  );
}

/** The loop as whole-array operators, or with `mayOrder` as a Loop or Scan. */
function rolled(loop: Loop, first: Bool, mayOrder: boolean): Outcome | undefined {
  const current = machine();
  return tentatively(() => {
    const far: FarExits = { targets: [], code: current.cell(0), value: current.cell(NEVER), breaks: false };
    if (!settle(loop, far, first, mayOrder)) return undefined;
    const exits = far.targets.map((target, i) => ({
      test: compare('===', toNumber(heldBy(far.code) as Value), i + 1),
      target,
      site: current.site,
      state: new Map(current.state),
      value: heldBy(far.value) as Value,
    }));
    far.code.dead = far.value.dead = true;
    return { exits, falls: loop.count !== undefined || far.breaks || first !== true || exits.length === 0 };
  });
}

/** Translates a loop. `first` says where a loop without a count makes its first turn. */
export function runLoop(loop: Loop, first: Bool = true): Outcome {
  const current = machine();
  const { count, over } = loop;
  if (first === false || (typeof count === 'number' && !(count > 0))) return NORMAL;
  const constant = !isScalar(count) && first === true;
  const known = (count as number | undefined) ?? 1;
  const upTo = (most: number, dynamicEnd: boolean): Outcome | undefined =>
    known > most
      ? undefined
      : using({ unrolled: current.unrolled * Math.max(known, 2) }, () =>
          unroll(loop, (turn, exits) => turn < most && (exits === 0 || dynamicEnd || count !== undefined)),
        );
  let outcome = constant && over !== 'axis' ? onConstants(loop) : undefined;
  if (outcome) return outcome;
  if (current.recorder.constantsOnly) throw new NotConstant();
  if (constant && over !== 'axis') {
    // A short loop that reads an input array is often independent of order, and then needs no copies.
    if (!over && count !== undefined && current.inputElements >= known && known > 1)
      outcome = rolled(loop, first, false);
    outcome ??= upTo(Math.min(SHORT, MOST_UNROLLED / current.unrolled), false);
  }
  try {
    return outcome ?? rolled(loop, first, true)!;
  } catch (error) {
    // Mixed types, changing keys and functions in arrays are no trouble turn by turn.
    outcome =
      error instanceof TranslationError && constant
        ? upTo(count === undefined ? MOST_UNROLLED : LAST_RESORT, true)
        : undefined;
    if (outcome) return outcome;
    throw error;
  }
}
