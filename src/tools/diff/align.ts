/**
 * Pairs the nodes of two models by what they compute and where they stand, not by their names. Sure pairs come
 * first, and each looser round sees only what is left. Constants are not paired: they belong to their readers.
 */
import type { diffArrays } from 'diff';
import {
  formatType,
  functionKey,
  graphsIn,
  requiredInputs,
  Tensor,
  TensorTable,
  type Attribute,
  type Graph,
  type IrModel,
  type Node,
  type SparseTensor,
  type Value,
  type ValueType,
} from '../../ir/index.js';
import { hasTrait } from '../../ops/index.js';
import { operatorOf, storedData, storedElements } from '../inspect.js';

/** A weight of this many elements, if no other node has it, tells which node this is. */
const DISTINCTIVE_SIZE = 16;
/** Aligning two sequences takes time in proportion to their length times their differences. */
const MAX_EDIT_WORK = 4_000_000;

type Sides<T> = readonly [a: T, b: T];

/** The nodes that compute, each after its inputs, in an order that does not depend on that of the file. */
function computingNodes(graph: Graph): Node[] {
  const ordered: Node[] = [];
  const met = new Set<Node>();
  const stack: [node: Node, input: number][] = [];
  for (const root of [graph.returns, ...graph]) {
    if (!met.has(root)) stack.push([root, 0]);
    met.add(root);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      if (top[1] === top[0].inputs.length) ordered.push(stack.pop()![0]);
      const source = top[0].inputs[top[1]++]?.producer;
      if (source?.graph !== graph || met.has(source)) continue;
      met.add(source);
      stack.push([source, 0]);
    }
  }
  return ordered.filter((node) => !node.isReturn && !(node.outputs[0] && storedData(node.outputs[0])));
}

/** For each port of A, the position of its partner in B or -1: by name, and then the rest in order. */
export function pairPorts(a: readonly Value[], b: readonly Value[], byName = true): number[] {
  const positions = new Map(b.map(({ name }, i) => [name, i]));
  const named = a.map(({ name }, i) =>
    !byName ? -1 : b[i]?.name === name ? i : (positions.get(name) ?? -1),
  );
  const taken = new Set(named);
  const free = b.flatMap((_, i) => (taken.has(i) ? [] : i)).reverse();
  return named.map((position) => (position >= 0 ? position : (free.pop() ?? -1)));
}

/** Which nodes, values and graphs of two inferred models correspond. */
export class Alignment {
  readonly fingerprints = new Fingerprints();
  /** The graphs that were compared, each with its computing nodes. */
  readonly graphs: { readonly pair: Sides<Graph>; readonly nodes: Sides<Node[]> }[] = [];
  /** Both ways. */
  readonly #partners = new Map<Node, Node>();
  /** The computing nodes of the two graphs being aligned that have no partner yet. */
  #free = new Set<Node>();
  readonly #inputPartners = new Map<Value, Value>();
  /** Value numbering: values with equal numbers are computed in the same way from the same inputs. */
  readonly #valueNumbers = new Map<Value, number>();
  /** For each graph of A: where each of its outputs is in B. */
  readonly #outputs = new Map<Graph, number[]>();

  constructor(
    [a, b]: Sides<IrModel>,
    private readonly diffSequences: typeof diffArrays,
  ) {
    this.#graphs(a.graph, b.graph, true);
    const bodies = new Map(b.functions.map((fn) => [functionKey(fn.domain, fn.name, fn.overload), fn.body]));
    for (const fn of a.functions) {
      const other = bodies.get(functionKey(fn.domain, fn.name, fn.overload));
      if (other) this.#graphs(fn.body, other, false);
    }
  }

  /** The node of the other model that stands for this one. */
  partnerOf(node: Node): Node | undefined {
    return this.#partners.get(node);
  }

  /** The value of the other model that stands for this one. */
  counterpart(value: Value): Value | undefined {
    const { producer } = value;
    return producer
      ? this.partnerOf(producer)?.outputs[producer.outputs.indexOf(value)]
      : this.#inputPartners.get(value);
  }

  /** Whether a value of B stands for one of A, or is computed in the same way as one that does. */
  corresponds(a: Value, b: Value): boolean {
    const other = this.counterpart(a);
    return other !== undefined && this.#valueNumber(other) === this.#valueNumber(b);
  }

  /** What a node of A and its partner read in each place. For `returns`, the outputs that both graphs have. */
  inputPairs(a: Node): Sides<Value | undefined>[] {
    const { inputs } = this.partnerOf(a)!;
    if (a.isReturn)
      return this.#outputs.get(a.graph)!.flatMap((j, i) => (j < 0 ? [] : [[a.inputs[i], inputs[j]]]));
    return Array.from({ length: Math.max(a.inputs.length, inputs.length) }, (_, i) => [
      a.inputs[i],
      inputs[i],
    ]);
  }

