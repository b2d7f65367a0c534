import { typedArrayTensor, type OrtTensor } from '../arguments/index.js';
import {
  ArgumentError,
  assignNames,
  cloneModel,
  ELEMENTS,
  failedCheck,
  formatType,
  isElementType,
  messageOf,
  OnnxArrayError,
  requiredInputs,
  RunError,
  Tensor,
  type IrModel,
  type NumericData,
  type TensorData,
  type Value,
} from '../ir/index.js';
import { withModelSource } from './model-files.js';
import { runtimeFor, type OrtSession, type RuntimeOptions } from './ort.js';
import { createSession, wasmRemedy } from './providers.js';
import { withoutZipMaps } from './zip-map.js';

type TensorConstructor = new (type: string, data: unknown, dims: readonly number[]) => OrtTensor;

/** Failures reach the caller as errors, so the runtime need not print them as well. */
const QUIET = { logSeverityLevel: 4 };

const isAwkward = ({ name }: Value): boolean => name === '__proto__' || (name?.includes('\0') ?? false);

/** onnxruntime keeps names as keys of plain objects and as C strings, so it gets a copy without such names. */
function withSafeNames(model: IrModel): IrModel {
  const portsOf = ({ graph }: IrModel): Value[] => graph.inputs.concat(graph.outputs);
  if (!portsOf(model).some(isAwkward)) return model;
  const copy = cloneModel(model);
  for (const value of portsOf(copy).filter(isAwkward)) value.name = undefined;
  assignNames(copy.graph);
  return copy;
}

function requireTensorPorts({ graph }: IrModel): void {
  const port = requiredInputs(graph)
    .concat(graph.outputs)
    .find(({ type }) => type && type.kind !== 'tensor');
  if (port) {
    throw new RunError(
      `"${port.name}" is ${formatType(port.type)}, but onnxruntime passes only tensors to and from JavaScript.`,
    );
  }
  // onnxruntime-node misjudges the length of packed elements, and aborts the process.
  const packed = graph.outputs.find(({ dtype }) => ELEMENTS[dtype].bits % 8 !== 0);
  if (packed) {
    throw new RunError(
      `the output "${packed.name}" is ${packed.dtype}, which cannot pass to JavaScript. Cast it to a wider type.`,
    );
  }
}

/** Our tensor around the data of onnxruntime's, without a copy. */
export function fromOrtTensor({ type, dims, data }: OrtTensor): Tensor {
  if (!isElementType(type)) throw new ArgumentError(`"${type}" is not an element type.`);
  if (type === 'string' || data?.constructor === ELEMENTS[type].storage)
    return new Tensor(type, dims, data as TensorData);
  // float16 bits come in a Float16Array where that global exists. Bytes may come in a Buffer, whose slices are no copies.
  const view = typedArrayTensor(data);
  const { storage } = ELEMENTS[type];
  if (view?.data.constructor === storage) return new Tensor(type, dims, view.data);
  throw new ArgumentError(`the data of a ${type} tensor must be a ${storage.name}.`);
}

/** onnxruntime-node cannot read a `SharedArrayBuffer`. Browsers may lack that global, so this goes by the tag. */
const isShared = ({ data }: Tensor): boolean =>
  (data as Partial<NumericData>).buffer?.[Symbol.toStringTag] === 'SharedArrayBuffer';

function failure(action: string, error: unknown): OnnxArrayError {
  if (error instanceof OnnxArrayError) return error;
  const message = messageOf(error);
  const remedy = wasmRemedy(message);
  return new RunError(
    failedCheck(message) ?? `onnxruntime could not ${action} the model: ${message}${remedy}`,
    {
      cause: error,
    },
  );
}

/** An open onnxruntime session. It takes and gives tensors in the order of the graph's inputs and outputs. */
export class Session {
  #running = 0;
  #whenIdle: (() => void) | undefined;
  #released: Promise<void> | undefined;

  private constructor(
    readonly native: OrtSession,
    private readonly OrtTensor: TensorConstructor,
    private readonly inputNames: readonly string[],
    private readonly outputNames: readonly string[],
  ) {}

  static async open(original: IrModel, options: RuntimeOptions = {}): Promise<Session> {
    const model = withoutZipMaps(original);
    requireTensorPorts(model);
    const runtime = runtimeFor(options);
    const safe = withSafeNames(model);
    const names = (values: readonly Value[]): string[] => values.map((value) => value.name!);
    try {
      const native = await withModelSource(safe, (source) =>
        createSession(runtime, source, { ...QUIET, ...options.sessionOptions }),
      );
      const { inputs, outputs } = safe.graph;
      return new Session(native, runtime.Tensor as TensorConstructor, names(inputs), names(outputs));
    } catch (error) {
      throw failure('load', error);
    }
  }

  /**
   * Runs the model. An input with a stored default may be undefined. The inputs are not copied, so they must not
   * change until the promise settles.
   */
  async run(inputs: readonly (Tensor | undefined)[]): Promise<Tensor[]> {
    const feeds: Record<string, OrtTensor> = {};
    inputs.forEach((input, i) => input && (feeds[this.inputNames[i]] = this.#toOrtTensor(input)));
    this.#running++;
    try {
      const results = await this.native.run(feeds);
      return this.outputNames.map((name) => fromOrtTensor(results[name]));
    } catch (error) {
      throw failure('run', error);
    } finally {
      if (--this.#running === 0) this.#whenIdle?.();
    }
  }

  /** Frees the native memory, once the runs in progress have ended. */
  release(): Promise<void> {
    return (this.#released ??= new Promise<void>((resolve) => {
      if (this.#running === 0) resolve();
      else this.#whenIdle = resolve;
    }).then(() => this.native.release()));
  }

  #toOrtTensor(tensor: Tensor): OrtTensor {
    const { dtype, shape, data } = isShared(tensor) ? tensor.copy() : tensor;
    if (dtype === 'string' && (data as readonly string[]).some((text) => text.includes('\0'))) {
      throw new ArgumentError(
        'a string holds a NUL character, at which onnxruntime would cut it. Remove it first.',
      );
    }
    // The Tensor constructor would wrap the bits in any global Float16Array, and native code cannot read a polyfill.
    if (dtype === 'float16') return { type: dtype, dims: shape, data, location: 'cpu' } as OrtTensor;
    return new this.OrtTensor(dtype, data, shape);
  }
}
