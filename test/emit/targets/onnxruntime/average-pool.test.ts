import { expect, it } from 'vitest';
import { nx, op, spec, start, toOnnx } from '../../../../src/index.js';
import { expectClose, expectEverywhere, runOnce } from '../../../support/check.js';

const x = nx.sin(nx.arange(2 * 3 * 5 * 6).astype('float64')).reshape([2, 3, 5, 6]);

it('the bare runtime has no float64 AveragePool', async () => {
  const bare = start()
    .vin('X', 'float64')
    .AveragePool({ kernel_shape: [2, 2] })
    .vout()
    .toOnnx();
  await expect(runOnce(bare, [x])).rejects.toThrow(/Could not find an implementation/);
});

it.each([
  { kernel_shape: [2, 2] },
  { kernel_shape: [3, 2], strides: [2, 3], pads: [1, 0, 1, 1], count_include_pad: 1 },
  { kernel_shape: [2, 3], strides: [2, 2], pads: [1, 1, 1, 1], ceil_mode: 1 },
  { kernel_shape: [2, 3], strides: [2, 2], pads: [1, 1, 1, 1], ceil_mode: 1, count_include_pad: 1 },
  { kernel_shape: [2, 2], strides: [2, 2], auto_pad: 'SAME_LOWER' },
  { kernel_shape: [2, 2], dilations: [2, 1] },
])(
  "float64 pools agree with the reference kernel, and with the runtime's float32: %j",
  async (attributes) => {
    const pool = (planes) => op.AveragePool(planes, attributes);
    const [narrow] = await runOnce(toOnnx(pool, [spec('float32', x.shape)]), [x.astype('float32')]);
    expectClose(pool(x).astype('float32'), narrow);
    await expectEverywhere(pool, [x], pool(x), {
      opsets: attributes.dilations ? [19, 22] : [11, 22],
      rtol: 1e-13,
      atol: 1e-15,
    });
  },
);
