/** The code that may change a module's variables, such as a top-level loop that fills a table. */
import { ts } from 'ts-morph';
import { bindingAt, functionOf, type Binding } from './bindings.js';
import { statementOf } from './modules.js';
import {
  changedBy,
  contains,
  enclosingFunction,
  isAccess,
  isFunction,
  operatorOf,
  rootOfAccess,
  unwrap,
  walk,
} from './syntax.js';

const found = new WeakMap<ts.Node, Map<Binding, ts.Node[]>>();

/** The variable at the root of an expression such as `a.b[c]`. */
function variableOf(expression: ts.Expression | undefined): Binding | undefined {
  const root = expression && rootOfAccess(expression);
  return root && ts.isIdentifier(root) ? bindingAt(root) : undefined;
}

const ITERATES = /^(forEach|map|flatMap|filter|some|every|find(Last)?(Index)?|reduce(Right)?)$/;

function functionAt(given: ts.Expression | undefined): ts.SignatureDeclaration | undefined {
  const node = given && unwrap(given);
  const named = node && ts.isIdentifier(node) ? bindingAt(node) : undefined;
  return node && isFunction(node) ? node : named && functionOf(named);
}

/** The operands of a top-level call such as `fill(TABLE)` or `ROWS.forEach(...)`, if its function changes objects. */
function handedOver(node: ts.Node): readonly ts.Expression[] {
  if (!ts.isCallExpression(node) || enclosingFunction(node)) return [];
  const callee = unwrap(node.expression);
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

// A change to `const row = TABLE.find(...)` is a change to TABLE. What follows traces such aliases.

/** The keys that lead from a value to the place that changes. An unknown key is undefined. */
type Path = readonly (string | undefined)[];
type Access = readonly [ts.Expression | undefined, Path];

const ANYWHERE: Path = new Array<undefined>(8).fill(undefined);

/** Leads into what a new array or object was filled from. A change to the container alone reaches none of it. */
const sharing = (source: ts.Expression, path: Path): Access[] =>
  path.length > 1 ? [[source, path.map(() => undefined)]] : [];

function throughCall(node: ts.CallExpression, path: Path): Access[] {
  const callee = unwrap(node.expression);
  if (!ts.isPropertyAccessExpression(callee)) return [];
  const name = callee.name.text;
  const sources = /^(Object|Array)$/.test(callee.expression.getText()) ? node.arguments : [callee.expression];
  if (/^(find|findLast|at|get|pop|shift)$/.test(name)) return [[sources[0], [undefined, ...path]]];
  if (/^(sort|reverse|fill|subarray|freeze|assign)$/.test(name)) return [[sources[0], path]];
  return [...sources, ...(name === 'concat' ? node.arguments : [])].flatMap((each) => sharing(each, path));
}

function throughPart(part: ts.Expression | ts.ObjectLiteralElementLike, path: Path): Access[] {
  if (ts.isSpreadElement(part) || ts.isSpreadAssignment(part)) return sharing(part.expression, path);
  if (path.length < 2) return [];
  if (ts.isExpression(part)) return [[part, path.slice(1)]];
  if (path[0] !== undefined && ts.isIdentifier(part.name) && part.name.text !== path[0]) return [];
  if (ts.isShorthandPropertyAssignment(part)) return [[part.name, path.slice(1)]];
  return ts.isPropertyAssignment(part) ? [[part.initializer, path.slice(1)]] : [];
}

/** The operands whose objects the value of an expression may be, or hold. */
function throughExpression(node: ts.Expression, path: Path): Access[] {
  if (isAccess(node))
    return [[node.expression, [ts.isPropertyAccessExpression(node) ? node.name.text : undefined, ...path]]];
  if (ts.isCallExpression(node)) return throughCall(node, path);
  if (ts.isNewExpression(node)) return (node.arguments ?? []).flatMap((each) => sharing(each, path));
  if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap((part) => throughPart(part, path));
  if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap((part) => throughPart(part, path));
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].map((side) => [side, path]);
  const chooses = ts.isBinaryExpression(node) && /^(&&|\|\||\?\?)$/.test(operatorOf(node));
  return chooses ? [node.left, node.right].map((side) => [side, path]) : [];
}

/** Where a variable gets its value: from its initializer or its `for...of` loop, through any pattern. */
function throughDeclaration(declaration: ts.Node, below: Path): Access[] {
  if (!ts.isVariableDeclaration(declaration)) return [];
  const path = ts.isIdentifier(declaration.name) ? below : ANYWHERE;
  const loop = declaration.parent.parent;
  return [
    ts.isForOfStatement(loop) ? [loop.expression, [undefined, ...path]] : [declaration.initializer, path],
  ];
}

/** The variables that a change at `start` below `place` may reach. With no path, `place` itself is assigned. */
function variablesBehind(place: ts.Expression, start: Path): Set<Binding> {
  const names = new Set<Binding>();
  const seen = new Set<string>();
  const pending: Access[] = [[place, start]];
  for (let access = pending.pop(); access; access = pending.pop()) {
    if (!access[0]) continue;
    // Paths are cut short so that declarations which refer to each other come to an end.
    const [node, path] = [unwrap(access[0]), access[1].slice(0, ANYWHERE.length)];
    const visit = `${node.pos} ${node.end} ${JSON.stringify(path)}`;
    if (seen.has(visit)) continue;
    seen.add(visit);
    const binding = ts.isIdentifier(node) ? bindingAt(node) : undefined;
    if (binding) names.add(binding);
    if (binding && (path.length === 0 || enclosingFunction(binding.declaration))) continue;
    const accesses = binding ? throughDeclaration(binding.declaration, path) : throughExpression(node, path);
    for (const next of accesses) pending.push(next);
  }
  return names;
}
