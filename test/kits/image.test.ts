import { describe, expect, it } from 'vitest';
import { ArgumentError, DTypeError, jit, nx, RunError, ShapeError, spec, toOnnx } from '../../src/index.js';
import { expectClose, expectEverywhere, ONE_THREAD, runOnce } from '../support/check.js';
import { recorded, runDynamic } from './fixtures.js';

const { image } = nx;
const bytes = (data) => nx.array(data, 'uint8');
const ramp = (...shape) =>
  nx
    .arange(shape.reduce((a, b) => a * b))
    .mul(37)
    .astype('uint8')
    .reshape(shape);

describe('against Pillow and OpenCV', () => {
  it.each(recorded('image'))('%s', async (_, { name, x, args, expected, levels = 0 }) => {
    const fn = (a) => (name === 'letterbox' ? image.letterbox(a, ...args).image : image[name](a, ...args));
    expect(fn(x).dtype).toBe(expected.dtype);
    const atol = x.dtype === 'uint8' ? levels : 1e-5;
    await expectEverywhere((a) => fn(a).astype('float32'), [x], expected.astype('float32'), {
      atol,
      rtol: 0,
    });
  });
});

describe('resize', () => {
  it.each([
    [[0, 0, 0, 240, 0, 0, 0, 0], 'pillow', 'bilinear', [43, 26]],
    [[0, 0, 0, 240, 0, 0, 0, 0], 'pillow', 'bicubic', [47, 25]],
    [[0, 0, 0, 240, 0, 0, 0, 0], 'opencv', 'bilinear', [0, 0]],
    [[10, 13], 'pillow', 'bilinear', [10, 11, 12, 13]],
    [[10, 13], 'opencv', 'bilinear', [10, 11, 12, 13]],
    [[10, 20, 30, 40, 50, 60], 'pillow', 'nearest', [20, 50]],
    [[10, 20, 30, 40, 50, 60], 'opencv', 'nearest', [10, 40]],
  ])('%j by %s %s is %j', (row, preset, interpolation, expected) =>
    expectEverywhere(
      (x) => image.resize(x, [1, expected.length], { preset, interpolation }),
      [bytes([row])],
      bytes([expected]),
    ),
  );

  it('treats a batch, and channels first, as it does one picture', async () => {
    const batch = ramp(2, 9, 7, 3);
    const expected = nx.stack([...batch].map((x) => image.resize(x, [4, 10], 'bicubic')));
    await expectEverywhere((x) => image.resize(x, [4, 10], 'bicubic'), [batch], expected);
    const planar = (x) => image.resize(image.toChw(x), [4, 10], { interpolation: 'bicubic', layout: 'CHW' });
    await expectEverywhere((x) => image.toHwc(planar(x)), [batch], expected);
    await expectEverywhere(
      (x) => image.resize(x, [4, 10]),
      [nx.zeros([0, 9, 7, 3], 'uint8')],
      nx.zeros([0, 4, 10, 3], 'uint8'),
    );
  });

  it('takes traced sizes, and keeps fixed ones in the type', async () => {
    const x = ramp(5, 6, 3);
    await expectEverywhere((a) => image.resize(a, [a.dim(0).mul(2), 4]), [x], image.resize(x, [10, 4]));
    const model = toOnnx((a) => image.resize(a, [8, 9]), [spec('uint8', ['N', 'H', 'W', 3])]);
    expect(model.outputs[0].shape).toEqual(['N', 8, 9, 3]);
  });

  it.each([
    [[7, 13], 4, undefined, [4, 7]],
    [[13, 7], 4, undefined, [7, 4]],
    [[5, 5], 8, undefined, [8, 8]],
    [[7, 30], 6, 10, [2, 10]],
    [[7, 8], 6, 10, [6, 6]],
  ])('scales %j to the short side %j, at most %j', (shape, size, maxSize, expected) =>
    expectEverywhere(
      (x) => image.resize(x, size, { maxSize }),
      [ramp(...shape)],
      image.resize(ramp(...shape), expected),
    ),
  );

  it('refuses what it cannot resize', async () => {
    expect(() => image.resize(ramp(4), 2)).toThrow(/nx.image.resize.*not a picture/);
    expect(() => image.resize(ramp(4, 4), [0, 2])).toThrow(ShapeError);
    expect(() => image.resize(ramp(4, 4).astype('int32'), 2)).toThrow(DTypeError);
    expect(() => image.resize(ramp(4, 4), 2, 'lanczos')).toThrow(ArgumentError);
    expect(() => image.resize(ramp(4, 4), [2, 2], { maxSize: 3 })).toThrow(ArgumentError);
    await expect(runDynamic((x) => image.resize(x, [2, 2]), [nx.zeros([0, 4], 'uint8')])).rejects.toThrow(
      RunError,
    );
  });
});

