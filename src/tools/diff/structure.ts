/** The differences between two aligned models, short of running them. */
import { areComparable, formatElement } from '../../api/verify/compare.js';
import { placesIn, type NodePlace } from '../../api/verify/inlined-model.js';
import {
  ELEMENTS,
  formatAttribute,
  formatName,
  formatShape,
  formatType,
  printable,
  requiredInputs,
  Tensor,
  unravel,
  type Attribute,
  type ElementType,
  type Graph,
  type IrModel,
  type Node,
  type Scalar,
  type SparseTensor,
  type Value,
} from '../../ir/index.js';
import { functionLabel } from '../../ops/infer/paths.js';
import { elementChunks } from '../element-chunks.js';
import { valuesOf } from '../find-value.js';
import { operatorOf, storedData, storedElements } from '../inspect.js';
import { counted } from '../table.js';
import { pairPorts, type Alignment } from './align.js';

const MAX_QUOTED = 60;

const nameOf = (value: Value | undefined): string => (value?.name ? formatName(value.name) : 'nothing');
const general = (kind: Difference['kind'], message: string): Difference => ({
  kind,
  a: null,
  b: null,
  message: printable(message),
});

/** What a model says of itself, by label. */
function factsOf({ irVersion, opsets, extras, functions, graph }: IrModel): Map<string, string> {
  const defaults = irVersion < 4 ? [] : graph.inputs.filter((input) => input.initializer);
  return new Map([
    ['the IR version', String(irVersion)],
    ...Array.from(
      opsets,
      ([domain, version]) => [`the opset of ${domain || 'ai.onnx'}`, String(version)] as const,
    ),
    ...(extras?.metadata ?? []).map(
      ([key, text]) => [`the metadata ${formatName(key)}`, JSON.stringify(text)] as const,
    ),
    ...functions.map(
      (fn) =>
        [
          `the function ${formatName(functionLabel(fn))}`,
          `one of opset ${fn.opsets.get('') ?? 'none'}`,
        ] as const,
    ),
    ...defaults.map((input) => [`the optional input ${nameOf(input)}`, formatType(input.type)] as const),
  ]);
}

function portDifferences(side: string, a: readonly Value[], b: readonly Value[]): string[] {
  const partners = pairPorts(a, b);
  const taken = new Set(partners);
  const messages = a.flatMap((was, i) => {
    const [now, label] = [b[partners[i]], `the ${side} ${nameOf(was)}`];
    if (!now) return `${label} is removed`;
    const [from, to] = [formatType(was.type), formatType(now.type)];
    return [
      ...(was.name === now.name ? [] : [`${label} is renamed to ${nameOf(now)}`]),
      ...(from === to ? [] : [`${label} changes from ${from} to ${to}`]),
    ];
  });
  const kept = partners.filter((position) => position >= 0);
  return messages.concat(
    b.flatMap((now, j) =>
      taken.has(j) ? [] : `the ${side} ${nameOf(now)} (${formatType(now.type)}) is added`,
    ),
    kept.some((position, i) => position < kept[i - 1]) ? `the ${side}s are in another order` : [],
  );
}

/** The differences in what two models declare: signature, opsets and metadata. */
export function declaredDifferences(a: IrModel, b: IrModel): Difference[] {
  const ports = portDifferences('input', requiredInputs(a.graph), requiredInputs(b.graph)).concat(
    portDifferences('output', a.graph.outputs, b.graph.outputs),
  );
  const [was, now] = [factsOf(a), factsOf(b)];
  const shown = (text = 'absent'): string =>
    text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text;
  const facts = [...new Set([...was.keys(), ...now.keys()])]
    .filter((label) => was.get(label) !== now.get(label))
    .map((label) =>
      general('model', `${label} changes from ${shown(was.get(label))} to ${shown(now.get(label))}`),
    );
  return ports.map((message) => general('signature', message)).concat(facts);
}

class DifferenceCollector {
  readonly differences: Difference[] = [];
  /** The first few inner values that have another name, and how many there are. */
  readonly renamed = { count: 0, examples: [] as string[] };
  /** A weight that many nodes read is compared and reported once. */
  readonly #weights = new Map<Value, Set<Value>>();

  constructor(
    readonly alignment: Alignment,
    readonly places: readonly ((node: Node) => NodePlace)[],
  ) {}

