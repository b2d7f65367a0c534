/** A model as text, one node a line. */
import type { Attribute } from './attribute.js';
import { ELEMENTS, elementTypeOfCode } from './dtype.js';
import type { Graph } from './graph.js';
import type { IrFunction, IrModel } from './model.js';
import type { Node } from './node.js';
import { Tensor, type SparseTensor } from './tensor.js';
import { formatType, type ValueType } from './type.js';
import type { Value } from './value.js';

const MAX_SHOWN = 8;

/** Text that can stand in an HTML element or a quoted attribute. */
export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);

/** Text with the characters that could steer a terminal written as escapes. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const quote = (text: string): string => printable(JSON.stringify(text));

/** A name as it is if it is plain, and else quoted. */
export function formatName(name: string): string {
  return /^[\p{L}\p{N}_./:-]+$/u.test(name) ? name : quote(name);
}

/** Rounds to significant digits. Unlike `toPrecision`, a tie goes to the even digit, as in C and NumPy. */
export function roundToDigits(value: number, digits: number): number {
  const tie = new RegExp(`^(-?[\\d.]{${digits + 1}})(?<=[02468]\\.?)50*(e.*)`).exec(value.toExponential(60));
  return Number(tie ? tie[1] + tie[2] : value.toPrecision(digits));
}

/** The shortest decimal that reads back as the same float32. */
export function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = roundToDigits(value, digits);
    if (Math.fround(short) === value) return Object.is(value, -0) ? value : short;
  }
  return roundToDigits(value, 9);
}

function list<T>(items: ArrayLike<T>, format: (item: T) => string): string {
  const shown = Array.from({ length: Math.min(items.length, MAX_SHOWN) }, (_, i) => format(items[i]));
  return `[${shown.join(', ')}${items.length > MAX_SHOWN ? `, ... ${items.length} in all` : ''}]`;
}

function formatTensor(tensor: Tensor | SparseTensor): string {
  if (!(tensor instanceof Tensor)) return `sparse(${tensor.values.size} values)`;
  const { kind, bits } = ELEMENTS[tensor.dtype];
  const readable = kind === 'string' || bits > 8 || (bits === 8 && kind !== 'float');
  if (tensor.size > MAX_SHOWN || !readable || tensor.isMissing) return `<${tensor.size} values>`;
  const format = (item: unknown): string =>
    typeof item === 'string'
      ? quote(item)
      : String(kind === 'float' && bits < 64 ? shortestFloat32(item as number) : item);
  const values = tensor.values() as ArrayLike<unknown>;
  return tensor.shape.length === 0 && kind !== 'complex' ? format(values[0]) : list(values, format);
}

const nameOf = (value: Value | undefined): string => (value?.name ? formatName(value.name) : '_');

const typed = (value: Value): string =>
  nameOf(value) + (value.type ? `: ${printable(formatType(value.type))}` : '');

function formatItem(kind: string, item: unknown, indent: string): string {
  switch (kind) {
    case 'float':
      return String(shortestFloat32(item as number));
    case 'string':
      return quote(typeof item === 'string' ? item : new TextDecoder().decode(item as Uint8Array));
    case 'tensor':
    case 'sparse_tensor':
      return formatTensor(item as Tensor | SparseTensor);
    case 'graph':
      return formatGraph(item as Graph, indent, '');
    case 'type_proto':
      return printable(formatType(item as ValueType));
    default:
      return String(item);
  }
}

/** An attribute's value. Long lists and large tensors are cut short. */
export function formatAttribute({ type, value, ref }: Attribute, indent = ''): string {
  if (ref !== undefined) return `@${formatName(ref)}`;
  if (!type.endsWith('s')) return formatItem(type, value, indent);
  return list(value as readonly unknown[], (item) => formatItem(type.slice(0, -1), item, indent));
}

/** The int attributes of standard operators that hold an element type. */
export const DTYPE_ATTRIBUTE = /^(to|dtype|output_dtype|output_datatype|stash_type|(softmax_)?precision)$/;

/** An attribute of a node, with an element type by its name. */
export function formatAttributeOf({ domain, attributes }: Node, name: string, indent = ''): string {
  const attribute = attributes.get(name)!;
  const isCode = domain === '' && attribute.type === 'int' && attribute.value && DTYPE_ATTRIBUTE.test(name);
  return (isCode && elementTypeOfCode(Number(attribute.value))) || formatAttribute(attribute, indent);
}

/** `y: float32[N] = Add(x, one)`. */
function formatNode(node: Node, indent = ''): string {
  const operator = formatName(
    (node.domain && `${node.domain}.`) + node.opType + (node.overload && `:${node.overload}`),
  );
  const attributes = Array.from(
    node.attributes.keys(),
    (name) => `${formatName(name)}=${formatAttributeOf(node, name, indent)}`,
  );
  return `${node.outputs.map(typed).join(', ')} = ${operator}(${node.inputs.map(nameOf).concat(attributes).join(', ')})`;
}

function formatGraph(graph: Graph, indent = '', title = `graph ${formatName(graph.name)}`): string {
  const inner = `${indent}  `;
  const lines = [`${title}(${graph.inputs.map(typed).join(', ')}) {`];
  for (const value of graph.initializers)
    lines.push(`${inner}${typed(value)} = ${formatTensor(value.initializer!)}`);
  for (const node of graph) lines.push(inner + formatNode(node, inner));
  lines.push(`${inner}return ${graph.outputs.map(nameOf).join(', ')}`, `${indent}}`);
  return lines.join('\n');
}

function formatFunction(fn: IrFunction): string {
  const attributes = Array.from(
    fn.attributes,
    ([name, a]) => formatName(name) + (a ? `=${formatAttribute(a)}` : ''),
  );
  const name = formatName(`${fn.domain}.${fn.name}${fn.overload && `:${fn.overload}`}`);
  return formatGraph(
    fn.body,
    '',
    `function ${name}${attributes.length > 0 ? `<${attributes.join(', ')}>` : ''}`,
  );
}

export function formatModel(model: IrModel): string {
  const opsets = Array.from(
    model.opsets,
    ([domain, version]) => `${formatName(domain || 'ai.onnx')} ${version}`,
  );
  const header = `IR ${model.irVersion}, ${opsets.join(', ')}`;
  return [header, formatGraph(model.graph)].concat(model.functions.map(formatFunction)).join('\n');
}
