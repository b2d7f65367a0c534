/** The loop statements, each as a `Loop` for the flow layer to run. */
import { ts } from 'ts-morph';
import { branch, exitTo, inOrder, joinExits, NORMAL, type Outcome } from '../flow/branch.js';
import { runLoop } from '../flow/loop.js';
import { entriesOf } from '../library/globals.js';
import { eachItem, iterable, newArray, requireCurrent } from '../library/iterate.js';
import { bindingsOf } from '../source/bindings.js';
import { add, compare, subtract, widen } from '../values/arithmetic.js';
import { readCell, writeCell } from '../values/cells.js';
import { mayBeText, toNumber } from '../values/coerce.js';
import { context, tentatively } from '../values/context.js';
import { getItem, lengthOf } from '../values/heap.js';
import { factsOf, isScalar, not, same } from '../values/scalars.js';
import { isWholeArray, type Bool, type Num, type Value } from '../values/values.js';
import { at, bind } from './assign.js';
import { inScope, type Environment, type Evaluator } from './environment.js';
import { condition } from './expressions.js';
import { countedSyntax, tripCount, type CountedSyntax } from './idioms.js';

/** Thrown when an iteration changes the bound of a loop that was assumed to have a fixed one. */
class BoundMoves {
  constructor(readonly loop: object) {}
}

/** Tries a loop with a fixed bound, or gives undefined. Each iteration tells `keeps` whether the bound is unchanged. */
function withFixedBound(
  attempt: (keeps: (holds: boolean) => Outcome) => Outcome | undefined,
): Outcome | undefined {
  const token = {};
  const keeps = (holds: boolean): Outcome => {
    if (!holds) throw new BoundMoves(token);
    return NORMAL;
  };
  try {
    return tentatively(() => attempt(keeps));
  } catch (error) {
    if (error instanceof BoundMoves && error.loop === token) return undefined;
    throw error;
  }
}

/** The body of a loop, to whose end `continue` goes. */
const body = (run: Evaluator, node: ts.IterationStatement, env: Environment): Outcome =>
  joinExits(run.statement(node.statement, env), node.statement);

const breakUnless = (test: Bool, target: object): Outcome => branch(not(test), () => exitTo(target));

/** A loop that goes on while a test holds. The test after each iteration is part of that iteration. */
function whileLoop(node: ts.Node, test: () => Bool, iteration: () => Outcome, testFirst = true): Outcome {
  const first = !testFirst || test();
  const whole = (): Outcome => inOrder(iteration, () => breakUnless(test(), node));
  return at(node, () =>
    runLoop({ step: 1, target: node, counterAt: (number) => number, iteration: whole }, first),
  );
}

/** Each iteration has variables of its own, which the functions made in it keep. */
function inIterationScope(
  node: ts.Node,
  env: Environment,
  iteration: (own: Environment) => Outcome,
): Outcome {
  const bindings = [...bindingsOf(node).values()];
  return inScope(node, env.parent, (own) => {
    for (const binding of bindings) own.set(binding, env.get(binding));
    return iteration(own);
  });
}

function countedLoop(
  run: Evaluator,
  node: ts.ForStatement,
  syntax: CountedSyntax,
  env: Environment,
): Outcome | undefined {
  const { counter, op, rest } = syntax;
  const parts = (): Value[] =>
    [syntax.bound, syntax.margin, syntax.step].map((part) => part && run.expression(part, env));
  const [start, given] = [env.get(counter), parts()];
  const step = syntax.sign * (syntax.step ? (given[2] as number) : 1);
  if (
    !(typeof start === 'number' || isScalar(start)) ||
    !factsOf(start).whole ||
    given.some((part) => mayBeText(part) || isWholeArray(part))
  )
    return undefined;
  if (
    (syntax.step && typeof given[2] !== 'number') ||
    !Number.isSafeInteger(step) ||
    step * (op.startsWith('<') ? 1 : -1) <= 0
  )
    return undefined;
  const numbers = given.map((part) => at(node, () => toNumber(part)));
  const bound = syntax.margin ? subtract(widen(numbers[0]), widen(numbers[1])) : numbers[0];
  const { count, counterAt } = tripCount(start, op, bound, step);
  if (count === Infinity) return undefined;
  const others = [...bindingsOf(node).values()].some((binding) => binding !== counter && binding.assigned);
  return withFixedBound((keeps) => {
    const iteration = (value: Num): Outcome => {
      const steps = (own: Environment): Outcome => {
        own.set(counter, value);
        return inOrder(
          ...rest.map((test) => () => breakUnless(condition(run, test, own), node)),
          () => body(run, node, own),
          () => (
            own === env && env.set(counter, add(value, step)),
            keeps(parts().every((part, i) => same(toNumber(part), numbers[i])))
          ),
        );
      };
      // A counter that outlives the loop, or is declared with other variables that change, is assigned as any
      // variable is.
      return counter.scope === node && !others ? inIterationScope(node, env, steps) : steps(env);
    };
    return others && counter.captured
      ? undefined
      : at(node, () => runLoop({ count, counterAt, step, target: node, iteration }));
  });
}

