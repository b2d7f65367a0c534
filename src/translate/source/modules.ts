/** The files of one translation, and the links between them. A file is read only if the function needs it. */
import { ts } from 'ts-morph';
import { inline } from '../../api/inline.js';
import { nx } from '../../nx/index.js';
import { op } from '../../api/op/index.js';
import { errorAt } from '../error.js';
import { bindingAt, bindingsOf, DEFAULT_EXPORT, type Binding } from './bindings.js';
import { platform } from '../../runtime/platform.js';
import { readSource } from './files.js';
import { parse, syntaxError, unwrap } from './syntax.js';

/** The parts of this library that a translated function may use. */
export const LIBRARY = { nx, op, inline };

export const LIBRARY_NAMES: ReadonlySet<string> = new Set(Object.keys(LIBRARY));

/** The target of `import * as name from 'onnx-array'`. */
export const WHOLE_LIBRARY = '*';

const isLibrary = (specifier: ts.Expression): boolean =>
  /^onnx-array(\/|$)/.test((specifier as ts.StringLiteral).text);

/** What an import leads to: a declaration, a whole module, or a part of this library by its name. */
export type Target = Binding | ts.SourceFile | string;

export const isBinding = (target: Target | undefined): target is Binding =>
  typeof target === 'object' && 'scope' in target;

const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false);

/** The statement that declares a name at the top of a module. */
export const statementOf = (node: ts.Node): ts.Node =>
  ts.isSourceFile(node.parent) ? node : statementOf(node.parent);

export class Modules {
  readonly #files = new Map<string, ts.SourceFile>();

  /** Imports are followed only `onDisk`. */
  constructor(readonly onDisk: boolean) {}

  add(path: string, text: string): ts.SourceFile {
    // A JSON file is one value. The prefix is on the first line, so only that line's columns shift.
    const source = parse(path, path.endsWith('.json') ? `export default ${text}` : text);
    const error = syntaxError(source);
    if (error) throw error;
    this.#files.set(path, source);
    return source;
  }

  /** The module that an import or export declaration names. */
  moduleAt(specifier: ts.Expression): ts.SourceFile {
    const { text } = specifier as ts.StringLiteral;
    const found =
      this.onDisk &&
      !isLibrary(specifier) &&
      platform.files.findImport(specifier.getSourceFile().fileName, text);
    if (!found && !/^\.\.?(\/|$)/.test(text))
      throw errorAt(
        specifier,
        `the package "${text}" cannot be translated.`,
        'Only relative imports and the paths of tsconfig.json are followed. Copy what you need from it, or use it outside the model.',
      );
    if (!this.onDisk)
      throw errorAt(specifier, 'a source text has no folder to import from.', 'Use translateFile.');
    if (!found) throw errorAt(specifier, `there is no file "${text}".`, 'Correct the path.');
    const { path, text: contents } = readSource(found);
    return this.#files.get(path) ?? this.add(path, contents);
  }

  /** What a name imported from a module leads to. */
  importOf(specifier: ts.Expression, name: string, seen = new Set<ts.Node>()): Target {
    const { text } = specifier as ts.StringLiteral;
    if (LIBRARY_NAMES.has(name) && isLibrary(specifier)) return name;
    const target = this.exportOf(this.moduleAt(specifier), name, seen);
    if (target) return target;
    throw errorAt(specifier, `"${text}" exports no "${name}".`, 'Export it there, or correct the name.');
  }

  /** Follows a binding through any imports. */
  follow(binding: Binding, seen = new Set<ts.Node>()): Target {
    const { declaration } = binding;
    const statement = ts.isSourceFile(binding.scope) ? statementOf(declaration) : undefined;
    const value = ts.isExportAssignment(declaration) ? unwrap(declaration.expression) : undefined;
    const named = value && ts.isIdentifier(value) ? bindingAt(value) : undefined;
    if (named) return this.follow(named, seen);
    if (!statement || !ts.isImportDeclaration(statement)) return binding;
    if (seen.has(declaration))
      throw errorAt(declaration, 'this import leads back to itself.', 'Declare it in one of the files.');
    seen.add(declaration);
    if (ts.isNamespaceImport(declaration))
      return isLibrary(statement.moduleSpecifier) ? WHOLE_LIBRARY : this.moduleAt(statement.moduleSpecifier);
    const name = ts.isImportSpecifier(declaration)
      ? (declaration.propertyName ?? declaration.name).text
      : DEFAULT_EXPORT;
    return this.importOf(statement.moduleSpecifier, name, seen);
  }

  /** The names that a module exports itself, each with a way to its target. Types are left out. */
  exportsOf(source: ts.SourceFile, seen = new Set<ts.Node>()): Map<string, () => Target> {
    const exports = new Map<string, () => Target>();
    for (const binding of bindingsOf(source).values()) {
      const statement = statementOf(binding.declaration);
      const isDefault =
        ts.isExportAssignment(statement) || hasModifier(statement, ts.SyntaxKind.DefaultKeyword);
      if (isDefault || hasModifier(statement, ts.SyntaxKind.ExportKeyword))
        exports.set(isDefault ? DEFAULT_EXPORT : binding.name, () => this.follow(binding, seen));
    }
    for (const { exportClause, moduleSpecifier, isTypeOnly } of source.statements.filter(
      ts.isExportDeclaration,
    )) {
      if (!exportClause || isTypeOnly) continue;
      if (ts.isNamespaceExport(exportClause))
        exports.set(exportClause.name.text, () => this.moduleAt(moduleSpecifier!));
      else {
        for (const { name, propertyName = name, isTypeOnly: isType } of exportClause.elements) {
          const local = bindingsOf(source).get(propertyName.text);
          if (moduleSpecifier && !isType)
            exports.set(name.text, () => this.importOf(moduleSpecifier, propertyName.text, seen));
          else if (local && !isType) exports.set(name.text, () => this.follow(local, seen));
        }
      }
    }
    return exports;
  }

  exportOf(source: ts.SourceFile, name: string, seen = new Set<ts.Node>()): Target | undefined {
    const own = this.exportsOf(source, seen).get(name);
    if (own) return own();
    for (const statement of source.statements.filter(ts.isExportDeclaration)) {
      if (statement.exportClause || seen.has(statement)) continue;
      const target = this.exportOf(this.moduleAt(statement.moduleSpecifier!), name, seen.add(statement));
      if (target) return target;
    }
    return undefined;
  }
}
