import { nx, type NDArray, type Var } from 'onnx-array';
import { bytes, END, EXACT, floats, weights, type Entries, type Tolerance } from '../entry.js';

const { image, nn } = nx;

const greyLevel = (step: number): Tolerance => ({
  absolute: step * 1.001,
  relative: 0,
  reason: 'a native resize, or a product in floats, is within one grey level',
});

const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
const [mean, std] = [nx.array(IMAGENET.mean), nx.array(IMAGENET.std)];
const perPlane = (values: NDArray) => values.reshape([3, 1, 1]);
const normalizePlanes = (x: Var) => x.Sub(perPlane(mean.mul(255))).Div(perPlane(std.mul(255)));
const toPlanes = (x: Var) => x.to('float32').Transpose({ perm: [2, 0, 1] });

const picture = bytes(['height', 'width', 3]);
const planes = floats(['N', 3, 'height', 'width'], 0, 1);
const features = floats(['N', 4, 'height', 'width']);

const NEAREST = {
  mode: 'nearest',
  coordinate_transformation_mode: 'asymmetric',
  nearest_mode: 'floor',
} as const;
const LINEAR = { mode: 'linear' } as const;
const PILLOW = { mode: 'linear', antialias: 1, exclude_outside: 1 } as const;

const [filters, bias] = [weights([8, 4, 3, 3], 1), weights([8], 2)];
const depthwise = weights([4, 1, 3, 3], 3);
const [gain, shift] = [weights([8, 1, 1], 4).add(1), weights([8, 1, 1], 5)];
const SAME_3X3 = { kernel_shape: [3, 3], pads: [1, 1, 1, 1] };
const sobel = nx
  .array([-1, 0, 1, -2, 0, 2, -1, 0, 1, -1, -2, -1, 0, 0, 0, 1, 2, 1], 'float32')
  .reshape([2, 1, 3, 3]);

