/** Builds and reads ONNX files without our codec, by protobufjs's reflection on the format's field numbers. */
import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';

const root = protobuf.Root.fromJSON(
  JSON.parse(readFileSync(new URL('wire-format.json', import.meta.url), 'utf8')),
);

// Every message gets fields from the future, one of each wire type.
function addFutureFields(namespace) {
  for (const child of namespace.nestedArray ?? []) addFutureFields(child);
  if (!(namespace instanceof protobuf.Type)) return;
  const types = { futureText: 'string', futureInt: 'int64', futureFloat: 'float', futureDouble: 'double' };
  Object.entries(types).forEach(([name, type], i) => {
    namespace.add(protobuf.Field.fromJSON(name, { id: 900 + i, type, edition: 'proto2' }));
  });
}
addFutureFields(root);

export function encode(message, type = 'ModelProto') {
  const reflected = root.lookupType(`onnx.${type}`);
  return new Uint8Array(reflected.encode(reflected.fromObject(message)).finish());
}

/** Plain data, with 64-bit integers as text. A field that is absent stays absent. */
export function decode(bytes) {
  const reflected = root.lookupType('onnx.ModelProto');
  return reflected.toObject(reflected.decode(bytes), { longs: String, bytes: Array });
}

export function info(name, dims = [2], elemType = 1) {
  const dim = dims.map((size) => (typeof size === 'string' ? { dimParam: size } : { dimValue: size }));
  return { name, type: { tensorType: { elemType, shape: { dim } } } };
}

export function node(opType, input, output, rest = {}) {
  return { opType, input, output, ...rest };
}

export function branches(thenGraph, elseGraph) {
  return {
    attribute: [
      { name: 'then_branch', type: 5, g: { name: 'then', ...thenGraph } },
      { name: 'else_branch', type: 5, g: { name: 'else', ...elseGraph } },
    ],
  };
}

export function modelOf(graph, rest = {}) {
  return {
    irVersion: 8,
    graph: { name: 'g', ...graph },
    opsetImport: [{ domain: '', version: 18 }],
    ...rest,
  };
}

export function fileOf(graph, rest = {}) {
  return encode(modelOf(graph, rest));
}

/** A length-delimited field, for bytes that no well-behaved encoder writes. */
export function field(id, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return new protobuf.Writer()
    .uint32((id << 3) | 2)
    .bytes(content)
    .finish();
}

/** A file whose graph message is these bytes. */
export function fileAround(...graph) {
  return Buffer.concat([Buffer.from([8, 8]), field(7, ...graph), field(8, [16, 18])]);
}
