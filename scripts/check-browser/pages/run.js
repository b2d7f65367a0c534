import { jit, nx, spec, toOnnx, verify } from 'onnx-array';
import 'onnx-array/web';

async function run() {
  const norm = (x) => nx.sqrt(x.mul(x).sum({ axis: -1 }));
  const model = toOnnx(norm, [spec('float32', ['N', 2])]);
  const { y } = await model.run({ x: [[3, 4]] });
  const half = await jit((x) => x.mul(2))(nx.array([1.5], { dtype: 'float16' }));
  return [y.toArray(), half.toArray(), (await verify(norm, model)).ok];
}
globalThis.result = run().catch(String);