  add(kind: Difference['kind'], nodes: readonly (Node | undefined)[], message: string): void {
    const [a, b] = nodes.map((node, side) => (node ? this.places[side](node) : null));
    this.differences.push({ kind, a, b, message: printable(message) });
  }

  pair(a: Node, b: Node): void {
    const isReplaced = operatorOf(a) !== operatorOf(b);
    if (isReplaced) this.add('structure', [a, b], `${operatorOf(a)} is replaced by ${operatorOf(b)}`);
    else if (a.outputs.length !== b.outputs.length)
      this.add('structure', [a, b], `it has ${counted(b.outputs.length, 'output')}, not ${a.outputs.length}`);
    if (!isReplaced) this.attributes([a, b], a.attributes, b.attributes);
    this.alignment.inputPairs(a).forEach(([x, y], i) => {
      if (!isReplaced || (x && y)) this.#input([a, b], `${a.isReturn ? 'output' : 'input'} ${i}`, x, y);
    });
    a.outputs.forEach((value, i) => this.#name(value, b.outputs[i]));
  }

  attributes(nodes: readonly Node[], ...sides: ReadonlyMap<string, Attribute | undefined>[]): void {
    const [a, b] = sides;
    for (const name of new Set([...a.keys(), ...b.keys()])) {
      const [was, now] = [a.get(name), b.get(name)];
      const [x, y] = [was, now].map(
        (attribute) => attribute && this.alignment.fingerprints.attribute(attribute),
      );
      if (x !== y) this.add('attribute', nodes, `${formatName(name)} ${attributeChange(was, now)}`);
    }
  }

  #input(nodes: readonly Node[], slot: string, a: Value | undefined, b: Value | undefined): void {
    const { alignment } = this;
    const [was, now] = [a && storedData(a), b && storedData(b)];
    if (a && b && was && now) {
      const compared = this.#weights.get(a) ?? new Set();
      if (compared.has(b)) return;
      this.#weights.set(a, compared.add(b));
      this.#name(a, b);
      if (alignment.fingerprints.data(was) !== alignment.fingerprints.data(now))
        this.add('weight', nodes, `${nameOf(a)} (${slot}) ${dataChange(was, now)}`);
      return;
    }
    // A node that is added or removed is reported, and explains the change in its readers.
    const isLone = (value: Value | undefined): boolean =>
      value?.producer !== undefined && !storedData(value) && !alignment.partnerOf(value.producer);
    if (a === b || isLone(a) || isLone(b) || (a && b && alignment.corresponds(a, b))) return;
    const [from, to] = [a, b].map(
      (value) => nameOf(value) + (value?.producer ? ` of ${operatorOf(value.producer)}` : ''),
    );
    this.add('structure', nodes, `${slot} changes from ${from} to ${to}`);
  }

  #name(a: Value, b: Value | undefined): void {
    if (!b || a.name === b.name || a.uses.some(({ node }) => node.isReturn && !node.graph.owner)) return;
    if (this.renamed.count++ < 3) this.renamed.examples.push(`${nameOf(a)} to ${nameOf(b)}`);
  }
}

/** Constants that nothing reads have no node to be compared at, so they go by name. */
function unreadDifferences(graphs: readonly Graph[], { fingerprints }: Alignment): Difference[] {
  const [a, b] = graphs.map((graph) => {
    const unread = valuesOf(graph).filter((value) => value.useCount === 0 && storedData(value));
    return new Map(unread.map((value) => [nameOf(value), storedData(value)!]));
  });
  return [...new Set([...a.keys(), ...b.keys()])].flatMap((name) => {
    const [was, now] = [a.get(name), b.get(name)];
    if (was && now && fingerprints.data(was) === fingerprints.data(now)) return [];
    return general(
      'weight',
      `the unread constant ${name} ${was && now ? dataChange(was, now) : `is only in ${was ? 'A' : 'B'}`}`,
    );
  });
}

