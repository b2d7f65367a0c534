/** Running and verifying, with the results as blocks of output. */
import {
  ArgumentError,
  LimitError,
  NDArray,
  nx,
  verify,
  type DType,
  type Feeds,
  type PortInfo,
  type RuntimeOptions,
} from 'onnx-array';
import type { Entry } from '../messages.js';
import { format } from './console.js';
import type { Subject } from './execute.js';

const MAX_SAMPLE_ELEMENTS = 2 ** 25;

/** A small ramp of floats, or zeros, which are safe as indices. A dynamic dimension gets the size 2. */
function sampleFor({ name, dtype, shape }: PortInfo): NDArray {
  if (!shape || dtype === 'undefined') {
    throw new ArgumentError(
      `the input "${name}" has no stated shape, so no sample can be made. Export "inputs".`,
    );
  }
  const sizes = shape.map((dim) => (typeof dim === 'number' && dim >= 0 ? dim : 2));
  const count = sizes.reduce((product, size) => product * size, 1);
  if (count > MAX_SAMPLE_ELEMENTS) {
    throw new LimitError(
      `the input "${name}" has ${count} elements, and a sample may have ${MAX_SAMPLE_ELEMENTS}.`,
    );
  }
  if (dtype === 'string') return nx.full(sizes, 'a');
  const values = dtype.startsWith('float') ? nx.linspace(0.25, 2, count) : nx.zeros([count]);
  return values.astype(dtype as DType).reshape(sizes);
}

function valueEntry(role: string, name: string, value: unknown): Entry {
  const type = value instanceof NDArray ? `: ${value.dtype}[${value.shape}]` : '';
  return { kind: 'value', title: `${role} ${name}${type}`, text: format(value) };
}

/** Runs the model on the code's inputs, or on samples. */
export async function runModel({ model, inputs }: Subject, options: RuntimeOptions): Promise<Entry[]> {
  const feeds: Feeds = inputs ?? Object.fromEntries(model.inputs.map((port) => [port.name, sampleFor(port)]));
  try {
    const outputs = await model.run(feeds, options);
    const nameOf = (key: string): string => (Array.isArray(feeds) ? model.inputs[Number(key)].name : key);
    return [
      ...Object.entries(outputs).map(([name, value]) => valueEntry('Output', name, value)),
      ...Object.entries(feeds).map(([key, value]) =>
        valueEntry(inputs ? 'Input' : 'Sample input', nameOf(key), value),
      ),
    ];
  } finally {
    await model.release();
  }
}

/** Compares the model with its function on the code's inputs, if it has any, and on random ones. */
export async function* verifyModel(
  { model, reference, inputs }: Subject,
  options: RuntimeOptions,
): AsyncGenerator<Entry> {
  if (!reference) {
    throw new ArgumentError(
      'there is no function to compare this model with. In the code, export one as "reference".',
    );
  }
  if (inputs) {
    const report = await verify(reference, model, { ...options, inputs });
    yield { kind: 'success', title: 'Verified on your inputs', text: String(report) };
  }
  yield {
    kind: 'success',
    title: 'Verified on random inputs',
    text: String(await verify(reference, model, options)),
  };
}
