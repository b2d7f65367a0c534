/** The JS function that a source describes. Only `verify` asks for it: this is the one place where a source runs. */
import { ts } from 'ts-morph';
import { bindingsOf, DEFAULT_EXPORT, type Binding } from './bindings.js';
import { isBinding, LIBRARY, type Modules, type Target } from './modules.js';
import { neededIn } from './unit.js';

/** Stands for `default`, which is not a name. */
const DEFAULT_NAME = '__default';

/** A declaration or statement without its `export`. */
function plainText(node: ts.Node): string {
  if (ts.isVariableDeclaration(node)) return `var ${node.getText()};`;
  if (ts.isExportAssignment(node)) return `var ${DEFAULT_NAME} = ${node.expression.getText()};`;
  const modifiers = ts.canHaveModifiers(node) ? ts.getModifiers(node) : undefined;
  const text = node.getSourceFile().text.slice(modifiers?.at(-1)?.end ?? node.getStart(), node.end);
  return ts.isFunctionDeclaration(node) && !node.name ? `var ${DEFAULT_NAME} = ${text};` : text;
}

/** Runs the parts of the modules that the function needs, and nothing else of them. */
export function loadOriginal(entry: Binding, modules: Modules): unknown {
  const readers = new Map<ts.Node, (name: string) => unknown>();

  function valueOf(target: Target | undefined): unknown {
    if (typeof target === 'string') return LIBRARY[target as 'nx'];
    if (!isBinding(target))
      return target && new Proxy({}, { get: (_, name) => valueOf(modules.exportOf(target, String(name))) });
    if (!readers.has(target.scope)) run(target.scope as ts.SourceFile);
    return readers.get(target.scope)!(target.name === DEFAULT_EXPORT ? DEFAULT_NAME : target.name);
  }

  function run(source: ts.SourceFile): void {
    const imports: Record<string, unknown> = Object.assign(Object.create(null), LIBRARY);
    for (const binding of bindingsOf(source).values())
      Object.defineProperty(imports, binding.name, { get: () => valueOf(modules.follow(binding)) });
    const nodes = [...neededIn.get(source)!].sort((a, b) => a.pos - b.pos);
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
    const { outputText } = ts.transpileModule(nodes.map(plainText).join('\n'), { compilerOptions });
    const body = `with (__imports) (() => { 'use strict'; __ready((__key) => eval(__key));\n${outputText}\n})();`;
    new Function('__imports', '__ready', body)(imports, (read: (name: string) => unknown) =>
      readers.set(source, read),
    );
  }

  return valueOf(entry);
}
