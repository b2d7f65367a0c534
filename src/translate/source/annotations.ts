/** What the type annotations of a function's parameters say of its inputs. */
import { ts } from 'ts-morph';
import type { DType } from '../../api/array/dtypes.js';
import { spec, type Signature, type Spec } from '../../api/spec.js';
import { TYPED_ARRAYS } from '../values/typed.js';
import type { FunctionNode } from '../values/values.js';
import { bindingsOf } from './bindings.js';
import { statementOf, type Modules } from './modules.js';
import { Kind } from './syntax.js';

/** A type, as far as it matters here. Undefined is one that says nothing. */
export type Annotation =
  | { readonly kind: 'number' | 'string' | 'boolean' | 'whole' }
  | { readonly kind: 'list'; readonly item: Annotation; readonly size?: number; readonly typed?: string }
  | { readonly kind: 'record'; readonly fields: ReadonlyMap<string, Annotation> }
  | undefined;

const KEYWORDS = new Map<ts.SyntaxKind, 'number' | 'string' | 'boolean'>([
  [Kind.NumberKeyword, 'number'],
  [Kind.NumericLiteral, 'number'],
  [Kind.PrefixUnaryExpression, 'number'],
  [Kind.StringKeyword, 'string'],
  [Kind.StringLiteral, 'string'],
  [Kind.BooleanKeyword, 'boolean'],
  [Kind.TrueKeyword, 'boolean'],
  [Kind.FalseKeyword, 'boolean'],
]);

const isAbsent = (type: ts.TypeNode): boolean =>
  type.kind === Kind.UndefinedKeyword ||
  (ts.isLiteralTypeNode(type) && type.literal.kind === Kind.NullKeyword);

const fieldsOf = (type: Annotation): [string, Annotation][] =>
  type?.kind === 'record' ? [...type.fields] : [];

class Reader {
  readonly #open = new Set<ts.Node>();

  constructor(readonly modules: Modules) {}

  read(type: ts.TypeNode | undefined): Annotation {
    if (!type) return undefined;
    const kind = KEYWORDS.get(ts.isLiteralTypeNode(type) ? type.literal.kind : type.kind);
    if (kind) return { kind };
    if (ts.isParenthesizedTypeNode(type) || ts.isNamedTupleMember(type) || ts.isOptionalTypeNode(type))
      return this.read(type.type);
    if (ts.isTypeOperatorNode(type))
      return type.operator === Kind.KeyOfKeyword ? { kind: 'string' } : this.read(type.type);
    if (ts.isArrayTypeNode(type)) return { kind: 'list', item: this.read(type.elementType) };
    if (ts.isTupleTypeNode(type))
      return { kind: 'list', item: this.#common(type.elements), size: type.elements.length };
    if (ts.isUnionTypeNode(type)) return this.#common(type.types.filter((part) => !isAbsent(part)));
    if (ts.isTypeLiteralNode(type)) return this.#record(type.members, []);
    if (ts.isIntersectionTypeNode(type)) {
      const parts = type.types.map((part) => this.read(part));
      return (
        parts.find((part) => part?.kind === 'whole') ??
        parts.find((part) => part?.kind !== 'record') ??
        this.#record([], parts)
      );
    }
    if (ts.isTypeReferenceNode(type)) return this.#named(type, type.typeName.getText(), type.typeArguments);
    return undefined;
  }

  #common(types: readonly ts.TypeNode[]): Annotation {
    const [first, ...others] = types.map((type) => this.read(type));
    if (others.some((other) => other?.kind !== first?.kind)) return undefined;
    if (first?.kind === 'record') return this.#record([], [first, ...others]);
    return first?.kind === 'list' && others.length > 0 ? { kind: 'list', item: first.item } : first;
  }

