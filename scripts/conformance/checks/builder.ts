/** The light builder, with its checks on, writes every backend case and network again, node for node. */
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { g, Model, start, type Builder } from '../../../src/index.js';
import {
  formatType,
  Graph,
  isRecord,
  messageOf,
  Tensor,
  type Value,
  type ValueType,
} from '../../../src/ir/index.js';
import { listCases, listNetworks } from '../backend-cases.js';
import type { Check } from '../check.js';

const namesOf = (values: readonly (Value | undefined)[]): string[] =>
  values.map((value) => value?.name ?? '');

/** Only what a user could write: no object of the IR passes to the builder. */
function plain(value: unknown): unknown {
  if (value instanceof Graph) return write(g({ name: value.name }), value);
  if (!(value instanceof Tensor)) return value;
  const { dtype, shape } = value;
  return dtype === 'string' ? { dtype, shape, data: value.data } : { dtype, shape, bytes: value.bytes };
}

function write(builder: Builder, graph: Graph): Builder {
  for (const { name, type, initializer } of graph.inputs)
    builder.vin(name!, { type: type ?? null, default: plain(initializer) as never });
  for (const value of graph.initializers)
    if (!graph.inputs.includes(value)) builder.cst(plain(value.initializer) as never, value.name);
  for (const { opType, domain, name, inputs, outputs, attributes } of graph) {
    const typed = Array.from(attributes, ([key, { type, value }]) => [key, { type, value: plain(value) }]);
    const options = { domain, name, outputs: namesOf(outputs) };
    builder.makeNode(opType, namesOf(inputs), Object.fromEntries(typed), options);
  }
  for (const { name, type } of graph.outputs) builder.v(name!).vout({ type: type ?? null });
  return builder;
}

/** What a graph computes and is called, as data to compare. */
function contentOf(item: unknown): unknown {
  if (item instanceof Tensor)
    return [item.dtype, item.shape, item.dtype === 'string' ? item.data : Buffer.from(item.bytes)];
  if (!(item instanceof Graph)) return isRecord(item) ? formatType(item as unknown as ValueType) : item;
  const stored = [...item.initializers].sort((a, b) => (a.name! < b.name! ? -1 : 1));
  return [
    item.name,
    [...item.inputs, ...item.outputs].map(({ name, type }) => [name, contentOf(type)]),
    stored.map(({ name, initializer }) => [name, contentOf(initializer)]),
    item.nodes.map(({ opType, domain, name, inputs, outputs, attributes }) => [
      [opType, domain, name, namesOf(inputs), namesOf(outputs)],
      Array.from(attributes, ([key, { type, value }]) => [key, type, contentOf(value)]),
    ]),
  ];
}

const check: Check = (folder) => {
  const cases = [...listCases(folder), ...listNetworks(folder)];
  const failures = cases.flatMap(({ name, modelPath }) => {
    try {
      const { opsets, irVersion, ir } = Model.fromBytes(readFileSync(modelPath));
      const builder = start({ opset: null, opsets, irVersion, name: ir.graph.name });
      const rebuilt = Model.fromBytes(write(builder, ir.graph).toOnnx().toBytes());
      const same = isDeepStrictEqual(
        [rebuilt.opsets, contentOf(rebuilt.ir.graph)],
        [opsets, contentOf(ir.graph)],
      );
      return same ? [] : [`${name}: the rebuilt model differs`];
    } catch (error) {
      return [`${name}: ${messageOf(error)}`];
    }
  });
  return {
    figures: [`${cases.length - failures.length} of ${cases.length} models are rebuilt exactly`],
    failures,
  };
};

export default check;
