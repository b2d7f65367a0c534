/** Which declaration each name refers to. */
import { ts } from 'ts-morph';
import type { FunctionNode } from '../values/values.js';
import { isFunction, unwrap, walk } from './syntax.js';

export interface Binding {
  readonly name: string;
  /** A variable declaration, parameter, function, enum, class, import, or default export. */
  readonly declaration: ts.Node;
  /** The file, function, block or loop in which it can be seen. */
  readonly scope: ts.Node;
  /** Whether it is ever assigned. Set when the code that uses it is checked, as is `captured`. */
  assigned: boolean;
  /** Whether a function inside its scope uses it. */
  captured: boolean;
}

/** The name under which an unnamed default export is kept. */
export const DEFAULT_EXPORT = 'default';

const scopes = new WeakMap<ts.Node, Map<string, Binding>>();

export const isVar = (list: ts.VariableDeclarationList): boolean =>
  (list.flags & ts.NodeFlags.BlockScoped) === 0;

function namesIn(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (ts.isOmittedExpression(element) ? [] : namesIn(element.name)));
}

function statementsOf(node: ts.Node): readonly ts.Node[] {
  if (ts.isBlock(node) || ts.isSourceFile(node)) return node.statements;
  if (ts.isCaseBlock(node)) return node.clauses.flatMap((clause) => clause.statements);
  const loops = ts.isForStatement(node) || ts.isForOfStatement(node) || ts.isForInStatement(node);
  return loops && node.initializer ? [node.initializer] : [];
}

function declarationsIn(scope: ts.Node): Map<string, Binding> {
  const bindings = new Map<string, Binding>();
  const declare = (name: string, declaration: ts.Node, assigned = false): void =>
    void bindings.set(name, { name, declaration, scope, assigned, captured: false });
  if (ts.isFunctionExpression(scope) && scope.name) declare(scope.name.text, scope);
  if (isFunction(scope))
    for (const parameter of scope.parameters)
      for (const name of namesIn(parameter.name)) declare(name, parameter);
  if (isFunction(scope) || ts.isSourceFile(scope)) {
    walk(ts.isSourceFile(scope) ? scope : scope.body, (node) => {
      if (ts.isVariableDeclaration(node) && ts.isVariableDeclarationList(node.parent) && isVar(node.parent)) {
        for (const name of namesIn(node.name)) {
          if (bindings.has(name) && bindings.get(name)!.declaration !== scope)
            bindings.get(name)!.assigned = true;
          else declare(name, node, true);
        }
      }
      return !ts.isExpression(node) && !isFunction(node);
    });
  }
  for (const node of statementsOf(scope)) {
    const list = ts.isVariableStatement(node) ? node.declarationList : node;
    if (ts.isVariableDeclarationList(list) && !isVar(list)) {
      for (const declaration of list.declarations)
        for (const name of namesIn(declaration.name)) declare(name, declaration);
    } else if (
      (ts.isFunctionDeclaration(node) && node.body) ||
      ts.isClassDeclaration(node) ||
      ts.isEnumDeclaration(node)
    ) {
      declare(node.name?.text ?? DEFAULT_EXPORT, node);
    } else if (ts.isExportAssignment(node)) declare(DEFAULT_EXPORT, node);
    else if (ts.isImportDeclaration(node) && node.importClause) {
      const { name, namedBindings } = node.importClause;
      if (name) declare(name.text, node.importClause);
      const parts = !namedBindings
        ? []
        : ts.isNamespaceImport(namedBindings)
          ? [namedBindings]
          : namedBindings.elements;
      for (const part of parts) declare(part.name.text, part);
    }
  }
  return bindings;
}

/** The names that a node declares for what lies below it. */
export function bindingsOf(scope: ts.Node): ReadonlyMap<string, Binding> {
  if (!scopes.has(scope)) scopes.set(scope, declarationsIn(scope));
  return scopes.get(scope)!;
}

const opensScope = (node: ts.Node): boolean =>
  ts.isBlock(node) ||
  isFunction(node) ||
  ts.isIterationStatement(node, false) ||
  ts.isCaseBlock(node) ||
  ts.isSourceFile(node);

/** The declaration that a name refers to, if the source has one. */
export function bindingAt(identifier: ts.Identifier): Binding | undefined {
  for (let scope = identifier.parent; scope; scope = scope.parent) {
    const binding = opensScope(scope) ? bindingsOf(scope).get(identifier.text) : undefined;
    if (binding) return binding;
  }
  return undefined;
}

/** The function that a binding is declared as, if it is. */
export function functionOf({ declaration }: Binding): FunctionNode | undefined {
  if (isFunction(declaration)) return declaration;
  const given = ts.isVariableDeclaration(declaration)
    ? declaration.initializer
    : ts.isExportAssignment(declaration)
      ? declaration.expression
      : undefined;
  const value = given && unwrap(given);
  return value && isFunction(value) ? value : undefined;
}

/** Whether an identifier uses a variable, and is not a key, a label, or the name in a declaration. */
export function isReference(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node & { name?: ts.Node; label?: ts.Node; propertyName?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return parent.name !== node && parent.label !== node && parent.propertyName !== node;
}
