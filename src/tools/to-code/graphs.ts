/**
 * Graphs as calls of the light builder. Values go by their names and need no variables, so no name from a model
 * becomes an identifier.
 */
import { usualOutputCount } from '../../arguments/index.js';
import {
  elementTypeOfCode,
  formatName,
  ModelError,
  NameTable,
  type Attribute,
  type Graph,
  type Node,
  type Tensor,
  type Value,
  type ValueType,
} from '../../ir/index.js';
import { NODE_OPTIONS } from '../../light/options.js';
import { checkCall, ML_DOMAIN, schemaAt, type OpSchema } from '../../ops/index.js';
import type { Constants } from './constants.js';
import { list, notes, number, object, optionalText, shape, text, type, type Entry } from './literals.js';

/** Int attributes that hold an element type, which reads better by name. */
const DTYPE_ATTRIBUTE = /^(Cast\.to|\w+\.dtype)$/;

/** The arguments that state a value's type and notes. */
function typeArguments(value: Value, stated: ValueType | undefined, more: readonly Entry[] = []): string {
  const options = notes(value.extras).concat(more);
  if (options.length > 0) return object([['type', stated ? type(stated) : 'null'], ...options]);
  if (stated?.kind !== 'tensor') return stated ? type(stated) : 'null';
  return text(stated.dtype) + (stated.shape ? `, ${shape(stated.shape)}` : '');
}

/** The schema of a node that the builder has a method for, in a form that the method's type accepts. */
function methodSchema(node: Node, opsets: ReadonlyMap<string, number>): OpSchema | undefined {
  const { domain, opType, overload, inputs, outputs, attributes } = node;
  const schema = (domain === '' || domain === ML_DOMAIN) && schemaAt(domain, opType, opsets.get(domain) ?? 0);
  if (!schema || schema.deprecated || overload) return undefined;
  if (![...attributes.keys()].every((name) => schema.attributes.has(name))) return undefined;
  try {
    checkCall(
      schema,
      inputs.map((input) => input && { type: undefined }),
      attributes,
      outputs.length,
    );
    return schema;
  } catch {
    // An invalid node is written as it is, with makeNode.
    return undefined;
  }
}

export class GraphWriter {
  hasSubgraphs = false;
  readonly #variables = new NameTable();
  readonly #defined = new Set<Value>();

  constructor(
    readonly lines: string[],
    readonly constants: Constants,
  ) {}

  /** A variable that nothing else uses. The stem is never text from the model. */
  variable(stem: string): string {
    return this.#variables.fresh(stem);
  }

  /** Adds the calls that fill the builder in the variable `b`. A function's body has no types. */
  graph(graph: Graph, b: string, opsets: ReadonlyMap<string, number>, indent: string, isTyped = true): void {
    const line = (code: string): unknown => this.lines.push(`${indent}${b}.${code};`);
    const outputs = new Set(graph.outputs);
    const declaration = (value: Value): string =>
      isTyped && value.declared && value.name && !outputs.has(value)
        ? `.declare(${typeArguments(value, value.type)})`
        : '';
    for (const value of graph.inputs) {
      const fallback: Entry[] = value.initializer
        ? [['default', this.constants.code(value.initializer)]]
        : [];
      line(`vin(${text(value.name!)}, ${typeArguments(value, isTyped ? value.type : undefined, fallback)})`);
      this.#defined.add(value);
    }
    for (const value of graph.initializers) {
      if (this.#defined.has(value)) continue;
      const described = notes(value.initializer!.extras);
      const options = described.length > 0 ? `, ${object(described)}` : '';
      line(
        `cst(${this.constants.code(value.initializer!)}, ${text(value.name!)}${options})${declaration(value)}`,
      );
      this.#defined.add(value);
    }
    for (const node of graph) {
      const call = this.#node(node, opsets, indent);
      line(node.outputs.length === 1 ? call + declaration(node.outputs[0]) : call);
      for (const value of node.outputs) {
        if (node.outputs.length > 1 && declaration(value))
          line(`v(${text(value.name!)})${declaration(value)}`);
        this.#defined.add(value);
      }
    }
    for (const value of graph.outputs)
      line(`v(${this.#read(value)}).vout(${isTyped ? typeArguments(value, value.type) : ''})`);
  }

  /** An attribute's value. A subgraph is written first, and stands here as its variable. */
  value(
    { type: kind, value }: Attribute,
    opsets: ReadonlyMap<string, number>,
    indent = '',
    stem = 'body',
  ): string {
    const item = (part: unknown): string => {
      if (kind.startsWith('graph')) return this.#subgraph(part as Graph, stem, opsets, indent);
      if (kind.includes('tensor')) return this.constants.code(part as Tensor);
      if (kind.startsWith('type_proto')) return type(part as ValueType);
      if (part instanceof Uint8Array) return `new Uint8Array([${part.join(', ')}])`;
      return typeof part === 'string' ? text(part) : number(part as number, kind.startsWith('float'));
    };
    return Array.isArray(value) ? list(value.map(item)) : item(value);
  }

  #read(value: Value): string {
    if (this.#defined.has(value)) return text(value.name!);
    throw new ModelError(
      `the value ${formatName(value.name ?? '?')} is read before any node makes it, which the builder cannot write. Sort the nodes first.`,
    );
  }

  #subgraph(graph: Graph, stem: string, opsets: ReadonlyMap<string, number>, indent: string): string {
    const b = this.variable(stem);
    this.hasSubgraphs = true;
    this.lines.push(
      `${indent}const ${b} = g(${object([['name', optionalText(graph.name)], ...notes(graph.extras)])});`,
      `${indent}{`,
    );
    this.graph(graph, b, opsets, `${indent}  `);
    this.lines.push(`${indent}}`);
    return b;
  }

