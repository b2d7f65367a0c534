/**
 * Idioms that are recognised by their syntax, because they have a far better graph than their literal translation.
 * A loop computes `if (x > best) best = x` and `x > best ? x : best` as one maximum, and a comparator of the form
 * `key(a) - key(b)` lets an array be sorted by key, without comparing every pair.
 */
import { ts } from 'ts-morph';
import { accumulate } from '../flow/effects.js';
import { bindingAt } from '../source/bindings.js';
import { isPure, operatorOf, skipWrappers, walk } from '../source/syntax.js';
import { mayBeText, toNumber } from '../values/coerce.js';
import { Accumulator, type FunctionNode, type Value } from '../values/values.js';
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
  const test = skipWrappers(given);
  if (
    !ts.isIdentifier(skipWrappers(kept)) ||
    !ts.isBinaryExpression(test) ||
    !/^[<>]=?$/.test(operatorOf(test))
  )
    return undefined;
  const [left, right, term, name] = [test.left, test.right, chosen, kept].map((node) =>
    skipWrappers(node).getText(),
  );
  const termFirst = left === term && right === name;
  if (!(termFirst || (left === name && right === term)) || !isPure(chosen)) return undefined;
  const accumulated = run.expression(kept, env);
  if (!(accumulated instanceof Accumulator)) return undefined;
  const value = run.expression(chosen, env);
  // A null that wins the comparison would be kept as null, not as 0.
  if (mayBeText(value) || value === null || typeof value === 'boolean') return undefined;
  return accumulate(
    operatorOf(test).startsWith('>') === termFirst ? 'fmax' : 'fmin',
    accumulated,
    toNumber(value),
  );
}

/** Runs `if (test) body` if it is such a step. Says whether it was. */
export function assignsExtreme(
  run: Evaluator,
  test: ts.Expression,
  body: ts.Node,
  env: Environment,
): boolean {
  const statement = ts.isBlock(body) && body.statements.length === 1 ? body.statements[0] : body;
  const node = skipWrappers(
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
  const body = given && skipWrappers(given);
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
