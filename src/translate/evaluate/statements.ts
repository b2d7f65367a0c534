import { ts } from 'ts-morph';
import { errorAt } from '../error.js';
import {
  branch,
  exitTo,
  failWhere,
  joinExits,
  NORMAL,
  RETURN,
  sequence,
  type Outcome,
} from '../flow/branch.js';
import { newObject } from '../library/globals.js';
import { binary } from '../library/operators.js';
import { bindingsOf, DEFAULT_EXPORT, isVar } from '../source/bindings.js';
import { isFunction } from '../source/syntax.js';
import { strictEqual } from '../values/coerce.js';
import { context } from '../values/context.js';
import { or } from '../values/scalars.js';
import type { Bool, Value } from '../values/values.js';
import { at, bind } from './assign.js';
import { inScope, type Environment, type Evaluator } from './environment.js';
import { condition } from './expressions.js';
import { assignsExtreme } from './idioms.js';
import { loopStatement } from './loops.js';

export function declare(run: Evaluator, node: ts.VariableDeclaration, env: Environment): void {
  if (!node.initializer && isVar(node.parent as ts.VariableDeclarationList)) return;
  bind(run, node.name, node.initializer && run.expression(node.initializer, env), env);
}

/** Function declarations can be used from the start of their scope. */
export function hoist(run: Evaluator, env: Environment): void {
  for (const binding of bindingsOf(env.scope).values()) {
    if (isFunction(binding.declaration)) env.set(binding, run.closure(binding.declaration, env));
  }
}

const runStatements = (run: Evaluator, statements: readonly ts.Statement[], env: Environment): Outcome =>
  sequence((index) => statements[index] && run.statement(statements[index], env));

function switchCases(run: Evaluator, { clauses }: ts.CaseBlock, value: Value, env: Environment): Outcome {
  const from = (index: number): Outcome => {
    const statements = clauses.slice(index).flatMap((clause) => clause.statements);
    return index < 0 ? NORMAL : runStatements(run, statements, env);
  };
  const { parent: node } = clauses[0].parent;
  let next = 0;
  // A case that is taken ends in a break of its own, so the cases follow one another and do not nest.
  return sequence(() => {
    if (next > clauses.length) return undefined;
    if (next === clauses.length) return (next++, from(clauses.findIndex(ts.isDefaultClause)));
    let test: Bool = false;
    let clause: ts.CaseOrDefaultClause;
    do {
      clause = clauses[next++];
      if (ts.isCaseClause(clause))
        test = or(test, strictEqual(value, run.expression(clause.expression, env)));
    } while (clause.statements.length === 0 && next < clauses.length && test !== true);
    const index = next - 1;
    return at(clause, () =>
      branch(test, () => sequence((part) => (part === 0 ? from(index) : exitTo(node)))),
    );
  });
}

function targetOf(node: ts.BreakOrContinueStatement): ts.Node {
  const breaks = ts.isBreakStatement(node);
  let target = ts.findAncestor(node, (outer) =>
    node.label
      ? ts.isLabeledStatement(outer) && outer.label.text === node.label.text
      : ts.isIterationStatement(outer, false) || (breaks && ts.isSwitchStatement(outer)),
  );
  if (!target) throw errorAt(node, 'there is nothing here to leave.', 'Use return.');
  while (ts.isLabeledStatement(target) && (!breaks || ts.isIterationStatement(target.statement, false)))
    target = target.statement;
  return breaks ? target : (target as ts.IterationStatement).statement;
}

function enumValue(run: Evaluator, node: ts.EnumDeclaration, env: Environment): Value {
  let value: Value = -1;
  return newObject(
    node.members.flatMap(({ name, initializer }): [string, Value][] => {
      const key = (name as ts.Identifier).text;
      value = initializer ? run.expression(initializer, env) : binary('+', value, 1);
      return typeof value === 'number'
        ? [
            [key, value],
            [String(value), key],
          ]
        : [[key, value]];
    }),
  );
}

export function executeStatement(run: Evaluator, node: ts.Statement, env: Environment): Outcome {
  const declareAll = (list: ts.VariableDeclarationList, own: Environment): void =>
    list.declarations.forEach((each) => declare(run, each, own));
  const scoped = (scope: ts.Node, body: (own: Environment) => Outcome): Outcome =>
    inScope(scope, env, (own) => (hoist(run, own), body(own)));
  context().site = node;
  if (ts.isExpressionStatement(node)) run.expression(node.expression, env);
  else if (ts.isVariableStatement(node)) declareAll(node.declarationList, env);
  else if (ts.isBlock(node)) return scoped(node, (own) => runStatements(run, node.statements, own));
  else if (ts.isIterationStatement(node, false)) return loopStatement(run, node, env, declareAll);
  else if (ts.isBreakOrContinueStatement(node)) return exitTo(targetOf(node));
  else if (ts.isLabeledStatement(node)) return joinExits(run.statement(node.statement, env), node);
  else if (ts.isEnumDeclaration(node))
    env.set(bindingsOf(env.scope).get(node.name.text)!, enumValue(run, node, env));
  else if (ts.isExportAssignment(node))
    env.set(bindingsOf(env.scope).get(DEFAULT_EXPORT)!, run.expression(node.expression, env));
  else if (ts.isReturnStatement(node)) {
    const value = node.expression && run.expression(node.expression, env);
    return at(node, () => exitTo(RETURN, value));
  } else if (ts.isThrowStatement(node)) {
    failWhere(true, () => errorAt(node, 'the function throws here.', 'Give it inputs that it accepts.'));
    return exitTo(RETURN);
  } else if (ts.isIfStatement(node)) {
    const { thenStatement, elseStatement } = node;
    if (!elseStatement && assignsExtreme(run, node.expression, thenStatement, env)) return NORMAL;
    const test = condition(run, node.expression, env);
    return at(node, () =>
      branch(
        test,
        () => run.statement(thenStatement, env),
        elseStatement && (() => run.statement(elseStatement, env)),
      ),
    );
  } else if (ts.isSwitchStatement(node)) {
    const value = run.expression(node.expression, env);
    if (node.caseBlock.clauses.length > 0)
      return joinExits(
        scoped(node.caseBlock, (own) => switchCases(run, node.caseBlock, value, own)),
        node,
      );
  }
  return NORMAL;
}