  #attributes(node: Node, hasSchema: boolean, opsets: ReadonlyMap<string, number>, indent: string): Entry[] {
    return Array.from(node.attributes, ([name, attribute]): Entry => {
      const kind: Entry = ['type', text(attribute.type)];
      if (attribute.ref !== undefined) return [name, object([kind, ['ref', text(attribute.ref)]])];
      const isDtype = hasSchema && attribute.type === 'int' && DTYPE_ATTRIBUTE.test(`${node.opType}.${name}`);
      const dtype = isDtype && Number(attribute.value) > 0 && elementTypeOfCode(Number(attribute.value));
      const stem = name === 'then_branch' ? 'thenBranch' : name === 'else_branch' ? 'elseBranch' : 'body';
      const code = dtype ? text(dtype) : this.value(attribute, opsets, indent, stem);
      return [name, hasSchema ? code : object([kind, ['value', code]])];
    });
  }

  #node(node: Node, opsets: ReadonlyMap<string, number>, indent: string): string {
    const { domain, opType, outputs } = node;
    if (outputs.length === 0)
      throw new ModelError(`a ${formatName(opType)} node has no outputs, which the builder cannot write.`);
    const schema = methodSchema(node, opsets);
    // The builder drops a null at the end, and keeps the place of an empty name.
    const inputs = node.inputs.map((input, i) =>
      input ? this.#read(input) : i === node.inputs.length - 1 ? "''" : 'null',
    );
    const attributes = this.#attributes(node, schema !== undefined, opsets, indent);
    const isSingle =
      schema &&
      usualOutputCount(schema) === 1 &&
      schema.outputs.length === 1 &&
      !schema.outputs[0].variadic &&
      outputs[0].name;
    const options: Entry[] = [
      ['domain', schema ? undefined : optionalText(domain)],
      ['overload', optionalText(node.overload)],
      ['name', optionalText(node.name)],
      ['outputs', isSingle ? undefined : list(outputs.map(({ name }) => text(name!)))],
      ...notes(node.extras),
    ];
    const clashes = attributes.some(([name]) => (NODE_OPTIONS as readonly string[]).includes(name));
    const objects = clashes
      ? [object(attributes), object(options)]
      : [object(attributes.concat(options))].filter((code) => code !== '{}');
    if (!schema) return `makeNode(${[text(opType), list(inputs), ...objects].join(', ')})`;
    const call = `${domain && `${domain}.`}${schema.name}(${inputs.concat(objects).join(', ')})`;
    return isSingle ? `${call}.rename(${text(outputs[0].name!)})` : call;
  }
}
