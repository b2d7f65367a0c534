import * as library from 'onnx-array';
import 'onnx-array/full';

const model = library.start().vin('X', 'float32', [2]).Neg().vout().toOnnx();
globalThis.result = library.draw(model).then((svg) => [Object.keys(library).sort(), svg]);
