/**
 * The code that may change a module's variables. A table that a top-level loop fills is not what its declaration says.
 */
import { ts } from 'ts-morph';
import { ANYWHERE, variablesBehind } from './aliases.js';
import { bindingAt, functionOf, type Binding } from './bindings.js';
import { statementOf } from './modules.js';
import {
  skipWrappers,
  changedBy,
  contains,
  enclosingFunction,
  isFunction,
  rootOfAccess,
  walk,
} from './syntax.js';

const found = new WeakMap<ts.Node, Map<Binding, ts.Node[]>>();

/** The variable at the root of an expression such as `a.b[c]`. */
function variableOf(expression: ts.Expression | undefined): Binding | undefined {
  const root = expression && rootOfAccess(expression);
  return root && ts.isIdentifier(root) ? bindingAt(root) : undefined;
}

const ITERATES = /^(forEach|map|flatMap|filter|some|every|find(Last)?(Index)?|reduce(Right)?)$/;

/** The function that an expression is, or names. */
function functionAt(given: ts.Expression | undefined): ts.SignatureDeclaration | undefined {
  const node = given && skipWrappers(given);
  const named = node && ts.isIdentifier(node) ? bindingAt(node) : undefined;
  return node && isFunction(node) ? node : named && functionOf(named);
}

/** The operands of a top-level call such as `fill(TABLE)` or `ROWS.forEach(...)`, if its function changes objects. */
function handedOver(node: ts.Node): readonly ts.Expression[] {
  if (!ts.isCallExpression(node) || enclosingFunction(node)) return [];
  const callee = skipWrappers(node.expression);
  const method =
    ts.isPropertyAccessExpression(callee) && ITERATES.test(callee.name.text) ? callee : undefined;
  const kept = !ts.isExpressionStatement(node.parent);
  if (kept && !method && !ts.isVariableDeclaration(node.parent)) return [];
  const helper = functionAt(method ? node.arguments[0] : callee);
  if (!helper) return [];
  const parameters: readonly ts.Node[] = helper.parameters.slice(
    method?.name.text.startsWith('reduce') ? 1 : 0,
  );
  const isParameter = (binding: Binding | undefined): boolean =>
    ts.findAncestor(binding?.declaration, (outer) => parameters.includes(outer)) !== undefined;
  // A call whose result is kept is usually made for that, so it counts only if it plainly changes a parameter.
  const matters = (place: ts.Expression): boolean =>
    !ts.isIdentifier(place) && (!kept || isParameter(variableOf(place)));
  if (!contains(helper, (inner) => changedBy(inner).some(matters))) return [];
  return method ? [method.expression] : node.arguments;
}

function findChanges(source: ts.Node): Map<Binding, ts.Node[]> {
  const changes = new Map<Binding, ts.Node[]>();
  walk(source, (node) => {
    const handed = handedOver(node);
    for (const place of [...changedBy(node), ...handed]) {
      const isArgument = ts.isCallExpression(node) && node.arguments.includes(place);
      const names = variablesBehind(place, handed.includes(place) ? ANYWHERE : isArgument ? [undefined] : []);
      for (const binding of names) {
        if (!changes.has(binding)) changes.set(binding, []);
        changes.get(binding)!.push(node);
      }
    }
  });
  return changes;
}

/** The nodes that may change a module-level variable, or what it holds. */
export function changesTo(binding: Binding): readonly ts.Node[] {
  if (!found.has(binding.scope)) found.set(binding.scope, findChanges(binding.scope));
  return found.get(binding.scope)!.get(binding) ?? [];
}

/** Whether a node runs as its module loads: it is in no function, or in a callback of a top-level statement. */
export function runsAtLoad(node: ts.Node): boolean {
  const owner = enclosingFunction(node);
  if (!owner) return true;
  const call = ts.findAncestor(owner.parent, (outer) => !ts.isParenthesizedExpression(outer))!;
  return (
    ts.isCallExpression(call) &&
    !ts.isVariableStatement(statementOf(node)) &&
    !ts.isExportAssignment(statementOf(node)) &&
    runsAtLoad(call)
  );
}