export const images: Entries = {
  normalize: {
    inputs: [picture],
    fn: (x) => image.normalize(x, IMAGENET),
    reference: (x) => x.to('float32').Sub(mean.mul(255)).Div(std.mul(255)),
  },
  toTensor: {
    inputs: [bytes(['N', 'height', 'width', 3])],
    fn: (x) => image.toTensor(x, IMAGENET),
    reference: (x) => normalizePlanes(x.to('float32').Transpose({ perm: [0, 3, 1, 2] })),
  },
  canvasToTensor: {
    inputs: [bytes(['height', 'width', 4])],
    fn: (x) => image.toTensor(image.toRgb(x)).expandDims(0),
    reference: (x) => toPlanes(x).Slice([0], [3], [0]).Div(255).Unsqueeze([0]),
  },
  tensorToBytes: {
    inputs: [floats([3, 'height', 'width'], -0.1, 1.1)],
    fn: (x) => image.toHwc(x.clip(0, 1).mul(255).round().astype('uint8')),
    reference: (x) =>
      x
        .Clip(0, 1)
        .Mul(255)
        .Round()
        .Transpose({ perm: [1, 2, 0] })
        .to('uint8'),
    tolerance: EXACT,
  },
  toBgr: {
    inputs: [picture],
    fn: (x) => image.toBgr(x),
    reference: (x) => x.Gather([2, 1, 0], { axis: 2 }),
    tolerance: EXACT,
  },
  toGray: {
    inputs: [picture],
    fn: (x) => image.toGray(x),
    reference: (x) =>
      x
        .to('float32')
        .MatMul([[0.299], [0.587], [0.114]])
        .Round()
        .to('uint8'),
    tolerance: greyLevel(1),
  },
  flip: {
    inputs: [planes],
    fn: (x) => nx.flip(x, 3),
    reference: (x) => x.Slice([-1], [-END], [3], [-1]),
    tolerance: EXACT,
  },
  reflectPad: {
    inputs: [planes],
    fn: (x) =>
      nx.pad(
        x,
        [
          [0, 0],
          [0, 0],
          [2, 2],
          [2, 2],
        ],
        { mode: 'reflect' },
      ),
    reference: (x) => x.Pad([0, 0, 2, 2, 0, 0, 2, 2], { mode: 'reflect' }),
    tolerance: EXACT,
  },
  centerCrop: {
    inputs: [picture],
    fn: (x) => image.centerCrop(x, 32),
    reference: (x) => x.Slice([8, 16], [40, 48], [0, 1]),
    // The kit rounds half an odd excess to even, and pads a smaller picture, which a negative Pad does too.
    dynamicReference: (x) => {
      const excess = x.Shape().Sub([32, 32, 3]);
      const before = excess.to('float32').Mul(-0.5).Round().to('int64');
      return x.Pad(before.Concat(excess.Add(before).Neg(), { axis: 0 }));
    },
    tolerance: EXACT,
  },
  resizeBilinear: {
    inputs: [picture],
    fn: (x) => image.resize(x, [32, 32], { preset: 'opencv' }),
    reference: (x) => x.to('float32').Resize(null, null, [32, 32, 3], LINEAR).Round().to('uint8'),
    tolerance: greyLevel(1),
  },
  resizeNearest: {
    inputs: [picture],
    fn: (x) => image.resize(x, [32, 32], { preset: 'opencv', interpolation: 'nearest' }),
    reference: (x) => x.Resize(null, null, [32, 32, 3], NEAREST),
    // For some sizes, such as 60 to 32, Resize's float32 coordinates fall just short of a pixel and pick its neighbour.
    dynamicReference: (x) => {
      const picks = (axis: number) =>
        x
          .Shape({ start: axis, end: axis + 1 })
          .Mul(nx.arange(32).astype('int64'))
          .Div(32);
      return x.Gather(picks(0), { axis: 0 }).Gather(picks(1), { axis: 1 });
    },
    tolerance: EXACT,
  },
  resizeAntialiased: {
    inputs: [picture],
    fn: (x) => image.resize(x, [32, 32]),
    reference: (x) => x.to('float32').Resize(null, null, [32, 32, 3], PILLOW).Round().to('uint8'),
    opset: 18,
    tolerance: greyLevel(1),
  },
  resizePlanesBicubic: {
    inputs: [planes],
    fn: (x) => image.resize(x, [32, 32], { preset: 'opencv', interpolation: 'bicubic', layout: 'CHW' }),
    reference: (x) => x.Resize(null, null, [2, 3, 32, 32], { mode: 'cubic' }),
    dynamicReference: (x) =>
      x.Resize(null, null, x.Shape({ end: 2 }).Concat([32, 32], { axis: 0 }), { mode: 'cubic' }),
    tolerance: greyLevel(1 / 255),
  },
  upsampleByRepeat: {
    inputs: [features],
    fn: (x) => nx.repeat(nx.repeat(x, 2, 2), 2, 3),
    reference: (x) => x.Resize(null, [1, 1, 2, 2], NEAREST),
    tolerance: EXACT,
  },
  resizeToTensor: {
    inputs: [picture],
    fn: (x) => image.toTensor(image.resize(x, [32, 32], { preset: 'opencv' }), IMAGENET).expandDims(0),
    reference: (x) => normalizePlanes(toPlanes(x).Unsqueeze([0]).Resize(null, null, [1, 3, 32, 32], LINEAR)),
    tolerance: greyLevel(1 / 255 / 0.224),
  },
  imagenetPipeline: {
    inputs: [picture],
    fn: (x) => image.toTensor(image.centerCrop(image.resize(x, 33), 28), IMAGENET).expandDims(0),
    reference: (x) =>
      normalizePlanes(
        toPlanes(x).Unsqueeze([0]).Resize(null, null, [1, 3, 33, 44], PILLOW).Slice([2, 8], [30, 36], [2, 3]),
      ),
    // Resize's own keep_aspect_ratio_policy rounds the long side to the nearest, where torchvision rounds down.
    dynamicReference: (x) => {
      const sides = x.Shape({ end: 2 });
      const size = sides.Mul(33).Div(sides.ReduceMin());
      const resized = toPlanes(x)
        .Unsqueeze([0])
        .Resize(null, null, size, { ...PILLOW, axes: [2, 3] });
      const start = size.Sub(28).to('float32').Mul(0.5).Round().to('int64');
      return normalizePlanes(resized.Slice(start, start.Add(28), [2, 3]));
    },
    opset: 18,
    tolerance: greyLevel(1 / 255 / 0.224),
  },
  letterboxToTensor: {
    inputs: [picture],
    fn: (x) => image.toTensor(image.letterbox(x, 32).image).expandDims(0),
    reference: (x) =>
      toPlanes(x)
        .Unsqueeze([0])
        .Resize(null, null, [1, 3, 24, 32], LINEAR)
        .Pad([0, 0, 4, 0, 0, 0, 4, 0], 114)
        .Div(255),
    dynamicReference: (x) => {
      const batch = toPlanes(x).Unsqueeze([0]);
      const sides = x.Shape({ end: 2 }).to('float32');
      const inner = sides.Mul(32).Div(sides.ReduceMax()).Round().to('int64');
      const size = inner.leftBring(x.cst([1n, 3n])).Concat({ axis: 0 });
      const spare = x.cst([1n, 3n, 32n, 32n]).Sub(size);
      const before = spare.Div(2);
      return batch
        .Resize(null, null, size, LINEAR)
        .Pad(before.Concat(spare.Sub(before), { axis: 0 }), 114)
        .Div(255);
    },
    tolerance: greyLevel(1 / 255),
  },
  segmentationMask: {
    inputs: [features],
    fn: (x) => x.argmax(1).astype('uint8'),
    reference: (x) => x.ArgMax({ axis: 1, keepdims: 0 }).to('uint8'),
    tolerance: EXACT,
  },
  maxPool: {
    inputs: [features],
    fn: (x) => nn.maxPool2d(x, 2),
    reference: (x) => x.MaxPool({ kernel_shape: [2, 2], strides: [2, 2] }),
    tolerance: EXACT,
  },
  averagePool: {
    inputs: [features],
    fn: (x) => nn.avgPool2d(x, 3, { stride: 2, padding: 1 }),
    reference: (x) => x.AveragePool({ ...SAME_3X3, strides: [2, 2], count_include_pad: 1 }),
  },
  globalAveragePool: {
    inputs: [features],
    fn: (x) => x.mean([2, 3]),
    reference: (x) => x.ReduceMean({ axes: [2, 3], keepdims: 0 }),
  },
  convReluPool: {
    inputs: [features],
    fn: (x) => nn.maxPool2d(nn.relu(nn.conv2d(x, filters, bias, { padding: 1 })), 2),
    reference: (x) =>
      x
        .Conv(filters, bias, SAME_3X3)
        .Relu()
        .MaxPool({ kernel_shape: [2, 2], strides: [2, 2] }),
  },
  convNormSilu: {
    inputs: [features],
    fn: (x) => nn.silu(nn.conv2d(x, filters, bias, { padding: 1, stride: 2 }).mul(gain).add(shift)),
    reference: (x) => {
      const foldedBias = bias.mul(gain.reshape([8])).add(shift.reshape([8]));
      const y = x.Conv(filters.mul(gain.expandDims(1)), foldedBias, { ...SAME_3X3, strides: [2, 2] });
      return y.Mul(y.Sigmoid());
    },
  },
  depthwiseRelu6: {
    inputs: [features],
    fn: (x) => nn.relu6(nn.conv2d(x, depthwise, undefined, { padding: 'same', groups: 4 })),
    reference: (x) => x.Conv(depthwise, { ...SAME_3X3, group: 4 }).Clip(0, 6),
  },
  sobelMagnitude: {
    inputs: [floats(['N', 1, 'height', 'width'], 0, 1)],
    fn: (x) => nx.linalg.norm(nn.conv2d(x, sobel), { axis: 1 }),
    reference: (x) => x.Conv(sobel, { kernel_shape: [3, 3] }).ReduceL2({ axes: [1], keepdims: 0 }),
  },
};
