/** opencv.js. The argument is its major version. */
import { createRequire } from 'node:module';
import proto from 'onnx-proto';
import { serve, type Feed } from './protocol.js';

const version = process.argv[2];
const loading = createRequire(import.meta.url)(`opencv-${version}`);
// Version 4 is a thenable that resolves to itself, so awaiting it would never end.
const { cv } =
  loading instanceof Promise
    ? { cv: await loading }
    : await new Promise<{ cv: typeof loading }>((resolve) => loading.then(() => resolve({ cv: loading })));

// Version 4 computes everything in floats. 11 is CV_64S, which the bindings do not name.
const DEPTHS = { float32: cv.CV_32F, uint8: cv.CV_8U, int64: version === '4' ? cv.CV_32F : 11 };

function readNet(bytes: Uint8Array) {
  cv.FS_createDataFile('/', 'model.onnx', bytes, true, false, false);
  try {
    return cv.readNet('model.onnx');
  } finally {
    cv.FS_unlink('/model.onnx');
  }
}

/** Not written with our builder, since loading the library would double the cost of starting again after a crash. */
function reshapeModel(shape: number[], length: number): Uint8Array {
  const { ModelProto, TensorProto } = proto.onnx;
  const { FLOAT, INT64 } = TensorProto.DataType;
  const port = (name: string, sizes: number[]) => ({
    name,
    type: { tensorType: { elemType: FLOAT, shape: { dim: sizes.map((dimValue) => ({ dimValue })) } } },
  });
  const graph = {
    input: [port('x', [1, length])],
    initializer: [{ name: 'shape', dataType: INT64, dims: [shape.length], int64Data: shape }],
    node: [{ opType: 'Reshape', input: ['x', 'shape'], output: ['y'] }],
    output: [port('y', shape)],
  };
  return ModelProto.encode({ irVersion: 8, opsetImport: [{ version: 17 }], graph }).finish();
}

/** The bindings make only matrices, so a Reshape model gives an input its axes. */
function toMat({ dtype, shape, data }: Feed) {
  const net = readNet(reshapeModel(shape, data.length));
  const row = cv.matFromArray(1, data.length, cv.CV_32F, Array.from(data as ArrayLike<number>, Number));
  net.setInput(row);
  const [shaped, mat] = [net.forward(), new cv.Mat()];
  shaped.convertTo(mat, DEPTHS[dtype]);
  for (const object of [net, row, shaped]) object.delete();
  return mat;
}

serve(({ bytes, feeds, outputNames }) => {
  const owned: { delete(): void }[] = [];
  const own = <T extends (typeof owned)[number]>(object: T): T => (owned.push(object), object);
  try {
    const net = own(readNet(bytes));
    for (const feed of feeds) net.setInput(own(toMat(feed)), feed.name);
    return outputNames.map((name) => {
      const [result, floats] = [own(net.forward(name)), own(new cv.Mat())];
      result.convertTo(floats, cv.CV_32F);
      return { shape: [...result.matSize], values: floats.data32F.slice() };
    });
  } catch (error) {
    // A C++ exception arrives as its address. After a trap the heap cannot be trusted, so the process ends.
    if (error instanceof Error && error.name === 'RuntimeError') process.exit(1);
    throw typeof error === 'number' ? new Error(cv.exceptionFromPtr(error).msg) : error;
  } finally {
    for (const object of owned) object.delete();
  }
});