  #record(members: readonly ts.TypeElement[], bases: readonly Annotation[]): Annotation {
    const own = members
      .filter(ts.isPropertySignature)
      .map(({ name, type }) => [(name as ts.Identifier).text, this.read(type)] as const);
    return { kind: 'record', fields: new Map([...bases.flatMap(fieldsOf), ...own]) };
  }

  #named(at: ts.Node, name: string, [first, second]: readonly ts.TypeNode[] = []): Annotation {
    if (/(^|\.)(NDArray|Operand)$/.test(name)) return { kind: 'whole' };
    if (TYPED_ARRAYS.has(name)) return { kind: 'list', item: { kind: 'number' }, typed: name };
    if (/^(Array|ReadonlyArray|ArrayLike|Iterable)$/.test(name))
      return { kind: 'list', item: this.read(first) };
    if (/^(Readonly|Required|Partial)$/.test(name)) return this.read(first);
    if (/^(Pick|Omit|Record)$/.test(name) && second) {
      const given = name === 'Record' ? first : second;
      const parts = ts.isUnionTypeNode(given) ? [...given.types] : [given];
      if (!parts.every(ts.isLiteralTypeNode)) return undefined;
      const keys = parts.map(({ literal }) => (literal as ts.StringLiteral).text);
      if (name === 'Record')
        return { kind: 'record', fields: new Map(keys.map((key) => [key, this.read(second)])) };
      return {
        kind: 'record',
        fields: new Map(
          fieldsOf(this.read(first)).filter(([key]) => keys.includes(key) === (name === 'Pick')),
        ),
      };
    }
    const declaration = this.find(at.getSourceFile(), name);
    if (!declaration || this.#open.has(declaration)) return undefined;
    this.#open.add(declaration);
    const type = this.#declared(declaration);
    this.#open.delete(declaration);
    return type;
  }

  #declared(node: ts.Node): Annotation {
    if (ts.isTypeAliasDeclaration(node)) return this.read(node.type);
    if (ts.isEnumDeclaration(node))
      return {
        kind: node.members.some(({ initializer }) => initializer && ts.isStringLiteral(initializer))
          ? 'string'
          : 'number',
      };
    const { members, heritageClauses = [] } = node as ts.InterfaceDeclaration;
    const bases = heritageClauses.flatMap(({ types }) =>
      types.map((base) => this.#named(base, base.expression.getText(), base.typeArguments)),
    );
    return this.#record(members, bases);
  }

  /** The declaration of a type, in a file or in those that it takes the name from. */
  find(source: ts.SourceFile, name: string, seen = new Set<ts.Node>()): ts.Node | undefined {
    const own = source.statements.find(
      (node) =>
        (ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isEnumDeclaration(node)) &&
        node.name.text === name,
    );
    if (own || seen.has(source) || !this.modules.onDisk) return own;
    seen.add(source);
    const within = (specifier: ts.Expression | undefined, wanted: string): ts.Node | undefined =>
      specifier && (specifier as ts.StringLiteral).text.startsWith('.')
        ? this.find(this.modules.moduleAt(specifier), wanted, seen)
        : undefined;
    const imported = bindingsOf(source).get(name)?.declaration;
    if (imported && ts.isImportSpecifier(imported))
      return within(
        (statementOf(imported) as ts.ImportDeclaration).moduleSpecifier,
        (imported.propertyName ?? imported.name).text,
      );
    for (const { exportClause, moduleSpecifier } of source.statements.filter(ts.isExportDeclaration)) {
      const listed =
        exportClause && ts.isNamedExports(exportClause)
          ? exportClause.elements.find((element) => element.name.text === name)
          : undefined;
      const declaration =
        listed || !exportClause ? within(moduleSpecifier, listed?.propertyName?.text ?? name) : undefined;
      if (declaration) return declaration;
    }
    return undefined;
  }
}

/** The annotation of each parameter, from the function itself or from the type of its variable. */
export function annotationsOf(fn: FunctionNode, modules: Modules): Annotation[] {
  const reader = new Reader(modules);
  let declared = ts.isVariableDeclaration(fn.parent) ? fn.parent.type : undefined;
  if (declared && ts.isTypeReferenceNode(declared))
    declared = (
      reader.find(fn.getSourceFile(), declared.typeName.getText()) as ts.TypeAliasDeclaration | undefined
    )?.type;
  const outer = declared && ts.isFunctionTypeNode(declared) ? declared.parameters : [];
  return fn.parameters.map(({ type, dotDotDotToken }, i) => {
    const annotation = reader.read(type ?? outer[i]?.type);
    return dotDotDotToken && annotation?.kind === 'list' ? annotation.item : annotation;
  });
}

type Specs = Spec | { [key: string]: Specs } | undefined;

function specsFor(type: Annotation, name: string, shape: (string | number)[], number: DType): Specs {
  if (type?.kind === 'list') {
    const dim =
      type.size ??
      (shape.some((size) => String(size).startsWith(name)) ? `${name}_${shape.length}` : `${name}_length`);
    return specsFor(type.item, name, [...shape, dim], type.typed ? TYPED_ARRAYS.get(type.typed)! : number);
  }
  if (type?.kind === 'record') {
    const fields = fieldsOf(type).map(([key, field]) => [key, specsFor(field, key, shape, number)] as const);
    return fields.length > 0 && fields.every(([, field]) => field) ? Object.fromEntries(fields) : undefined;
  }
  if (!type || type.kind === 'whole') return undefined;
  return spec(type.kind === 'number' ? number : type.kind === 'string' ? 'string' : 'bool', shape);
}

/** The signature that annotations give. Parameters with defaults keep them, and are not inputs. */
export function signatureOf(
  fn: FunctionNode,
  types: readonly Annotation[],
  float: DType,
): Signature | undefined {
  const count =
    fn.parameters.findLastIndex(({ initializer, questionToken }) => !initializer && !questionToken) + 1;
  if (count === 0 || fn.parameters.some(({ dotDotDotToken }) => dotDotDotToken)) return undefined;
  // Beside an array, a number is one setting for all of it. Otherwise there is one of everything for each row.
  const rows = types.slice(0, count).some((type) => type?.kind === 'list') ? [] : ['N'];
  const specs = fn.parameters
    .slice(0, count)
    .map(({ name }, i) => specsFor(types[i], ts.isIdentifier(name) ? name.text : `x${i}`, rows, float));
  if (specs.includes(undefined)) return undefined;
  return (count === 1 && specs[0]!.constructor === Object ? specs[0] : specs) as Signature;
}
