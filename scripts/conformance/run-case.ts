/** Runs a model file in onnxruntime itself, with none of our runtime code in between. */
import { ELEMENTS, Tensor, type ElementType, type NumericData } from '../../src/ir/index.js';
import type { CaseValue } from './backend-cases.js';

process.env.ORT_DISABLE_TELEMETRY ??= '1';
const ort = await import('onnxruntime-node');
ort.env.logLevel = 'fatal';

type OrtTensor = InstanceType<typeof ort.Tensor>;

function toOrt(value: CaseValue): OrtTensor {
  if (!(value instanceof Tensor)) throw new Error('onnxruntime-node takes only tensors');
  // The constructor has an overload for each element type, and refuses the ones that it lacks.
  return new ort.Tensor(value.dtype as 'float32', value.data as Float32Array, value.shape);
}

function fromOrt({ type, data, dims }: OrtTensor): Tensor {
  const dtype = type as ElementType;
  if (dtype === 'string') return new Tensor(dtype, dims, data as string[]);
  const { buffer, byteOffset, length } = data as NumericData;
  return new Tensor(dtype, dims, new ELEMENTS[dtype].storage(buffer, byteOffset, length));
}

/** The outputs of a model, given its inputs in order. */
export async function runFile(source: string | Uint8Array, inputs: readonly CaseValue[]): Promise<Tensor[]> {
  const options = { intraOpNumThreads: 1, logSeverityLevel: 4 } as const;
  const session = await ort.InferenceSession.create(source as string, options);
  try {
    if (session.outputMetadata.some((output) => output.isTensor && output.type.endsWith('int4'))) {
      throw new Error('onnxruntime-node aborts the process when it returns 4-bit integers');
    }
    const results = await session.run(
      Object.fromEntries(session.inputNames.map((name, i) => [name, toOrt(inputs[i])])),
    );
    return session.outputNames.map((name) => fromOrt(results[name]));
  } finally {
    await session.release();
  }
}