function forLoop(
  run: Evaluator,
  node: ts.ForStatement,
  env: Environment,
  start: (env: Environment) => void,
): Outcome {
  start(env);
  const syntax = countedSyntax(node);
  const counted = syntax && countedLoop(run, node, syntax, env);
  if (counted) return counted;
  const bindings = [...bindingsOf(node).values()];
  const copyBack = (own: Environment): Outcome => {
    for (const binding of bindings) if (binding.assigned) env.set(binding, own.get(binding));
    return NORMAL;
  };
  const iteration = (): Outcome =>
    inOrder(
      () =>
        bindings.some(({ captured }) => captured)
          ? inIterationScope(node, env, (own) =>
              inOrder(
                () => body(run, node, own),
                () => copyBack(own),
              ),
            )
          : body(run, node, env),
      () => (node.incrementor && run.expression(node.incrementor, env), NORMAL),
    );
  return whileLoop(node, () => !node.condition || condition(run, node.condition, env), iteration);
}

function forEachLoop(run: Evaluator, node: ts.ForOfStatement | ts.ForInStatement, env: Environment): Outcome {
  const { initializer } = node;
  const source = run.expression(node.expression, env);
  const items = at(node.expression, () =>
    ts.isForOfStatement(node) ? iterable(source) : newArray(entriesOf(source).map(([key]) => key)),
  );
  const iteration = (item: Value): Outcome =>
    inScope(node, env, (own) => {
      bind(
        run,
        ts.isVariableDeclarationList(initializer) ? initializer.declarations[0].name : initializer,
        item,
        own,
      );
      return body(run, node, own);
    });
  const length = lengthOf(items);
  context().site = node;
  const fixed = withFixedBound((keeps) =>
    eachItem(
      items,
      (item) =>
        inOrder(
          () => iteration(item),
          () => (at(node.expression, () => requireCurrent(items)), keeps(same(lengthOf(items), length))),
        ),
      { target: node },
    ),
  );
  if (fixed) return fixed;
  // The array grows or shrinks as it is read, like a queue.
  const cell = context().cell(0);
  const index = (): Num => toNumber(readCell(cell) as Value);
  const next = (): Outcome => {
    const item = getItem(items, index());
    writeCell(cell, add(index(), 1));
    return iteration(item);
  };
  return whileLoop(node, () => compare('<', index(), lengthOf(items)), next);
}

/** Any loop statement. `declare` runs a list of declarations. */
export function loopStatement(
  run: Evaluator,
  node: ts.IterationStatement,
  env: Environment,
  declare: (list: ts.VariableDeclarationList, env: Environment) => void,
): Outcome {
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) return forEachLoop(run, node, env);
  if (ts.isForStatement(node)) {
    const { initializer } = node;
    const start = (own: Environment): void =>
      void (
        initializer &&
        (ts.isVariableDeclarationList(initializer)
          ? declare(initializer, own)
          : run.expression(initializer, own))
      );
    return inScope(node, env, (own) => forLoop(run, node, own, start));
  }
  const { expression } = node as ts.WhileStatement;
  return whileLoop(
    node,
    () => condition(run, expression, env),
    () => body(run, node, env),
    ts.isWhileStatement(node),
  );
}
