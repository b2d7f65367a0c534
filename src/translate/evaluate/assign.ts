/** Declaring and assigning, with patterns and defaults. */
import { ts } from 'ts-morph';
import { choose } from '../flow/branch.js';
import { arrayMethod } from '../library/arrays.js';
import { entriesOf, newObject } from '../library/globals.js';
import { defined, iterable } from '../library/iterate.js';
import { getMember, indexFor, setMember } from '../library/members.js';
import { binary } from '../library/operators.js';
import { bindingAt } from '../source/bindings.js';
import { isAccess, isPure, isUnused, Kind, operatorOf, unwrap } from '../source/syntax.js';
import { negate } from '../values/arithmetic.js';
import { isMissing, mayBeText, present, strictEqual, toNumber, truthy } from '../values/coerce.js';
import { addToItem, getItem, kindOf } from '../values/heap.js';
import { context, unexpected } from '../values/context.js';
import { addsInAnyOrder } from '../values/typed.js';
import { Accumulator, isConstant, NEVER, Ref, type Value } from '../values/values.js';
import type { Environment, Evaluator } from './environment.js';

/** A variable or member, with its object and key evaluated. */
interface Place {
  readonly object?: Value;
  readonly key?: Value;
  get(): Value;
  set(value: Value): void;
}

export function keyOf(run: Evaluator, node: ts.AccessExpression | ts.PropertyName, env: Environment): Value {
  if (ts.isElementAccessExpression(node)) return run.expression(node.argumentExpression, env);
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isComputedPropertyName(node) ? run.expression(node.expression, env) : node.text;
}

export function at<T>(node: ts.Node, body: () => T): T {
  context().site = node;
  return body();
}

function placeAt(run: Evaluator, target: ts.Expression, env: Environment): Place {
  const node = unwrap(target);
  if (!isAccess(node)) {
    const binding = bindingAt(node as ts.Identifier)!;
    return { get: () => env.get(binding), set: (value) => at(node, () => env.set(binding, value)) };
  }
  const [object, key] = [run.expression(node.expression, env), keyOf(run, node, env)];
  return {
    object,
    key,
    get: () => at(node, () => getMember(object, key)),
    set: (value) => at(node, () => setMember(object, key, value)),
  };
}

/** One part of a pattern, in a declaration or in an assignment. */
interface Part {
  readonly target: ts.Node;
  readonly key?: ts.PropertyName;
  readonly fallback?: ts.Expression;
  readonly rest?: boolean;
}

function partOf(node: ts.Node): Part {
  if (ts.isBindingElement(node))
    return {
      target: node.name,
      key: node.propertyName ?? (node.name as ts.Identifier),
      fallback: node.initializer,
      rest: !!node.dotDotDotToken,
    };
  if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node)) return { target: node.expression, rest: true };
  if (ts.isShorthandPropertyAssignment(node))
    return { target: node.name, key: node.name, fallback: node.objectAssignmentInitializer };
  if (ts.isPropertyAssignment(node)) return { ...partOf(node.initializer), key: node.name };
  return ts.isBinaryExpression(node) ? { target: node.left, fallback: node.right } : { target: node };
}

export function orDefault(
  run: Evaluator,
  value: Value,
  fallback: ts.Expression | undefined,
  env: Environment,
): Value {
  if (!fallback) return value;
  return choose(
    strictEqual(value, undefined),
    () => run.expression(fallback, env),
    () => defined(value),
  );
}

/** Gives a value to a name, a member or a pattern. */
export function bind(run: Evaluator, target: ts.Node, value: Value, env: Environment): void {
  const give = (part: Part, given: Value): void =>
    bind(run, part.target, orDefault(run, given, part.fallback, env), env);
  context().site = target;
  if (ts.isArrayBindingPattern(target) || ts.isArrayLiteralExpression(target)) {
    const list = iterable(value);
    target.elements.forEach((element: ts.Node, i) => {
      if (ts.isOmittedExpression(element)) return;
      const part = partOf(element);
      give(part, part.rest ? arrayMethod(list, 'slice').call([i]) : getItem(list, i));
    });
  } else if (ts.isObjectBindingPattern(target) || ts.isObjectLiteralExpression(target)) {
    const taken = new Set<string>();
    for (const part of (ts.isObjectBindingPattern(target) ? target.elements : target.properties).map(
      partOf,
    )) {
      const key = part.rest ? undefined : keyOf(run, part.key!, env);
      context().site = part.target;
      taken.add(isConstant(key) ? String(key) : unexpected(key, 'a constant key'));
      give(
        part,
        part.rest ? newObject(entriesOf(value).filter(([name]) => !taken.has(name))) : getMember(value, key),
      );
    }
  } else placeAt(run, target as ts.Expression, env).set(value);
}

/** `a && b`, `a || b` or `a ?? b`. */
export function logical(op: string, left: Value, right: () => Value): Value {
  if (op === '&&') return choose(truthy(left), right, () => (truthy(left) === left ? false : left));
  if (op === '??') return choose(isMissing(left), right, () => present(left));
  return choose(truthy(left), () => (truthy(left) === left ? true : present(left)), right);
}

/** `array[index] += term` as one step, which a loop can turn into a scatter. Says whether it is such a case. */
function addInPlace(
  { object, key }: Place,
  op: string,
  term: Value,
  read = (old: Value): Value => old,
): boolean {
  if (!(object instanceof Ref) || (op !== '+' && op !== '-') || !kindOf(object).isList) return false;
  if (mayBeText(term) || term instanceof Accumulator || term instanceof Ref || isConstant(key)) return false;
  const number = op === '+' ? toNumber(term) : negate(toNumber(term));
  if (!addsInAnyOrder(number, kindOf(object).typed)) return false;
  addToItem(object, indexFor(key)!, number, (old) => binary(op, read(old), term));
  return true;
}

/** `target = value`, `target += value` and so on. */
export function assign(run: Evaluator, node: ts.BinaryExpression, env: Environment): Value {
  const op = operatorOf(node).slice(0, -1);
  const target = unwrap(node.left);
  const right = (): Value => run.expression(node.right, env);
  if (ts.isArrayLiteralExpression(target) || ts.isObjectLiteralExpression(target)) {
    const value = right();
    bind(run, target, value, env);
    return value;
  }
  const place = placeAt(run, target, env);
  const store = (value: Value): Value => (place.set(value), value);
  if (op === '') return store(right());
  if (/^(&&|\|\||\?\?)$/.test(op)) return logical(op, place.get(), () => store(right()));
  if (isAccess(target) && isUnused(node) && isPure(node.right)) {
    const term = right();
    return at(node, () => addInPlace(place, op, term)) ? NEVER : store(binary(op, place.get(), term));
  }
  const [old, term] = [place.get(), right()];
  return store(at(node, () => binary(op, old, term)));
}

/** `++target`, `target--` and so on. */
export function step(
  run: Evaluator,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
  env: Environment,
): Value {
  const op = node.operator === Kind.PlusPlusToken ? '+' : '-';
  const place = placeAt(run, node.operand, env);
  context().site = node;
  const numeric = (held: Value): Value => (held instanceof Accumulator ? held : toNumber(held));
  if (isUnused(node) && addInPlace(place, op, 1, numeric)) return NEVER;
  const old = numeric(place.get());
  const value = binary(op, old, 1);
  place.set(value);
  return ts.isPrefixUnaryExpression(node) ? value : old;
}
