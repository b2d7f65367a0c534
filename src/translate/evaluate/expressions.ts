import { ts } from 'ts-morph';
import { choose } from '../flow/branch.js';
import { concatenated } from '../library/arrays.js';
import { constantKey, entriesOf, newObject } from '../library/globals.js';
import { invoke, iterable, listOf } from '../library/iterate.js';
import { callSpread, getMember } from '../library/members.js';
import { binary, joinText, typeName, unary } from '../library/operators.js';
import {
  isAccess,
  isAssignment,
  isFunction,
  isStep,
  isUnused,
  Kind,
  operatorOf,
  unwrap,
} from '../source/syntax.js';
import { resolutions } from '../source/unit.js';
import { allocate } from '../values/cells.js';
import { isMissing, present, toText, truthy } from '../values/coerce.js';
import { context, refuse } from '../values/context.js';
import { retyped } from '../values/lists.js';
import { Namespace, Tuple, type Bool, type List, type Ref, type Value } from '../values/values.js';
import { assign, at, keyOf, logical, step } from './assign.js';
import type { Environment, Evaluator } from './environment.js';
import { assignsExtreme, runningExtreme } from './idioms.js';

const KEYWORDS = new Map<ts.SyntaxKind, Value>([
  [Kind.TrueKeyword, true],
  [Kind.FalseKeyword, false],
  [Kind.NullKeyword, null],
  [Kind.OmittedExpression, undefined],
]);

/** Where an expression is true. Its value is not made, so `count && ratio > 1` needs no common type. */
export function condition(run: Evaluator, given: ts.Expression, env: Environment): Bool {
  const node = unwrap(given);
  const op = ts.isBinaryExpression(node) ? operatorOf(node) : '';
  if (op !== '&&' && op !== '||') {
    const value = run.expression(node, env);
    return at(node, () => truthy(value));
  }
  const { left, right } = node as ts.BinaryExpression;
  return logical(op, condition(run, left, env), () => condition(run, right, env)) as Bool;
}

function arrayOf(run: Evaluator, elements: readonly ts.Expression[], env: Environment): Ref {
  if (!elements.some(ts.isSpreadElement)) {
    const items = elements.map((element) => run.expression(element, env));
    const ref = allocate(new Tuple(items, undefined, true));
    ref.sparse = elements.some(ts.isOmittedExpression);
    return ref;
  }
  const sources: Ref[] = [];
  const parts = elements.map((element): List => {
    if (!ts.isSpreadElement(element)) return new Tuple([run.expression(element, env)]);
    const value = run.expression(element.expression, env);
    sources.push(at(element, () => iterable(value)));
    return retyped(listOf(sources.at(-1)), undefined);
  });
  const ref = concatenated(parts, sources);
  ref.sparse = false;
  return ref;
}

function objectOf(run: Evaluator, node: ts.ObjectLiteralExpression, env: Environment): Value {
  return newObject(
    node.properties.flatMap((property): [string, Value][] => {
      if (ts.isSpreadAssignment(property)) {
        const source = run.expression(property.expression, env);
        return at(property, () => entriesOf(source));
      }
      const key = keyOf(run, property.name, env);
      const name = at(property, () => String(constantKey(key)));
      if (isFunction(property)) return [[name, run.closure(property, env)]];
      const value = ts.isPropertyAssignment(property)
        ? property.initializer
        : (property.name as ts.Identifier);
      return [[name, run.expression(value, env)]];
    }),
  );
}

function callWith(
  run: Evaluator,
  node: ts.CallExpression | ts.NewExpression,
  callee: Value,
  env: Environment,
): Value {
  const given = node.arguments ?? [];
  if (given.some(ts.isSpreadElement)) {
    const args = arrayOf(run, given, env);
    return at(node, () => callSpread(callee, args));
  }
  const args = given.map((argument) => run.expression(argument, env));
  return at(node, () => invoke(callee, args));
}

