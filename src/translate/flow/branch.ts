/**
 * Branches and early exits. Both sides of a branch are translated, each from a copy of the state. An exit keeps the
 * state in which it left, until the construct that it leaves merges it in. So guard clauses need no nested subgraphs.
 */
import type { ts } from 'ts-morph';
import type { TranslationError } from '../error.js';
import { readCell, writeCell } from '../values/cells.js';
import { context, using } from '../values/context.js';
import { and, isScalar, not } from '../values/scalars.js';
import { NEVER, type Bool, type Value } from '../values/values.js';
import { mergePaths, type Path } from './merge.js';

/** What `return` and `throw` leave. Loops, labels and `switch` have targets of their own. */
export const RETURN = {};

/** Lanes that have left by `return`, `break` or `continue`. */
export interface Exit extends Path {
  /** Where they left, among the lanes that no earlier exit took. */
  readonly test: Bool;
  readonly target: object;
  /** The statement, at which an error in merging points. */
  readonly site: ts.Node;
}

/** How a statement ends. Lanes that take no exit go on in the context's state. */
export interface Outcome {
  readonly exits: readonly Exit[];
  /** Whether any lane reaches the next statement. */
  readonly fallsThrough: boolean;
}

export const NORMAL: Outcome = { exits: [], fallsThrough: true };

export function exitTo(target: object, ...given: [value?: Value]): Outcome {
  const value = given.length > 0 ? given[0] : NEVER;
  return {
    exits: [{ test: true, target, state: context().state, site: context().site, value }],
    fallsThrough: false,
  };
}

const guarded = <T>(guard: () => Bool, body: () => T): T =>
  using({ guards: [...context().guards, guard] }, body);

/** Runs each side from a copy of the state, and gives its result and the state that it left. */
function bothSides<T>(test: Bool, yes: () => T, no: () => T): { result: T; state: Path['state'] }[] {
  const current = context();
  const { state, site } = current;
  const sides = [yes, no].map((side) => {
    current.state = new Map(state);
    const result = guarded(() => (side === yes ? test : not(test)), side);
    return { result, state: current.state };
  });
  current.site = site;
  return sides;
}

/** `test ? yes() : no()`. */
export function choose(test: Bool, yes: () => Value, no: () => Value = () => undefined): Value {
  if (!isScalar(test)) return test ? yes() : no();
  const [a, b] = bothSides(test, yes, no).map(({ result, state }) => ({ state, value: result }));
  const { state, value } = mergePaths(test, a, b);
  context().state = state;
  return value;
}

/** `if (test) yes(); else no();` */
export function branch(test: Bool, yes: () => Outcome, no: () => Outcome = () => NORMAL): Outcome {
  if (!isScalar(test)) return test ? yes() : no();
  const [a, b] = bothSides(test, yes, no);
  const exits = [
    ...a.result.exits.map((exit) => ({ ...exit, test: and(test, exit.test) })),
    // If every lane of the first side has left, only those of the second are there to take these.
    ...b.result.exits.map((exit) =>
      a.result.fallsThrough ? { ...exit, test: and(not(test), exit.test) } : exit,
    ),
  ];
  if (a.result.fallsThrough && b.result.fallsThrough)
    context().state = mergePaths(test, { ...a, value: NEVER }, { ...b, value: NEVER }).state;
  else context().state = a.result.fallsThrough ? a.state : b.state;
  return { exits, fallsThrough: a.result.fallsThrough || b.result.fallsThrough };
}

/** Runs steps in order, each for the lanes that the earlier ones let through. A step of undefined ends the run. */
export function sequence(step: (index: number, exits: readonly Exit[]) => Outcome | undefined): Outcome {
  const current = context();
  const { guards } = current;
  const exits: Exit[] = [];
  try {
    for (let index = 0; ; index++) {
      const outcome = step(index, exits);
      if (!outcome) return exits.length === 0 ? NORMAL : { exits, fallsThrough: true };
      for (const exit of outcome.exits) exits.push(exit);
      if (!outcome.fallsThrough) return { exits, fallsThrough: false };
      if (outcome.exits.length > 0)
        current.guards = [...current.guards, ...outcome.exits.map((exit) => () => not(exit.test))];
    }
  } finally {
    current.guards = guards;
  }
}

/** Runs the given steps as `sequence` does. */
export const inOrder = (...steps: (() => Outcome)[]): Outcome => sequence((index) => steps[index]?.());

/** Merges the exits to a target into the lanes that go on. `value` is that of the exits, or undefined without one. */
export function joinExits({ exits, fallsThrough }: Outcome, target: object): Outcome & { value: Value } {
  const current = context();
  const others: Exit[] = [];
  const arriving: Exit[] = [];
  for (const exit of exits) {
    if (exit.target === target) arriving.push(exit);
    else
      others.push({
        ...exit,
        test: arriving.reduce((test, earlier) => and(test, not(earlier.test)), exit.test),
      });
  }
  let path: Path | undefined = fallsThrough
    ? { state: current.state, value: target === RETURN ? undefined : NEVER }
    : undefined;
  for (const exit of arriving.toReversed()) {
    if (!path || exit.test === true) path = exit;
    else if (isScalar(exit.test)) {
      current.site = exit.site;
      path = mergePaths(exit.test, exit, path);
    }
  }
  if (path) current.state = path.state;
  return { exits: others, fallsThrough: path !== undefined, value: path?.value };
}

/** Notes that JS throws where `test` holds. If a live lane does, the model's run fails. */
export function failWhere(test: Bool, error: () => TranslationError): void {
  if (test === false) return;
  const current = context();
  if (test === true && current.guards.length === 0 && current.watchers.length === 0) throw error();
  current.failure ??= error();
  const paths = [true, readCell(current.failed) as Value].map((value) => ({ state: new Map(), value }));
  writeCell(current.failed, isScalar(test) ? mergePaths(test, paths[0], paths[1]).value : true);
}
