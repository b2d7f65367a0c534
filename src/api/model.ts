import type { onnx } from 'onnx-proto';
import { describeValue, isRecord, readOptions } from '../arguments/index.js';
import { decodeModel, encodeModel } from '../codec/index.js';
import {
  ArgumentError,
  cloneModel,
  formatModel,
  requiredInputs,
  type ElementType,
  type IrModel,
  type Shape,
  type Value,
  type ValueType,
} from '../ir/index.js';
import { loadModelFile, saveModelFile, type SaveOptions } from '../runtime/model-files.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../runtime/ort.js';
import { fromProto, toProto, type FromProtoOptions, type ToProtoOptions } from '../runtime/proto.js';
import { Session } from '../runtime/session.js';
import type { MediaBundle } from './array/display.js';
import { explain } from './array/label.js';
import { NDArray } from './array/ndarray.js';
import type { Structure } from './array/tree.js';
import { snapshot, snapshotOptions } from './array/view.js';
import { readFeeds, type Feeds } from './feeds.js';
import { consoleText, modelBundle } from './model-display.js';
import { identityOf, SessionCache, type Opened } from './session-cache.js';
import type { Spec } from './spec.js';

export { requireLoadableDepth } from '../codec/index.js';

/** An input or output of a model. */
export interface PortInfo {
  readonly name: string;
  /** `'undefined'` where it is not a tensor, or the model does not say. */
  readonly dtype: ElementType;
  /** Undefined where even the rank is unknown. */
  readonly shape: Shape | undefined;
  /** The whole type, which may be a sequence, a map or an optional. */
  readonly type: ValueType | undefined;
}

/** A node of a model's main graph. An optional input or output that is left out has the name `''`. */
export interface NodeInfo {
  readonly opType: string;
  readonly domain: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

/** How the function that a model was compiled from takes its arguments and names its results. A file does not record this. */
export interface Calling {
  readonly structure: Structure;
  readonly specs: readonly Spec[];
  /** For each output, the key under which the function returned it, which `outputNames` may have replaced. */
  readonly resultKeys: readonly (string | undefined)[];
}

/** A model keeps a session for each of this many sets of run options. */
const MAX_SESSIONS = 4;

const portInfo = ({ name = '', dtype, shape, type }: Value): PortInfo => ({
  name,
  dtype,
  shape: shape?.slice(),
  type: snapshot(type),
});

/** The positions of the inputs that have a default, and that `readFeeds` found another value for. */
export function overriddenInputs({ graph }: IrModel, fed: readonly unknown[]): number[] {
  return graph.inputs.flatMap((input, i) => (input.initializer && fed[i] ? [i] : []));
}

/** onnxruntime-node ignores a feed for an input that has a default, so it gets a model in which these have none. */
export function withoutDefaults(model: IrModel, inputs: readonly number[]): IrModel {
  if (inputs.length === 0) return model;
  const copy = cloneModel(model);
  for (const input of inputs.map((index) => copy.graph.inputs[index])) {
    input.initializer = input.constant = undefined;
    copy.graph.initializers.delete(input);
  }
  return copy;
}

/** Checks metadata that a user gave. */
export function toMetadata(metadata: unknown): [string, string][] {
  const entries = isRecord(metadata) ? Object.entries(metadata) : undefined;
  if (entries?.every(([, value]) => typeof value === 'string')) return entries as [string, string][];
  throw new ArgumentError('metadata must be an object whose values are strings.');
}

/** The plain model inside an argument that must be a `Model`. */
export function irOf(model: Model): IrModel {
  if (model instanceof Model) return model.ir;
  throw new ArgumentError(
    `expected a Model, not ${describeValue(model)}. Use await Model.load() or Model.fromBytes().`,
  );
}

/** An ONNX model. It is immutable: functions that change a model return a new one. `Outputs` types what `run` gives. */
export class Model<out Outputs = unknown> {
  /** @internal Never changed: copy it with `cloneModel` before editing. */
  readonly ir: IrModel;
  /** @internal */
  readonly calling: Calling | undefined;
  readonly #sessions = new SessionCache<Opened>(MAX_SESSIONS);

  /** @internal */
  constructor(ir: IrModel, calling?: Calling) {
    this.ir = ir;
    this.calling = calling;
  }

  /** Reads the bytes of an `.onnx` file. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer): Model {
    return new Model(decodeModel(bytes));
  }

  /** Reads an `.onnx` file, and any external data beside it. In a browser, fetches a URL. */
  static async load(path: string | URL): Promise<Model> {
    return new Model(await loadModelFile(path));
  }

