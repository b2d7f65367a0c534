/** Makes the bytes of the chain `y = tanh(y + x)`, and prints the cost. Usage: LIBRARY ours|bare OPERATIONS. */
import proto from 'onnx-proto';

const { onnx } = proto;
const [library, way, count] = process.argv.slice(2);
const { nx, spec, toOnnx } = await import(library);

function ours(operations) {
  const chain = (x) => {
    let y = x;
    for (let i = 0; i < operations; i += 2) y = nx.tanh(y.add(x));
    return y;
  };
  const model = toOnnx(chain, [spec('float32', ['N'])]);
  return [model, model.toBytes()];
}

function bare(operations) {
  const node = [];
  let y = 'x';
  for (let i = 0; i < operations; i += 2) {
    const sum = `add_${i / 2}`;
    node.push(onnx.NodeProto.create({ opType: 'Add', input: [y, 'x'], output: [sum] }));
    y = `tanh_${i / 2}`;
    node.push(onnx.NodeProto.create({ opType: 'Tanh', input: [sum], output: [y] }));
  }
  const port = (name) => ({
    name,
    type: { tensorType: { elemType: 1, shape: { dim: [{ dimParam: 'N' }] } } },
  });
  const graph = { name: 'main', node, input: [port('x')], output: [port(y)] };
  const model = onnx.ModelProto.create({ irVersion: 10, opsetImport: [{ version: 21 }], graph });
  return [model, onnx.ModelProto.encode(model).finish()];
}

function memory() {
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const [build, operations] = [{ ours, bare }[way], Number(count)];
// Every size gets the same warm-up and the same work in all, so each is charged its share of collecting garbage.
const [WARM_UP, TIMED] = [100_000, 200_000];
for (let done = 0; done < WARM_UP; done += 10_000) build(10_000);
const start = performance.now();
for (let done = 0; done < TIMED; done += operations) build(operations);
const ms = ((performance.now() - start) * operations) / TIMED;
const before = memory();
const held = build(operations);
const bytes = memory() - before;
if (onnx.ModelProto.decode(held[1]).graph.node.length !== operations) throw new Error('Nodes are missing.');
console.log(JSON.stringify({ ms, bytes }));
