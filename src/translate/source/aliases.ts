/** Which variables a change may reach. A change to `const row = TABLE.find(...)` is a change to TABLE. */
import { ts } from 'ts-morph';
import { bindingAt, type Binding } from './bindings.js';
import { skipWrappers, enclosingFunction, isAccess, operatorOf } from './syntax.js';

/** The keys that lead from a value to the place that changes. An unknown key is undefined. */
type Path = readonly (string | undefined)[];
type Access = readonly [ts.Expression | undefined, Path];

/** The path of a change at an unknown depth. */
export const ANYWHERE: Path = new Array<undefined>(8).fill(undefined);

/** Leads into what a new array or object was filled from. A change to the container alone reaches none of it. */
const sharing = (source: ts.Expression, path: Path): Access[] =>
  path.length > 1 ? [[source, path.map(() => undefined)]] : [];

function throughCall(node: ts.CallExpression, path: Path): Access[] {
  const callee = skipWrappers(node.expression);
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
export function variablesBehind(place: ts.Expression, start: Path): Set<Binding> {
  const names = new Set<Binding>();
  const seen = new Set<string>();
  const pending: Access[] = [[place, start]];
  for (let access = pending.pop(); access; access = pending.pop()) {
    if (!access[0]) continue;
    // Paths are cut short so that declarations which refer to each other come to an end.
    const [node, path] = [skipWrappers(access[0]), access[1].slice(0, ANYWHERE.length)];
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
