/**
 * Idioms that are recognised by their syntax, because they have a far better graph than their literal translation.
 * A loop computes `if (x > best) best = x` and `x > best ? x : best` as one maximum, and a comparator of the form
 * `key(a) - key(b)` lets an array be sorted by key, without comparing every pair. A `for` loop that steps a counter to
 * a bound has a number of iterations that is known before it starts.
 */
import { ts } from 'ts-morph';
import { accumulate } from '../flow/effects.js';
import { bindingAt, type Binding } from '../source/bindings.js';
import { assignedBy, contains, isPure, isStep, Kind, operatorOf, unwrap, walk } from '../source/syntax.js';
import { add, divide, multiply, subtract, toWhole, widen } from '../values/arithmetic.js';
import { mayBeText, toNumber } from '../values/coerce.js';
import { affineOf, factsOf, isScalar, withFacts } from '../values/scalars.js';
import { Accumulator, type FunctionNode, type Num, type Value } from '../values/values.js';
import { bind } from './assign.js';
import type { Environment, Evaluator } from './environment.js';

/** The value of `test ? chosen : kept` if that is a step of a running maximum or minimum. */
export function runningExtreme(
  run: Evaluator,
  given: ts.Expression,
  chosen: ts.Expression,
  kept: ts.Expression,
  env: Environment,
): Value {
  const test = unwrap(given);
  if (!ts.isIdentifier(unwrap(kept)) || !ts.isBinaryExpression(test) || !/^[<>]=?$/.test(operatorOf(test)))
    return undefined;
  const [left, right, term, name] = [test.left, test.right, chosen, kept].map((node) =>
    unwrap(node).getText(),
  );
  const termFirst = left === term && right === name;
  if (!(termFirst || (left === name && right === term)) || !isPure(chosen)) return undefined;
  const acc = run.expression(kept, env);
  if (!(acc instanceof Accumulator)) return undefined;
  const value = run.expression(chosen, env);
  // A null that wins the comparison would be kept as null, not as 0.
  if (mayBeText(value) || value === null || typeof value === 'boolean') return undefined;
  return accumulate(operatorOf(test).startsWith('>') === termFirst ? 'fmax' : 'fmin', acc, toNumber(value));
}

/** Runs `if (test) body` if it is such a step. Says whether it was. */
export function assignsExtreme(
  run: Evaluator,
  test: ts.Expression,
  body: ts.Node,
  env: Environment,
): boolean {
  const statement = ts.isBlock(body) && body.statements.length === 1 ? body.statements[0] : body;
  const node = unwrap(
    ts.isExpressionStatement(statement) ? statement.expression : (statement as ts.Expression),
  );
  if (!ts.isBinaryExpression(node) || operatorOf(node) !== '=') return false;
  const value = runningExtreme(run, test, node.right, node.left, env);
  if (value) bind(run, node.left, value, env);
  return value !== undefined;
}

/** The text of an expression with the parameters blanked, and which of them it uses. */
function shapeOf(node: ts.Expression, fn: FunctionNode): { text: string; uses: Set<number> } {
  const uses = new Set<number>();
  let [text, from] = ['', node.getStart()];
  walk(node, (inner) => {
    const named =
      ts.isIdentifier(inner) && !(ts.isPropertyAccessExpression(inner.parent) && inner.parent.name === inner);
    const position = named
      ? fn.parameters.indexOf(bindingAt(inner)?.declaration as ts.ParameterDeclaration)
      : -1;
    if (position < 0) return;
    uses.add(position);
    text += `${node.getSourceFile().text.slice(from, inner.getStart())}\0`;
    from = inner.end;
  });
  return { text: text + node.getSourceFile().text.slice(from, node.end), uses };
}

/** The left side of a comparator `key(a) - key(b)`, and whether it puts the greatest first. */
export function sortKeyOf(fn: FunctionNode): { key: ts.Expression; descending: boolean } | undefined {
  const [only, more] = ts.isBlock(fn.body) ? fn.body.statements : [];
  const given = !ts.isBlock(fn.body)
    ? fn.body
    : only && !more && ts.isReturnStatement(only)
      ? only.expression
      : undefined;
  const body = given && unwrap(given);
  if (fn.parameters.length !== 2 || !fn.parameters.every(({ name }) => ts.isIdentifier(name)))
    return undefined;
  if (!body || !ts.isBinaryExpression(body) || operatorOf(body) !== '-') return undefined;
  const [left, right] = [body.left, body.right].map((side) => shapeOf(side, fn));
  const mirrored =
    left.text === right.text &&
    left.uses.size === 1 &&
    right.uses.size === 1 &&
    left.uses.has(0) !== right.uses.has(0);
  return mirrored ? { key: body.left, descending: left.uses.has(1) } : undefined;
}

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
  const inner = node && unwrap(node as ts.Expression);
  return inner && ts.isIdentifier(inner) ? bindingAt(inner) : undefined;
};

const operands = (given: ts.Expression, op: string): ts.Expression[] => {
  const node = unwrap(given);
  return ts.isBinaryExpression(node) && operatorOf(node) === op
    ? [...operands(node.left, op), node.right]
    : [node];
};

function readUpdate(given: ts.Expression): Pick<Partial<CountedSyntax>, 'counter' | 'sign' | 'step'> {
  const node = unwrap(given);
  if (isStep(node))
    return { counter: nameIn(node.operand), sign: node.operator === Kind.PlusPlusToken ? 1 : -1 };
  if (!ts.isBinaryExpression(node)) return {};
  const [counter, right] = [nameIn(node.left), unwrap(node.right)];
  const spelt = operatorOf(node) === '=' && ts.isBinaryExpression(right) && nameIn(right.left) === counter;
  const [op, step] = spelt ? [`${operatorOf(right)}=`, right.right] : [operatorOf(node), right];
  return op === '+=' || op === '-=' ? { counter, sign: op === '+=' ? 1 : -1, step } : {};
}

/** The parts of a counted loop, or undefined for a loop of another form. */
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
