/** The code that may change a module's variables. A table that a top-level loop fills is not what its declaration says. */
import { ts } from 'ts-morph';
import { bindingAt, functionOf, type Binding } from './bindings.js';
import { statementOf } from './modules.js';
import { assignedBy, bare, changedBy, contains, enclosingFunction, rootOfAccess, walk } from './syntax.js';

const found = new WeakMap<ts.Node, Map<Binding, ts.Node[]>>();

/** The variable at the root of an expression such as `a.b[c]`. */
function variableOf(expression: ts.Expression | undefined): Binding | undefined {
  const root = expression && rootOfAccess(expression);
  return root && ts.isIdentifier(root) ? bindingAt(root) : undefined;
}

/** The operands of a top-level statement such as `fill(TABLE)` or `ROWS.forEach(...)`, if its function changes objects. */
function handedOver(node: ts.Node): readonly ts.Expression[] {
  if (!ts.isCallExpression(node) || enclosingFunction(node)) return [];
  const declares = ts.isVariableDeclaration(node.parent);
  if (!declares && !ts.isExpressionStatement(node.parent)) return [];
  const callee = bare(node.expression);
  const iterates = ts.isPropertyAccessExpression(callee) && callee.name.text === 'forEach';
  const named = ts.isIdentifier(callee) ? bindingAt(callee) : undefined;
  const helper = iterates ? node : named && functionOf(named);
  // A call whose result is kept is usually made for that, so it counts only if it plainly changes a parameter.
  const matters = (place: ts.Expression): boolean =>
    !ts.isIdentifier(place) && (!declares || variableOf(place)?.declaration.parent === helper);
  if (!helper || !contains(helper, (inner) => changedBy(inner).some(matters))) return [];
  return iterates ? [callee.expression] : node.arguments;
}

function findChanges(source: ts.Node): Map<Binding, ts.Node[]> {
  const changes = new Map<Binding, ts.Node[]>();
  walk(source, (node) => {
    for (const place of [...changedBy(node), ...handedOver(node)]) {
      const rebinds = ts.isIdentifier(place) && assignedBy(node).includes(place);
      const names = new Set<Binding>();
      // A change to `const row = TABLE[0]`, or in `for (const row of TABLE)`, is a change to TABLE.
      for (let binding = variableOf(place); binding && !names.has(binding);) {
        names.add(binding);
        const { initializer, parent } = binding.declaration as ts.VariableDeclaration;
        const loop =
          parent?.parent && ts.isForOfStatement(parent.parent) ? parent.parent.expression : undefined;
        binding =
          rebinds || enclosingFunction(binding.declaration) ? undefined : variableOf(initializer ?? loop);
      }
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
