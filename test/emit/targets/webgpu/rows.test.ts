/** The target's graphs on the CPU provider, against the reference kernels. `check-targets` runs them on the GPU. */
import { describe, expect, it } from 'vitest';
import { mismatch } from '../../../../scripts/targets/compare.js';
import {
  expectedOf,
  FAULTS,
  modelOf,
  SPELLINGS,
  toleranceOf,
  LIMITS,
} from '../../../../scripts/targets/webgpu/examples.js';
import { irOf } from '../../../../src/api/model.js';
import { dataIndex } from '../../../../src/emit/targets/onnxruntime/row.js';
import { castsOnGpu, runsOnGpu } from '../../../../src/emit/targets/webgpu/kernels.js';
import { isSizeArithmetic } from '../../../../src/emit/targets/webgpu/sizes.js';
import { nx, spec, toOnnx } from '../../../../src/index.js';

/** The operators that the provider's table lacks, or that it leaves to the CPU as arithmetic on sizes. */
function offGpu(model) {
  const { graph, opsets } = irOf(model);
  const stays = (node) => {
    const { dtype } = node.inputs[dataIndex(node.opType)];
    if (node.is('Pow') && node.inputs[1].dtype === 'int64') return false;
    if (!node.is('Shape') && isSizeArithmetic(node.outputs[0])) return false;
    return node.is('Cast')
      ? castsOnGpu(dtype, node.outputs[0].dtype, opsets.get(''))
      : runsOnGpu(node.opType, dtype, opsets.get(''));
  };
  return graph.nodes.filter((node) => !stays(node)).map(({ opType }) => opType);
}

describe('the webgpu target', () => {
  it.each(Object.entries({ ...FAULTS, ...SPELLINGS, ...LIMITS }))('is right: %s', async (_, example) => {
    const model = modelOf(example, 'webgpu');
    const results = await model.run(example.inputs, { sessionOptions: { intraOpNumThreads: 1 } });
    await model.release();
    const [outputs, expected] = [model.outputs.map(({ name }) => results[name]), expectedOf(example)];
    expect(outputs.map(({ dtype }) => dtype)).toEqual(expected.map(({ dtype }) => dtype));
    const values = outputs.map(({ shape, data }) => ({ shape, values: data }));
    expect(mismatch(values, expected, toleranceOf(example))).toBeUndefined();
  });

  it.each(Object.entries(SPELLINGS))('uses only kernels of the provider: %s', (_, example) => {
    expect(offGpu(modelOf(example, 'portable'))).not.toEqual([]);
    expect(offGpu(modelOf(example, 'webgpu'))).toEqual([]);
  });

  it.each(Object.entries(FAULTS))('changes the portable graph: %s', (_, example) => {
    expect(String(modelOf(example, 'webgpu'))).not.toBe(String(modelOf(example, 'portable')));
  });

  it('leaves a test for NaN to the CPU, since a shader may assume that there is none', () => {
    const model = toOnnx((x) => nx.where(nx.isnan(x), 0, x), [spec('float32', [3])], { target: 'webgpu' });
    expect(offGpu(model)).toEqual(['IsNaN']);
  });
});
