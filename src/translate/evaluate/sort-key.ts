/** A comparator of the form `key(a) - key(b)` lets an array be sorted by key, without comparing every pair. */
import { ts } from 'ts-morph';
import { bindingAt } from '../source/bindings.js';
import { bare, operatorOf, walk } from '../source/syntax.js';
import type { FunctionNode } from '../values/values.js';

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

/** The left side of such a comparator, and whether it puts the greatest first. */
export function sortKeyOf(fn: FunctionNode): { key: ts.Expression; descending: boolean } | undefined {
  const [only, more] = ts.isBlock(fn.body) ? fn.body.statements : [];
  const given = !ts.isBlock(fn.body)
    ? fn.body
    : only && !more && ts.isReturnStatement(only)
      ? only.expression
      : undefined;
  const body = given && bare(given);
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
