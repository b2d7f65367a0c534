/** `if (x > best) best = x` and `x > best ? x : best`, which a loop can compute as one maximum. */
import { ts } from 'ts-morph';
import { accumulate } from '../flow/effects.js';
import { bare, isPure, operatorOf } from '../source/syntax.js';
import { mayBeText, toNumber } from '../values/coerce.js';
import { Running, type Value } from '../values/values.js';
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
  const test = bare(given);
  if (!ts.isIdentifier(bare(kept)) || !ts.isBinaryExpression(test) || !/^[<>]=?$/.test(operatorOf(test)))
    return undefined;
  const [left, right, term, name] = [test.left, test.right, chosen, kept].map((node) => bare(node).getText());
  const termFirst = left === term && right === name;
  if (!(termFirst || (left === name && right === term)) || !isPure(chosen)) return undefined;
  const sofar = run.expression(kept, env);
  if (!(sofar instanceof Running)) return undefined;
  const value = run.expression(chosen, env);
  // A null that wins the comparison would be kept as null, not as 0.
  if (mayBeText(value) || value === null || typeof value === 'boolean') return undefined;
  return accumulate(
    operatorOf(test).startsWith('>') === termFirst ? 'above' : 'under',
    sofar,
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
  const node = bare(
    ts.isExpressionStatement(statement) ? statement.expression : (statement as ts.Expression),
  );
  if (!ts.isBinaryExpression(node) || operatorOf(node) !== '=') return false;
  const value = runningExtreme(run, test, node.right, node.left, env);
  if (value) bind(run, node.left, value, env);
  return value !== undefined;
}
