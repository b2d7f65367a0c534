/** Computes once what is asked for twice. */
import { Tensor, type Graph, type Node, type Value } from '../../ir/index.js';
import { ACCURATE_TAIL, hasTrait, newestSchema, type OpSchema } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import type { Pass } from '../../rewrite/rule.js';

const ids = new WeakMap<object, number>();
let nextId = 0;

function idOf(object: object | undefined): number {
  if (!object) return -1;
  if (!ids.has(object)) ids.set(object, nextId++);
  return ids.get(object)!;
}

/** An attribute's value as text. Tensors go by the constant that holds their contents. */
function spell(value: unknown, b: Builder): unknown {
  if (Array.isArray(value)) return value.map((item) => spell(item, b));
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  return idOf(value instanceof Tensor ? b.constant(value) : value);
}

/** What two nodes share just if they compute the same. Traced nodes get guards and a model's own do not, so they differ. */
function keyOf(node: Node, schema: OpSchema, b: Builder): string {
  const inputs = node.inputs.map(idOf);
  if (inputs.length === 2 && schema.traits.has('commutative')) inputs.sort();
  const call = `${node.opType} ${node.outputs.length} ${node.origin?.foreign ?? false} ${inputs}`;
  if (schema.attributes.size === 0) return node.attributes.has(ACCURATE_TAIL) ? `${call} tail` : call;
  const values = Array.from(schema.attributes, ([name, { default: fallback }]) =>
    spell(node.attributes.get(name)?.value ?? fallback, b),
  );
  return call + JSON.stringify(values);
}

function encloses(outer: Graph, inner: Graph | undefined): boolean {
  while (inner && inner !== outer) inner = inner.owner?.graph;
  return inner === outer;
}

function findTwin(node: Node, b: Builder): readonly Value[] | undefined {
  // A twin would read the same inputs, so most nodes need no key.
  for (const input of node.inputs) if (input?.useCount === 1) return undefined;
  const schema = newestSchema(node.domain, node.opType);
  // Nothing is known of a custom operator, and a subgraph may draw random numbers.
  if (!schema || hasTrait(node, 'random') || node.subgraphs.length > 0) return undefined;
  const key = keyOf(node, schema, b);
  const twin = b.seen.get(key);
  if (twin && twin !== node && !twin.removed && encloses(twin.graph, node.graph)) return twin.outputs;
  b.seen.set(key, node);
  return undefined;
}

export const commonSubexpressions: Pass = {
  name: 'common-subexpressions',
  rules: [{ name: 'equal node', rewrite: findTwin }],
};