  #valueNumber(value: Value): number {
    if (!this.#valueNumbers.has(value))
      this.#valueNumbers.set(value, this.fingerprints.constant(value) ?? this.fingerprints.fresh());
    return this.#valueNumbers.get(value)!;
  }

  #pair(a: Node, b: Node): void {
    this.#partners.set(a, b).set(b, a);
    this.#free.delete(a);
    this.#free.delete(b);
  }

  #graphs(a: Graph, b: Graph, isMain: boolean): void {
    const inputs = [requiredInputs(a), requiredInputs(b)];
    pairPorts(inputs[0], inputs[1], isMain).forEach((j, i) => {
      if (j < 0) return;
      this.#inputPartners.set(inputs[0][i], inputs[1][j]).set(inputs[1][j], inputs[0][i]);
      this.#valueNumbers.set(inputs[1][j], this.#valueNumber(inputs[0][i]));
    });
    this.#outputs.set(a, pairPorts(a.outputs, b.outputs, isMain));
    this.#pair(a.returns, b.returns);
    const nodes = [computingNodes(a), computingNodes(b)] as const;
    this.graphs.push({ pair: [a, b], nodes });
    this.#nodes(a, nodes);
    for (const node of nodes[0]) {
      for (const [name, attribute] of node.subgraphs.length > 0 ? node.attributes : []) {
        const other = this.partnerOf(node)?.attributes.get(name);
        const [own, others] = [attribute, other].map((held) =>
          held ? graphsIn(new Map([[name, held]])) : [],
        );
        own.forEach((graph, i) => others[i] && this.#graphs(graph, others[i], false));
      }
    }
  }

  #nodes(graph: Graph, nodes: Sides<Node[]>): void {
    const nodeNumbers = new Map(
      nodes.flatMap((list, side) => list.map((node) => [node, this.#record(node, side)])),
    );
    const nodeNumber = (node: Node): number => nodeNumbers.get(node)!;
    const content = (node: Node): number => this.fingerprints.node(node);
    const operator = (node: Node): number => this.fingerprints.of(operatorOf(node));
    const propagate = (key: (node: Node) => number): void =>
      this.#propagate([graph.returns, ...nodes[0]], key);

    this.#free = new Set(nodes.flat());
    this.#pairUnique(nodes, nodeNumber);
    this.#pairUnique(nodes, (node) => (hasDistinctiveWeight(node) ? content(node) : undefined));
    propagate(content);
    this.#pairInSequence(nodes, nodeNumber);
    this.#pairInSequence(nodes, content);
    this.#pairReplacements(nodes, operator);
    propagate(operator);
    this.#pairInSequence(nodes, operator);
    this.#pairReplacements(nodes, () => 0);
  }

  /** Gives a node's outputs their value numbers, and returns the node's own. */
  #record(node: Node, side: number): number {
    const sources = node.inputs.map((value) => {
      // An outer value has been paired already, and counts as its partner in B.
      const isOuter = value && side === 0 && value.graph !== node.graph;
      return value && this.#valueNumber((isOuter && this.counterpart(value)) || value);
    });
    const nodeNumber = this.fingerprints.of(this.fingerprints.node(node), sources);
    // Two such nodes that look alike may still give different values.
    const isOpaque = node.subgraphs.length > 0 || hasTrait(node, 'random');
    node.outputs.forEach((value, i) =>
      this.#valueNumbers.set(
        value,
        isOpaque ? this.fingerprints.fresh() : this.fingerprints.of(nodeNumber, i),
      ),
    );
    return nodeNumber;
  }

  /** Pairs the free nodes whose key comes once on each side. */
  #pairUnique(nodes: Sides<Node[]>, key: (node: Node) => number | undefined): void {
    const [a, b] = nodes.map((list) => {
      const byKey = new Map<number | undefined, Node | undefined>();
      for (const node of list) {
        const own = this.#partners.has(node) ? undefined : key(node);
        if (own !== undefined) byKey.set(own, byKey.has(own) ? undefined : node);
      }
      return byKey;
    });
    for (const [own, node] of a) if (node && b.get(own)) this.#pair(node, b.get(own)!);
  }

  /** Works back from paired nodes: what they read in the same place is paired, if the keys agree. */
  #propagate(fromA: readonly Node[], key: (node: Node) => number): void {
    const paired = fromA.filter((node) => this.#partners.has(node));
    for (const node of paired) {
      for (const values of this.inputPairs(node)) {
        const [a, b] = values.map((value) => value?.producer);
        if (!a || !b || !this.#free.has(a) || !this.#free.has(b) || key(a) !== key(b)) continue;
        this.#pair(a, b);
        paired.push(a);
      }
    }
  }

  /** Pairs free nodes along a longest common subsequence of their keys, which the paired ones anchor. */
  #pairInSequence(nodes: Sides<Node[]>, key: (node: Node) => number): void {
    if (nodes.some((list) => list.every((node) => this.#partners.has(node)))) return;
    const [a, b] = nodes.map((list, side) =>
      list.map((node) => (!this.#partners.has(node) ? key(node) : side === 0 ? node : this.partnerOf(node))),
    );
    const maxEditLength = Math.ceil(Math.min(Math.sqrt(MAX_EDIT_WORK), (10 * MAX_EDIT_WORK) / a.length));
    const common: Sides<Node>[] = [];
    let [i, j] = [0, 0];
    for (const { added, removed, count } of this.diffSequences(a, b, { maxEditLength }) ?? []) {
      for (let k = 0; k < count && !added && !removed; k++) common.push([nodes[0][i + k], nodes[1][j + k]]);
      if (!added) i += count;
      if (!removed) j += count;
    }
    // Among like nodes a sequence cannot tell which is which, so the wiring of each pair is followed before the
    // next pair is made.
    for (const [x, y] of common.reverse()) {
      if (!this.#free.has(x) || !this.#free.has(y)) continue;
      this.#pair(x, y);
      this.#propagate([x], key);
    }
  }

  /** Pairs free nodes that have taken each other's place: they read and are read by corresponding nodes. */
  #pairReplacements(nodes: Sides<Node[]>, key: (node: Node) => number): void {
    const ids = new Map<Node | undefined, number>();
    for (const node of nodes[0])
      if (this.partnerOf(node)) ids.set(node, ids.size).set(this.partnerOf(node), ids.get(node)!);
    this.#pairUnique(nodes, (node) => {
      const sources = node.inputs.flatMap((value): unknown => {
        if (!value || storedData(value)) return [];
        return value.producer ? (ids.get(value.producer) ?? 'free') : [[this.#valueNumber(value)]];
      });
      const uses = node.outputs.flatMap((value) => value.uses);
      const readers = uses.map(
        ({ node: reader, index }) => `${reader.isReturn ? 'output' : ids.get(reader)}:${index}`,
      );
      return this.fingerprints.of(key(node), sources, readers.sort());
    });
  }
}

function hasDistinctiveWeight(node: Node): boolean {
  return node.inputs.some((value) => {
    const data = value && storedData(value);
    return data && storedElements(data).size >= DISTINCTIVE_SIZE;
  });
}

export async function align(a: IrModel, b: IrModel): Promise<Alignment> {
  return new Alignment([a, b], (await import('diff')).diffArrays);
}

/** Numbers what nodes and values are, whatever they are called, with no collisions. Both models share one table. */
class Fingerprints {
  readonly #texts = new Map<string, number>();
  readonly #tensors = new TensorTable<number>();
  readonly #nodes = new Map<Node, number>();
  #count = 0;

  /** A number that nothing else has. */
  fresh(): number {
    return this.#count++;
  }

  /** The number of a list of strings and numbers. */
  of(...parts: unknown[]): number {
    const text = JSON.stringify(parts);
    if (!this.#texts.has(text)) this.#texts.set(text, this.fresh());
    return this.#texts.get(text)!;
  }

  /** The number of a constant's type, shape and bits. */
  data(data: Tensor | SparseTensor): number {
    if (data instanceof Tensor) return this.#tensors.intern(data, () => this.fresh());
    return this.of(data.shape, this.data(data.values), this.data(data.indices));
  }

  /** The number of an attribute. What a subgraph holds plays no part. */
  attribute({ type, value, ref }: Attribute): number {
    const item = (part: unknown): unknown => {
      if (type.includes('tensor')) return this.data(part as Tensor);
      if (type.startsWith('type_proto')) return formatType(part as ValueType);
      if (type.startsWith('graph')) return 0;
      return typeof part === 'string' ? [part] : Object.is(part, -0) ? '-0' : String(part);
    };
    return this.of(type, ref ?? (Array.isArray(value) ? value.map(item) : [item(value)]));
  }

  /** The number of a node's operator, attributes and constant inputs. */
  node(node: Node): number {
    if (!this.#nodes.has(node)) {
      const attributes = Array.from(node.attributes, ([name, a]) => this.of(name, this.attribute(a)));
      const constants = node.inputs.map((input) => this.constant(input) ?? Boolean(input));
      attributes.sort((a, b) => a - b);
      this.#nodes.set(node, this.of(operatorOf(node), attributes, constants, node.outputs.length));
    }
    return this.#nodes.get(node)!;
  }

  /** The number of a value's stored data, if it has any. */
  constant(value: Value | undefined): number | undefined {
    const data = value && storedData(value);
    return data && this.data(data);
  }
}
