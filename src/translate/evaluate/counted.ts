/** A `for` loop that steps a counter to a bound: its number of iterations is known before it starts. */
import { ts } from 'ts-morph';
import { bindingAt, type Binding } from '../source/bindings.js';
import { assignedBy, skipWrappers, contains, isPure, isStep, Kind, operatorOf } from '../source/syntax.js';
import { add, divide, multiply, subtract, toWhole, widen } from '../values/arithmetic.js';
import { affineOf, factsOf, isScalar, withFacts } from '../values/scalars.js';
import type { Num } from '../values/values.js';

/** `for (...; counter + margin < bound && rest; counter += step)`. */
export interface CountedSyntax {
  readonly counter: Binding;
  readonly op: '<' | '<=' | '>' | '>=';
  readonly bound: ts.Expression;
  readonly margin?: ts.Expression;
  /** Further conditions, in order. */
  readonly rest: readonly ts.Expression[];
  readonly sign: 1 | -1;
  /** By default 1. */
  readonly step?: ts.Expression;
}

const nameIn = (node: ts.Node | undefined): Binding | undefined => {
  const inner = node && skipWrappers(node as ts.Expression);
  return inner && ts.isIdentifier(inner) ? bindingAt(inner) : undefined;
};

const operands = (given: ts.Expression, op: string): ts.Expression[] => {
  const node = skipWrappers(given);
  return ts.isBinaryExpression(node) && operatorOf(node) === op
    ? [...operands(node.left, op), node.right]
    : [node];
};

function readUpdate(given: ts.Expression): Pick<Partial<CountedSyntax>, 'counter' | 'sign' | 'step'> {
  const node = skipWrappers(given);
  if (isStep(node))
    return { counter: nameIn(node.operand), sign: node.operator === Kind.PlusPlusToken ? 1 : -1 };
  if (!ts.isBinaryExpression(node)) return {};
  const [counter, right] = [nameIn(node.left), skipWrappers(node.right)];
  const spelt = operatorOf(node) === '=' && ts.isBinaryExpression(right) && nameIn(right.left) === counter;
  const [op, step] = spelt ? [`${operatorOf(right)}=`, right.right] : [operatorOf(node), right];
  return op === '+=' || op === '-=' ? { counter, sign: op === '+=' ? 1 : -1, step } : {};
}

/** The parts of a loop of that form. */
export function countedSyntax(node: ts.ForStatement): CountedSyntax | undefined {
  const { counter, sign, step } = node.incrementor
    ? readUpdate(node.incrementor)
    : ({} as Partial<CountedSyntax>);
  if (!counter || !sign || !node.condition || (counter.captured && counter.scope !== node)) return undefined;
  const [test, ...rest] = operands(node.condition, '&&');
  if (!ts.isBinaryExpression(test) || !/^[<>]=?$/.test(operatorOf(test))) return undefined;
  const mentions = (part: ts.Node): boolean =>
    contains(part, (inner) => ts.isIdentifier(inner) && bindingAt(inner) === counter);
  const flipped = mentions(test.right);
  const [side, bound] = flipped ? [test.right, test.left] : [test.left, test.right];
  const op = (
    flipped ? operatorOf(test).replace(/[<>]/, (c) => (c === '<' ? '>' : '<')) : operatorOf(test)
  ) as '<';
  const terms = operands(side, '+');
  const margin = terms.find((term) => nameIn(term) !== counter);
  if (terms.length !== (margin ? 2 : 1) || !terms.some((term) => nameIn(term) === counter)) return undefined;
  if (![bound, margin, step].every((part) => !part || (isPure(part) && !mentions(part)))) return undefined;
  const assigns = (part: ts.Node): boolean =>
    contains(part, (inner) => assignedBy(inner).some((place) => nameIn(place) === counter));
  return [node.statement, ...rest].some(assigns)
    ? undefined
    : { counter, op, bound, margin, rest, sign, step };
}

/** The number of iterations from a whole `start` to `bound`, and the counter in each. */
export function tripCount(
  start: Num,
  op: CountedSyntax['op'],
  bound: Num,
  step: number,
): { count: Num; counterAt: (iteration: Num) => Num } {
  const [strict, up] = [op.length === 1, step > 0];
  // The first whole number that fails the test.
  const end = strict
    ? toWhole(up ? 'ceil' : 'floor', widen(bound))
    : add(toWhole(up ? 'floor' : 'ceil', widen(bound)), Math.sign(step));
  const distance = up ? subtract(end, start) : subtract(start, end);
  const count = Math.abs(step) === 1 ? distance : toWhole('ceil', divide(distance, Math.abs(step)));
  const counterAt = (iteration: Num): Num => {
    const counter = add(start, multiply(iteration, step));
    // Where lanes start at different values, some run past their own bound, so the bound says nothing of the counter.
    if (!isScalar(counter) || !counter.facts.whole || (isScalar(start) && start.depth > 0)) return counter;
    const [low, high] = counter.facts.range!;
    const ends = factsOf(end).whole ? factsOf(end).range! : [-Infinity, Infinity];
    const limit = up ? end : add(start, 1);
    return withFacts(counter, {
      range: up
        ? [low, Math.max(Math.min(high, ends[1] - 1), low)]
        : [Math.min(Math.max(low, ends[0] + 1), high), high],
      below: isScalar(limit) && limit.facts.whole ? affineOf(limit) : undefined,
    });
  };
  return { count, counterAt };
}