/** A chain of members and calls. At a `?.`, the rest of the chain runs only where the value is not missing. */
function chain(
  run: Evaluator,
  node: ts.AccessExpression | ts.CallExpression,
  env: Environment,
  rest: (value: Value) => Value,
): Value {
  const applyTo = (base: Value): Value => {
    if (ts.isCallExpression(node)) return rest(callWith(run, node, base, env));
    const key = keyOf(run, node, env);
    return rest(at(ts.isPropertyAccessExpression(node) ? node.name : node, () => getMember(base, key)));
  };
  const next = (base: Value): Value =>
    node.questionDotToken
      ? choose(
          isMissing(base),
          () => undefined,
          () => applyTo(present(base)),
        )
      : applyTo(base);
  const inner = ts.isNonNullExpression(node.expression) ? node.expression.expression : node.expression;
  const choice = unwrap(inner);
  // In `(test ? a : b).push(x)`, each array takes the call in its own lanes, and neither needs a second name.
  if (ts.isConditionalExpression(choice) && !context().wholeArrays) {
    const side = (expression: ts.Expression) => (): Value => next(run.expression(expression, env));
    return choose(condition(run, choice.condition, env), side(choice.whenTrue), side(choice.whenFalse));
  }
  const continues = isAccess(inner)
    ? ts.isOptionalChain(inner) ||
      (ts.isCallExpression(node) && ts.isConditionalExpression(unwrap(inner.expression)))
    : ts.isCallChain(inner);
  return continues ? chain(run, inner as ts.CallExpression, env, next) : next(run.expression(inner, env));
}

function applyBinary(run: Evaluator, node: ts.BinaryExpression, left: Value, env: Environment): Value {
  const op = operatorOf(node);
  const right = (): Value => run.expression(node.right, env);
  if (op === ',') return right();
  if (op === '&&' || op === '||' || op === '??')
    return at(node.operatorToken, () => logical(op, left, right));
  const value = right();
  return at(node.operatorToken, () => binary(op, left, value));
}

const isOperation = (node: ts.BinaryExpression): boolean => !isAssignment(node) && !isUnused(node);

function binaryChain(run: Evaluator, node: ts.BinaryExpression, env: Environment): Value {
  if (operatorOf(node) === '&&' && isUnused(node) && assignsExtreme(run, node.left, node.right, env))
    return undefined;
  // A long sum leans left as deep as it is long.
  const spine = [node];
  for (let { left } = node; ts.isBinaryExpression(left) && isOperation(left); left = left.left)
    spine.push(left);
  return spine.reduceRight(
    (left, each) => applyBinary(run, each, left, env),
    run.expression(spine.at(-1)!.left, env),
  );
}

export function evaluateExpression(run: Evaluator, given: ts.Expression, env: Environment): Value {
  const node = unwrap(given);
  context().site = node;
  if (resolutions.has(node)) return run.name(node, env);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isStringLiteralLike(node)) return node.text;
  if (KEYWORDS.has(node.kind)) return KEYWORDS.get(node.kind);
  if (isAssignment(node)) return assign(run, node, env);
  if (ts.isBinaryExpression(node)) return binaryChain(run, node, env);
  if (isAccess(node) || ts.isCallExpression(node)) return chain(run, node, env, (value) => value);
  if (isStep(node)) return step(run, node, env);
  if (isFunction(node)) return run.closure(node, env);
  if (ts.isArrayLiteralExpression(node)) return arrayOf(run, node.elements, env);
  if (ts.isObjectLiteralExpression(node)) return objectOf(run, node, env);
  if (ts.isConditionalExpression(node)) {
    const extreme = runningExtreme(run, node.condition, node.whenTrue, node.whenFalse, env);
    if (extreme) return extreme;
    const test = condition(run, node.condition, env);
    return at(node, () =>
      choose(
        test,
        () => run.expression(node.whenTrue, env),
        () => run.expression(node.whenFalse, env),
      ),
    );
  }
  if (ts.isPrefixUnaryExpression(node)) {
    const value =
      node.operator === Kind.ExclamationToken
        ? condition(run, node.operand, env)
        : run.expression(node.operand, env);
    return at(node, () => unary(ts.tokenToString(node.operator)!, value));
  }
  if (ts.isTypeOfExpression(node)) return typeName(run.expression(node.expression, env));
  if (ts.isVoidExpression(node)) return void run.expression(node.expression, env);
  if (ts.isTemplateExpression(node)) {
    return node.templateSpans.reduce<ReturnType<typeof toText>>((text, { expression, literal }) => {
      const value = run.expression(expression, env);
      const part = at(expression, () => toText(value));
      return joinText(joinText(text, part), literal.text);
    }, node.head.text);
  }
  const made = ts.isNewExpression(node) ? run.expression(node.expression, env) : undefined;
  if (made instanceof Namespace && /Array$|^Map$|^Set$/.test(made.name))
    return callWith(run, node as ts.NewExpression, made, env);
  return at(node, () =>
    refuse('this expression cannot be translated.', 'Use plain functions, objects and arrays.'),
  );
}
