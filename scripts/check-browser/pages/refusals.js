// What a page is told when it uses something that it has not imported.
import { nx, spec, toOnnx } from 'onnx-array';

const model = toOnnx((x) => x.add(1), [spec('float32', [1])]);
const attempts = [() => model.run([[1]]), () => nx.nn.relu([1])];
globalThis.result = Promise.all(attempts.map((attempt) => Promise.resolve().then(attempt).catch(String)));
