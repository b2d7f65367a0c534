/** What a drawing shows, apart from its format: boxes, the frames around them, and arrows. */
import {
  formatAttribute,
  formatAttributeOf,
  formatShape,
  formatType,
  graphsIn,
  printable,
  Tensor,
  type Graph,
  type IrModel,
  type Node,
  type Value,
} from '../../ir/index.js';
import { hasTrait, parameterAt, schemaAt } from '../../ops/index.js';
import { functionLabel } from '../../ops/infer/paths.js';
import { operatorOf, storedData, storedElements } from '../inspect.js';

/** `captured` stands in a subgraph for a value of a graph around it, and `scope` for all the nodes of one. */
export type BoxKind = 'input' | 'output' | 'captured' | 'constant' | 'node' | 'control' | 'scope';

/** A node or a port. All text has been through `caption`. */
export interface Box {
  readonly id: string;
  readonly kind: BoxKind;
  readonly title: string;
  readonly lines: string[];
  /** The node that it shows, or else the one that holds its graph. */
  readonly node?: Node;
  /** The values that come out of it. */
  readonly values: readonly Value[];
}

/** A graph, with its subgraphs. */
export interface Frame {
  readonly id: string;
  readonly title: string;
  readonly boxes: Box[];
  readonly frames: Frame[];
}

/** A value on its way to a reader. A dashed one crosses a frame. */
export interface Arrow {
  readonly from: Box;
  readonly to: Box;
  readonly name: string;
  readonly label: string;
  readonly dashed: boolean;
}

/** A whole drawing. An arrow into a box comes before those that leave it, unless the nodes are out of order. */
export interface Picture {
  readonly root: Frame;
  readonly boxCount: number;
  readonly arrows: readonly Arrow[];
}

export const FILLS: Readonly<Record<BoxKind, string>> = {
  input: '#d3f0d8',
  output: '#fde2c4',
  captured: '#ffffff',
  constant: '#eeeeee',
  node: '#e3ecfa',
  control: '#eadcf8',
  scope: '#c9daf5',
};

const MAX_CHARACTERS = 44;
const MAX_INNER_NAME = 24;
const MAX_SIZE_NAME = 12;
const MAX_ALIASES = 40;
const MAX_LINES = 8;
/** A constant with up to this many elements shows them. */
const MAX_ELEMENTS = 4;

/** Text on one line, without the characters that XML forbids, and with its middle cut out if it is long. */
export function caption(text: string): string {
  const half = MAX_CHARACTERS / 2;
  // A list is cut between its items, since half a number reads as another number.
  const [head, tail] = [
    text.slice(0, half - 1).replace(/(?<=, )[^,]*$/, ''),
    text.slice(-half).replace(/^[^,]*(?=, )/, ''),
  ];
  const short = text.length > MAX_CHARACTERS ? `${head}…${tail}` : text;
  return printable(short).replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}

/** Exporters put a long path before the names of inner values. The end tells them apart. */
function innerName({ name = '?' }: Value): string {
  return caption(name.length > MAX_INNER_NAME ? `…${name.slice(1 - MAX_INNER_NAME)}` : name);
}

/** Whether a value is written into the boxes of its readers. Weights would otherwise outnumber the nodes. */
function isFolded(value: Value): boolean {
  const { producer } = value;
  const shape = producer?.is('ConstantOfShape') && producer.inputs[0];
  return value.useCount > 0 && storedData(shape || value) !== undefined;
}

function constantText(value: Value): string {
  const data = storedData(value);
  if (data instanceof Tensor && data.size <= MAX_ELEMENTS)
    return ` = ${formatAttribute({ type: 'tensor', value: data })}`;
  if (data) return `: ${storedElements(data).dtype}${formatShape(data.shape)}`;
  const fill = value.producer!.attributes.get('value');
  return `: ${formatType(value.type)} of ${fill ? formatAttribute(fill).replace(/^\[|\]$/g, '') : 0}`;
}

class PictureBuilder {
  readonly arrows: Arrow[] = [];
  boxCount = 0;
  #frameCount = 0;
  readonly #sources = new Map<Value, Box>();
  readonly #frames = new Map<Graph, Frame>();
  readonly #captured = new Map<Graph, Map<Value, Box>>();
  /** A long name for a size would swamp every arrow, so it goes by a number. */
  readonly #aliases = new Map<string, string>();

  constructor(readonly opsets: IrModel['opsets']) {}