export function graphDifferences(a: IrModel, b: IrModel, alignment: Alignment): Difference[] {
  const collector = new DifferenceCollector(alignment, [placesIn(a), placesIn(b)]);
  const call = (node: Node): string =>
    `${operatorOf(node)}(${node.inputs.slice(0, 8).map(nameOf).join(', ')})`;
  const functions = new Map([...a.functions, ...b.functions].map((fn) => [fn.body, fn]));
  for (const { pair, nodes } of alignment.graphs) {
    const ends = pair.map((graph) => graph.returns);
    const [was, now] = pair.map(
      (graph) => `${counted(graph.inputs.length, 'input')} and ${counted(graph.outputs.length, 'output')}`,
    );
    if (pair[0] !== a.graph && was !== now) collector.add('structure', ends, `it has ${now}, not ${was}`);
    if (functions.has(pair[0]))
      collector.attributes(ends, ...pair.map((body) => functions.get(body)!.attributes));
    for (const node of nodes[0].concat(ends[0])) {
      const partner = alignment.partnerOf(node);
      if (partner) collector.pair(node, partner);
      else collector.add('structure', [node, undefined], `${call(node)} is removed`);
    }
    for (const node of nodes[1])
      if (!alignment.partnerOf(node)) collector.add('structure', [undefined, node], `${call(node)} is added`);
  }
  const { count, examples } = collector.renamed;
  const names = `${counted(count, 'inner value')} renamed: ${examples.join(', ')}${count > examples.length ? ', ...' : ''}`;
  const unread = alignment.graphs.flatMap(({ pair }) => unreadDifferences(pair, alignment));
  return collector.differences.concat(unread, count > 0 ? general('names', names) : []);
}

/** One way in which the model B differs from the model A. */
export interface Difference {
  /** `'model'` is opsets, metadata and the like. `'names'` sums up the inner values that were renamed. */
  readonly kind: 'model' | 'signature' | 'structure' | 'attribute' | 'weight' | 'names';
  /** The node of A that it concerns, if any. */
  readonly a: NodePlace | null;
  /** The node of B. */
  readonly b: NodePlace | null;
  readonly message: string;
}

type Items = ArrayLike<Scalar>;

const chunksOf = (tensor: Tensor): Iterator<Items> & Iterable<Items> =>
  tensor.dtype === 'string' ? [tensor.data].values() : elementChunks(tensor);

/** How many items differ, and the one that differs most. */
function itemChange(
  a: Iterable<Items>,
  b: Iterator<Items>,
  shape: readonly number[],
  dtype: ElementType,
): string {
  let [offset, count, widest, most] = [0, 0, -1, ''];
  for (const was of a) {
    const now = b.next().value as Items;
    for (let i = 0; i < was.length; i++, offset++) {
      if (Object.is(was[i], now[i])) continue;
      count++;
      const gap = Math.abs(Number(was[i]) - Number(now[i]));
      if (gap <= widest || widest === Infinity) continue;
      widest = Number.isNaN(gap) ? Infinity : gap;
      const [from, to] = [was[i], now[i]].map((item) => formatElement(item, dtype));
      most = `[${unravel(offset, shape).join(', ')}] from ${from} to ${to}`;
    }
  }
  if (count === 0) return 'changes in its bits but not its values';
  return `changes in ${count} of ${offset} elements, ${count > 1 ? 'most ' : ''}at ${most}`;
}

/** Completes a sentence about a constant that differs. */
function dataChange(a: Tensor | SparseTensor, b: Tensor | SparseTensor): string {
  if (a instanceof Tensor && b instanceof Tensor && areComparable(a, b)) {
    const shape = ELEMENTS[a.dtype].kind === 'complex' ? [...a.shape, 2] : a.shape;
    return itemChange(chunksOf(a), chunksOf(b), shape, a.dtype);
  }
  const [was, now] = [a, b].map(
    (data) =>
      `${data instanceof Tensor ? '' : 'sparse '}${storedElements(data).dtype}${formatShape(data.shape)}`,
  );
  return was === now ? `changes, and is still ${now}` : `changes from ${was} to ${now}`;
}

/** Completes a sentence about an attribute that differs. */
function attributeChange(a: Attribute | undefined, b: Attribute | undefined): string {
  if (a?.value instanceof Tensor && b?.value instanceof Tensor) return dataChange(a.value, b.value);
  const [was, now] = [a, b].map((held) =>
    !held ? 'unset' : held.type.startsWith('graph') ? held.type : formatAttribute(held),
  );
  if (was !== now) return `changes from ${was} to ${now}`;
  if (a!.type !== b!.type) return `changes from ${a!.type} to ${b!.type}`;
  // Long lists are printed cut short.
  const [x, y] = [a!.value, b!.value];
  if (!/^(int|float|string)s$/.test(a!.type) || !Array.isArray(x) || !Array.isArray(y)) return 'changes';
  return itemChange([x], [y].values(), [x.length], a!.type === 'floats' ? 'float32' : 'int64');
}
