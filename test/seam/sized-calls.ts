/** Seeded calls of the operators whose output size is computed, in the corners where two formulas for it may part. */
import { range, sizeOf, Tensor } from '../../src/ir/index.js';
import { call, floats, GENERATORS, int, ints, list, pick, scalar, times } from '../ops/infer/random-calls.js';

/** Distinct values, so that a window in the wrong place shows. */
const ramp = (shape) =>
  Tensor.of(
    'float32',
    shape,
    times(sizeOf(shape), (i) => ((i * 37) % 101) - 50),
  );

function window(count) {
  const auto_pad = pick('NOTSET', 'NOTSET', 'NOTSET', 'VALID', 'SAME_UPPER', 'SAME_LOWER');
  const kernel_shape = ints(count, 1, 4);
  return {
    auto_pad,
    kernel_shape,
    strides: pick(undefined, ints(count, 1, 4), ints(count, 2, 3)),
    pads: auto_pad === 'NOTSET' ? times(2 * count, (i) => int(0, kernel_shape[i % count] - 1)) : undefined,
    dilations: pick(undefined, undefined, ints(count, 1, 2)),
  };
}

const pool =
  (op, more = () => ({})) =>
  () => {
    const count = int(1, 2);
    const attributes = { ...window(count), ceil_mode: pick(0, 1, 1), ...more() };
    const x = ramp([1, pick(1, 8), ...ints(count, 2, 10)]);
    return call(op, pick(19, 22), [x], attributes, op === 'MaxPool' ? pick(1, 1, 2) : 1);
  };

const COORDINATES = [
  'half_pixel',
  'asymmetric',
  'align_corners',
  'pytorch_half_pixel',
  'half_pixel_symmetric',
];

const SHARED = ['Split', 'Tile', 'Pad', 'Reshape', 'Expand', 'ConstantOfShape', 'DFT and STFT', 'reductions'];

export const SIZED_CALLS = {
  ...Object.fromEntries(SHARED.map((name) => [name, GENERATORS[name]])),
  MaxPool: pool('MaxPool'),
  AveragePool: pool('AveragePool', () => ({ count_include_pad: int(0, 1) })),
  LpPool: pool('LpPool'),
  Conv() {
    const attributes = window(int(1, 2));
    const { kernel_shape: kernel } = attributes;
    const inputs = [ramp([1, 2, ...ints(kernel.length, 3, 10)]), ramp([2, 2, ...kernel])];
    return call('Conv', pick(11, 22), inputs, attributes);
  },
  ConvTranspose() {
    const attributes = window(int(1, 2));
    const { kernel_shape: kernel, strides } = attributes;
    const sizes = ints(kernel.length, 2, 5);
    const stated = sizes.map((size, i) => (size - 1) * (strides?.[i] ?? 1) + kernel[i] - int(0, 1));
    return call('ConvTranspose', pick(10, 11, 22), [ramp([1, 2, ...sizes]), ramp([2, 2, ...kernel])], {
      ...attributes,
      output_padding: pick(
        undefined,
        strides?.map((stride) => int(0, stride - 1)),
      ),
      output_shape: attributes.pads ? undefined : pick(undefined, undefined, stated),
    });
  },
  Resize() {
    const x = ramp([1, 2, pick(5, 10, 20, int(2, 12)), pick(10, int(2, 12))]);
    const scales = times(2, () => pick(0.7, 0.9, 1.05, 1.3, 1.4, int(5, 25) / 10));
    const attributes = {
      mode: pick('linear', 'cubic'),
      coordinate_transformation_mode: pick(...COORDINATES),
    };
    return pick(
      call('Upsample', 9, [x, floats([1, 1, ...scales.map((scale) => scale + 1)])]),
      call('Resize', 10, [x, floats([1, 1, ...scales])]),
      call('Resize', 13, [x, undefined, floats([1, 1, ...scales])], { mode: 'linear' }),
      call('Resize', 19, [x, undefined, floats([1, 1, ...scales])], attributes),
      call('Resize', 19, [x, undefined, floats(scales)], { ...attributes, axes: [3, 2] }),
      call('Resize', 19, [x, undefined, undefined, list(ints(2, 3, 15))], {
        ...attributes,
        axes: [2, 3],
        keep_aspect_ratio_policy: pick('stretch', 'not_larger', 'not_smaller'),
      }),
      call(
        'Resize',
        19,
        [x, floats([0, 0, 0.25, pick(0, -0.3), 1, 1, 0.75, pick(0.5, 1)]), floats([1, 1, ...scales])],
        {
          mode: 'linear',
          coordinate_transformation_mode: 'tf_crop_and_resize',
        },
      ),
    );
  },
  Range() {
    const [dtype, unit, sign] = [pick('float32', 'float32', 'float64'), pick(10, 100, 3), pick(1, 1, -1)];
    const [start, step] = [int(-9, 9), int(1, 3)];
    const bounds = [start, start + step * int(0, 30), step];
    return call(
      'Range',
      11,
      bounds.map((bound) => Tensor.scalar(dtype, (sign * bound) / unit)),
    );
  },
  Slice() {
    const far = [2n ** 63n - 1n, 2 ** 31 - 1, -(2n ** 63n), 2 ** 40];
    const bounds = times(2, () => list([pick(int(-7, 7), pick(...far))]));
    const x = pick(ramp([int(0, 5), 2]), list(ints(int(1, 5), 0, 9)));
    return call('Slice', 13, [x, ...bounds, list([0]), list([pick(1, -1, -1, 2, -2)])]);
  },
  STFT() {
    const frame = int(2, 8);
    const inputs = [
      ramp([1, int(8, 30), 1]),
      scalar(int(1, 7)),
      pick(undefined, ramp([frame])),
      scalar(frame),
    ];
    return call('STFT', 17, inputs, { onesided: pick(undefined, 0, 1) });
  },
  windows: () =>
    pick(
      call(pick('HannWindow', 'HammingWindow', 'BlackmanWindow'), 17, [scalar(int(2, 9))], {
        periodic: int(0, 1),
      }),
      call('MelWeightMatrix', 17, [
        ...[int(2, 5), int(8, 17), 8000].map(scalar),
        ...[0, 3000].map((edge) => Tensor.scalar('float32', edge)),
      ]),
    ),
  OneHot() {
    const depth = pick(scalar(3), list([4]), Tensor.scalar('float32', pick(3, 3.7)));
    return call('OneHot', 11, [list(ints(3, -3, 2)), depth, floats([0, 1])], { axis: int(-2, 1) });
  },
  CenterCropPad: () => call('CenterCropPad', 18, [ramp(ints(2, 1, 6)), list(ints(2, 1, 6))]),
  MaxUnpool() {
    const [size, kernel] = [int(1, 4), int(2, 3)];
    const inputs = [ramp([1, 1, size]), Tensor.of('int64', [1, 1, size], range(size))];
    return call('MaxUnpool', pick(11, 22), inputs, { kernel_shape: [kernel], strides: [int(1, 3)] });
  },
};