  /** The frame of a graph. Each output leads on to `owner`. */
  frame(graph: Graph, title: string, owner?: Box): Frame {
    const frame: Frame = { id: `g${this.#frameCount++}`, title: caption(title), boxes: [], frames: [] };
    this.#frames.set(graph, frame);
    this.#captured.set(graph, new Map());
    for (const value of graph.inputs) {
      if (value.initializer) continue;
      this.#sources.set(value, this.#port(graph, 'input', value));
    }
    const nodes = graph.nodes.filter(({ outputs }) => outputs.length !== 1 || !isFolded(outputs[0]));
    // Boxes first, so that nodes out of order still find their inputs.
    const boxes = nodes.map((node) => this.#node(node));
    nodes.forEach((node, i) => {
      for (const [name, attribute] of node.attributes)
        for (const subgraph of graphsIn(new Map([[name, attribute]])))
          frame.frames.push(this.frame(subgraph, name, boxes[i]));
      this.#arrowsInto(node, boxes[i]);
    });
    for (const value of graph.outputs) {
      const port = this.#port(graph, 'output', value);
      this.#arrow(value, graph, port, '');
      if (owner) this.arrows.push({ from: port, to: owner, name: port.title, label: '', dashed: true });
    }
    return frame;
  }

  /** Says what the short names of sizes stand for. */
  legend(graph: Graph): void {
    const lines = Array.from(this.#aliases, ([name, alias]) => `${alias} = ${name}`);
    if (lines.length > 0) this.#box(graph, 'constant', 'sizes', lines, { most: MAX_ALIASES });
  }

  #type({ type }: Value): string {
    if (type?.kind !== 'tensor' || !type.shape) return type ? formatType(type) : '';
    const shape = type.shape.map((dim) => {
      if (typeof dim !== 'string' || dim.length <= MAX_SIZE_NAME) return dim;
      if (!this.#aliases.has(dim) && this.#aliases.size < MAX_ALIASES)
        this.#aliases.set(dim, `#${this.#aliases.size + 1}`);
      return this.#aliases.get(dim) ?? dim;
    });
    return formatType({ ...type, shape });
  }

  #box(
    graph: Graph,
    kind: BoxKind,
    title: string,
    lines: readonly string[],
    { most = MAX_LINES, node = graph.owner, values = [] as readonly Value[] } = {},
  ): Box {
    const shown = lines.slice(0, most).map(caption);
    if (lines.length > most) shown.push(`and ${lines.length - most} more`);
    const box = { id: `n${this.boxCount++}`, kind, title: caption(title) || '?', lines: shown, node, values };
    this.#frames.get(graph)!.boxes.push(box);
    return box;
  }

  #port(graph: Graph, kind: BoxKind, value: Value): Box {
    return this.#box(
      graph,
      kind,
      graph.owner ? innerName(value) : (value.name ?? ''),
      value.type ? [this.#type(value)] : [],
      { values: kind === 'input' ? [value] : [] },
    );
  }

  /** What the operator calls an input, or else its position. */
  #role({ domain, opType }: Node, index: number): string {
    const formal = parameterAt(schemaAt(domain, opType, this.opsets.get(domain) ?? 1)?.inputs ?? [], index);
    return formal && !formal.variadic ? formal.name : `input ${index}`;
  }

  /** Layout does not keep arrows in order, so where order matters each says which input it is. */
  #arrowsInto(node: Node, box: Box): void {
    const inputs = node.inputs.flatMap((value, index) => (value && !isFolded(value) ? { value, index } : []));
    const hasRoles = inputs.length > 1 && !hasTrait(node, 'commutative');
    for (const { value, index } of inputs)
      this.#arrow(
        value,
        node.graph,
        box,
        `${hasRoles ? this.#role(node, index) : ''} ${this.#type(value)}`.trim(),
      );
  }

  #node(node: Node): Box {
    const constants = node.inputs.flatMap((value, i) =>
      value && isFolded(value) ? this.#role(node, i) + constantText(value) : [],
    );
    const attributes = Array.from(node.attributes).flatMap(([name, attribute]) =>
      attribute.type.startsWith('graph') ? [] : `${name} = ${formatAttributeOf(node, name)}`,
    );
    const kind = node.subgraphs.length > 0 ? 'control' : 'node';
    const box = this.#box(node.graph, kind, operatorOf(node), constants.concat(attributes), {
      node,
      values: node.outputs,
    });
    for (const value of node.outputs) this.#sources.set(value, box);
    return box;
  }

  /** The box in `graph` that a value comes from. */
  #source(value: Value, graph: Graph): Box {
    if (isFolded(value))
      return this.#box(graph, 'constant', 'constant', [constantText(value).slice(2).trim()]);
    const outer = this.#sources.get(value);
    if (outer && value.graph === graph) return outer;
    const captured = this.#captured.get(graph)!;
    let box = captured.get(value);
    if (box) return box;
    box = this.#box(graph, 'captured', innerName(value), outer ? [] : ['never defined']);
    captured.set(value, box);
    if (outer) this.arrows.push({ from: outer, to: box, name: box.title, label: '', dashed: true });
    return box;
  }

  #arrow(value: Value, graph: Graph, to: Box, label: string): void {
    const from = this.#source(value, graph);

    this.arrows.push({ from, to, name: innerName(value), label: caption(label), dashed: false });
  }
}

/** The picture of a model whose types have been inferred. Each function has a frame of its own. */
export function pictureOf(model: IrModel): Picture {
  const builder = new PictureBuilder(model.opsets);
  const root = builder.frame(model.graph, '');
  for (const fn of model.functions) root.frames.push(builder.frame(fn.body, `function ${functionLabel(fn)}`));
  builder.legend(model.graph);
  return { root, boxCount: builder.boxCount, arrows: builder.arrows };
}
