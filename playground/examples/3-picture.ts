// Tracing: prepare a picture
import { nx, spec, toOnnx } from 'onnx-array';

// From a canvas's RGBA bytes to what an image classifier takes.
function prepare(picture: nx.NDArray) {
  const small = nx.image.resize(
    nx.image.toRgb(picture).astype('float32').div(255),
    [4, 4],
  );
  return nx.image.toTensor(small, {
    mean: [0.485, 0.456, 0.406],
    std: [0.229, 0.224, 0.225],
  });
}

export const model = toOnnx(prepare, [spec('uint8', ['H', 'W', 4])]);
export const inputs = {
  x: nx.arange(256).astype('uint8').reshape([8, 8, 4]),
};
