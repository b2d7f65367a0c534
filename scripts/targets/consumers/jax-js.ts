/** @jax-js/onnx, on its default device. */
import { Float16Array } from '@petamoriken/float16';
import { serve } from './protocol.js';

// It needs this global, which Node 20 lacks, as it loads.
if (!('Float16Array' in globalThis)) Object.assign(globalThis, { Float16Array });
const { numpy: np } = await import('@jax-js/jax');
const { ONNXModel } = await import('@jax-js/onnx');

serve(({ bytes, feeds, outputNames }) => {
  const model = new ONNXModel(new Uint8Array(bytes));
  try {
    // It has no uint8 or int64 arrays, so integers are fed as int32.
    const inputs = feeds.map(({ name, dtype, shape, data }) => {
      const values = (dtype === 'float32' ? Float32Array : Int32Array).from(
        data as ArrayLike<number>,
        Number,
      );
      return [name, np.array(values, { shape })];
    });
    const results = model.run(Object.fromEntries(inputs));
    return outputNames.map((name) => ({
      shape: results[name].shape,
      values: results[name].dataSync().slice(),
    }));
  } finally {
    model.dispose();
  }
});