describe('sizes that only the run knows', () => {
  /** Expects one dynamic model to agree with the eager function, which does the libraries' float64 arithmetic. */
  async function expectForAll(fn, signature, cases) {
    const model = toOnnx(fn, signature);
    for (const inputs of cases) {
      const [result] = Object.values(await model.run(inputs, ONE_THREAD));
      expect(result.toArray(), inputs.map(({ shape }) => shape).join(' to ')).toEqual(
        fn(...inputs).toArray(),
      );
    }
    await model.release();
  }
  const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);

  it.each(['pillow', 'opencv'])('break the ties of nearest as %s does', (preset) => {
    const small = upTo(20).flatMap((from) => upTo(30).map((to) => [2 * from, to]));
    const large = upTo(40).flatMap((i) => [
      [56 * i, 224],
      [93 * i, 31 * ((i % 7) + 1)],
      [6 * i, 49 * i],
    ]);
    return expectForAll(
      (x, like) => image.resize(x, [1, like.dim(0)], { preset, interpolation: 'nearest' }),
      [spec('int32', [1, 'from']), spec('uint8', ['to'])],
      [...small, ...large].map(([from, to]) => [
        nx.arange(from, { dtype: 'int32' }).expandDims(0),
        nx.zeros([to], 'uint8'),
      ]),
    );
  });

  it("round a letterbox's halves as Python does", () => {
    const halves = upTo(60)
      .flatMap((long) => upTo(long).flatMap((short) => upTo(30).map((size) => [short, long, size])))
      .filter(([short, long, size]) => ((2 * short * size) / long) % 2 === 1);
    const missed = ([short, long, size]) => short * (size / long) !== (short * size) / long;
    expect(halves.filter(missed).length).toBeGreaterThan(20);
    return expectForAll(
      (x, like) => image.letterbox(x, like.dim(0), { interpolation: 'nearest' }).scale,
      [spec('uint8', ['H', 'W']), spec('uint8', ['size'])],
      halves
        .filter((sizes, i) => missed(sizes) || i % 20 === 0)
        .map(([short, long, size]) => [nx.zeros([short, long], 'uint8'), nx.zeros([size], 'uint8')]),
    );
  });
});

describe('centerCrop', () => {
  it.each([
    [3, 2],
    [4, 2],
    [5, 1],
    [6, 0],
    [7, 0],
    [2, 2],
    [1, 3],
  ])('starts %i of 7 columns at %i', (width, start) =>
    expectEverywhere(
      (x) => image.centerCrop(x, [2, width]),
      [ramp(2, 7, 1)],
      ramp(2, 7, 1).slice(':', `${start}:${start + width}`),
    ),
  );

  it('pads one axis as it crops the other', () =>
    expectEverywhere(
      (x) => image.centerCrop(x, [4, 2]),
      [bytes([[1, 2, 3, 4]])],
      bytes([
        [0, 0],
        [2, 3],
        [0, 0],
        [0, 0],
      ]),
    ));
});

describe('letterbox', () => {
  it('pads a batch, and maps boxes back', async () => {
    const boxed = (x) => {
      const placed = image.letterbox(x, [5, 4]);
      return [
        placed.image.slice('0, :, 0, 0'),
        placed.scale,
        placed.offset,
        image.unletterbox([[0, 1, 4, 3]], placed),
      ];
    };
    await expectEverywhere(
      boxed,
      [nx.full([2, 4, 8, 3], 9, 'uint8')],
      [bytes([114, 9, 9, 114, 114]), [0.5, 0.5], [0, 1], [[0, 0, 8, 4]]],
    );
  });

  it('needs the placement to map boxes back', () => {
    expect(() => image.unletterbox([[0, 1, 4, 3]])).toThrow(ArgumentError);
  });

  it('can leave a small picture as it is, in the corner', () =>
    expectEverywhere(
      (x) => image.letterbox(x, 2, { scaleUp: false, center: false, fill: 1 }).image,
      [bytes([[7]])],
      bytes([
        [7, 1],
        [1, 1],
      ]),
    ));
});

describe('normalize', () => {
  const options = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
  const x = ramp(2, 2, 5, 3);
  const expected = x.div(255).sub(options.mean).div(options.std);

  it('works in either layout', async () => {
    await expectEverywhere((a) => image.normalize(a, options), [x], expected);
    await expectEverywhere((a) => image.toTensor(a, options), [x], expected.transpose([0, 3, 1, 2]));
    await expectEverywhere((a) => image.normalize(a, { mean: 1, std: 2 }), [[[3, 5]]], [[1, 2]]);
  });

  it('refuses the wrong number of channels', async () => {
    expect(() => image.normalize(ramp(2, 3, 4), options)).toThrow(/for 3 channels/);
    expect(() => image.normalize(x, { std: 0 })).toThrow(ArgumentError);
    expect(() => image.toRgb(ramp(3, 2, 5))).toThrow(/1 to 4 channels, not 5/);
    await expect(runDynamic((a) => image.toTensor(a, options), [ramp(2, 2, 1)])).rejects.toThrow(RunError);
    await expect(runDynamic(image.toRgb, [nx.zeros([2, 2, 0], 'uint8')])).rejects.toThrow(RunError);
  });
});

describe('ImageData', () => {
  const data = Uint8ClampedArray.of(1, 2, 3, 4, 5, 6, 7, 8);
  /** As in browsers, the fields are getters on the prototype. */
  class ImageData {
    get data() {
      return data;
    }
    get width() {
      return 2;
    }
    get height() {
      return 1;
    }
  }
  const rgb = bytes([
    [
      [1, 2, 3],
      [5, 6, 7],
    ],
  ]);

  it.each([new ImageData(), { data, width: 2, height: 1 }])(
    'is an array wherever one is taken',
    async (canvas) => {
      expect(nx.array(canvas).shape).toEqual([1, 2, 4]);
      expectClose(image.toRgb(canvas), rgb);
      const compiled = jit((x) => image.toRgb(x), ONE_THREAD);
      expectClose(await compiled(canvas), rgb);
      await compiled.release();
      expectClose(
        (
          await runOnce(
            toOnnx((x) => image.toRgb(x), [canvas]),
            [canvas],
          )
        )[0],
        rgb,
      );
    },
  );

  it('must hold four bytes for each pixel', () => {
    expect(() => nx.array({ data, width: 3, height: 1 })).toThrow(ArgumentError);
  });
});
