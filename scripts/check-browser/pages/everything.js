import * as library from 'onnx-array';

const model = library.start().vin('X', 'float32', [2]).Neg().vout().toOnnx();
globalThis.result = library.draw(model).then((svg) => [Object.keys(library).sort(), svg]);