  /** Reads a `ModelProto` of the package onnx-proto. */
  static fromProto(proto: onnx.IModelProto, options?: FromProtoOptions): Model {
    return new Model(fromProto(proto, options));
  }

  /** The inputs that a run must be given. */
  get inputs(): PortInfo[] {
    return requiredInputs(this.ir.graph).map(portInfo);
  }

  /** The outputs. */
  get outputs(): PortInfo[] {
    return this.ir.graph.outputs.map(portInfo);
  }

  /** The nodes of the main graph, in order. */
  get nodes(): NodeInfo[] {
    const names = (values: readonly (Value | undefined)[]): string[] =>
      values.map((value) => value?.name ?? '');
    return this.ir.graph.nodes.map(({ opType, domain, inputs, outputs }) => ({
      opType,
      domain,
      inputs: names(inputs),
      outputs: names(outputs),
    }));
  }

  /** The metadata. `withMetadata` changes it. */
  get metadata(): Readonly<Record<string, string>> {
    return Object.freeze(Object.fromEntries(this.ir.extras?.metadata ?? []));
  }

  /** The ai.onnx opset; undefined for a model that uses only other domains. */
  get opset(): number | undefined {
    return this.ir.opsets.get('');
  }

  /** The opset of each domain. That of ai.onnx is under `''`. */
  get opsets(): Readonly<Record<string, number>> {
    return Object.freeze(Object.fromEntries(this.ir.opsets));
  }

  /** The version of the file format. */
  get irVersion(): number {
    return this.ir.irVersion;
  }

  /** A model with these metadata entries added or replaced. */
  withMetadata(metadata: Readonly<Record<string, string>>): Model<Outputs> {
    const entries = new Map([...(this.ir.extras?.metadata ?? []), ...toMetadata(metadata)]);
    return new Model({ ...this.ir, extras: { ...this.ir.extras, metadata: [...entries] } }, this.calling);
  }

  /** The bytes of the `.onnx` file. The same model always gives the same bytes. */
  toBytes(): Uint8Array {
    return encodeModel(this.ir);
  }

  /** The model as a `ModelProto` of the package onnx-proto. Throws if that older format would lose something. */
  toProto(options?: ToProtoOptions): onnx.ModelProto {
    return toProto(this.ir, options);
  }

  /** Writes the `.onnx` file. If writing fails, a file that was there stays whole. */
  save(path: string | URL, options?: SaveOptions): Promise<void> {
    return saveModelFile(this.ir, path, options);
  }

  /**
   * Runs the model in onnxruntime, and gives its outputs by name. The session stays open for later runs. Typed arrays
   * and tensors are copied before it returns; `nx.asarray` avoids the copy.
   *
   * @example
   * const { y } = await model.run({ x: [[1, 2, 3, 4]] });
   */
  async run(feeds: Feeds = {}, given?: RuntimeOptions): Promise<Outputs & Record<string, NDArray>> {
    try {
      const options = readOptions<RuntimeOptions>(RUNTIME_OPTIONS, given);
      const inputs = readFeeds(this.ir, feeds);
      const overridden = overriddenInputs(this.ir, inputs);
      const key = JSON.stringify([
        options.runtime && identityOf(options.runtime),
        options.sessionOptions,
        overridden,
      ]);
      const found = this.#sessions.get(key) ?? this.#open(key, overridden, options);
      const { session } = found instanceof Promise ? await found : found;
      const outputs = await session.run(inputs);
      const named = this.ir.graph.outputs.map(({ name }, i) => [name, new NDArray(outputs[i])]);
      return Object.fromEntries(named) as Outputs & Record<string, NDArray>;
    } catch (error) {
      throw explain(error, 'Model.run');
    }
  }

  #open(key: string, overridden: readonly number[], given: RuntimeOptions): Promise<Opened> {
    const options = snapshotOptions(given);
    return this.#sessions.add(key, async () => ({
      session: await Session.open(withoutDefaults(this.ir, overridden), options),
    }));
  }

  /** Frees the sessions that `run` opened. The model still runs afterwards, by opening another. */
  release(): Promise<void> {
    return this.#sessions.release();
  }

  /** The graph as text, one node a line. */
  toString(): string {
    return formatModel(this.ir);
  }

  /** How the consoles of Node and Deno show it: as `toString`, but cut short past 50 lines. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return consoleText(this.ir);
  }

  /** How Deno's Jupyter kernel shows it. */
  [Symbol.for('Jupyter.display')](): MediaBundle {
    return modelBundle(this.ir);
  }

  /** @internal How the IJavascript kernel shows it. */
  _toMime(): MediaBundle {
    return modelBundle(this.ir);
  }
}
