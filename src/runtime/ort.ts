/** Which onnxruntime runs a model, and the little that we need of it. */
import type { OrtTensor } from '../arguments/index.js';
import { ArgumentError } from '../ir/errors.js';
import { platform } from './platform.js';
import { warnIfOld } from './version.js';

export interface OrtSession {
  run(feeds: Record<string, OrtTensor>): Promise<Record<string, OrtTensor>>;
  release(): Promise<void>;
  endProfiling(): void;
}

/** The module `onnxruntime-node` or `onnxruntime-web`. */
export interface Runtime {
  readonly InferenceSession: {
    /** Opens a session. */
    readonly create: (model: never, options?: never) => Promise<unknown>;
  };
  readonly Tensor: unknown;
  readonly env?: { readonly versions?: { readonly node?: string; readonly web?: string } };
  /** The execution providers that onnxruntime-node was built for. */
  readonly listSupportedBackends?: () => readonly { readonly name: string }[];
}

/** Which onnxruntime runs a model, and how. */
export interface RuntimeOptions {
  /** The onnxruntime module to use. By default the one that is installed is loaded on first use. */
  readonly runtime?: Runtime;
  /** Passed to `InferenceSession.create`, such as `{ intraOpNumThreads: 1 }` or `{ executionProviders: ['webgpu'] }`. */
  readonly sessionOptions?: Readonly<Record<string, unknown>>;
}

export const RUNTIME_OPTIONS = ['runtime', 'sessionOptions'] as const;

let chosen: Runtime | undefined;

/**
 * Makes an onnxruntime module the default for sessions opened from now on. The `runtime` option of a call comes first.
 *
 * @example
 * import * as ort from 'onnxruntime-web/wasm';
 * setRuntime(ort);
 */
export function setRuntime(runtime: Runtime): void {
  if (typeof runtime?.InferenceSession?.create !== 'function' || typeof runtime.Tensor !== 'function') {
    throw new ArgumentError(
      "setRuntime: expected an onnxruntime module, as given by: import * as ort from 'onnxruntime-web'.",
    );
  }
  chosen = runtime;
}

/** The runtime of a call: its own, or the one that was set, or the one that the platform finds. Telemetry is off. */
export function runtimeFor(options: RuntimeOptions): Runtime {
  platform.disableTelemetry();
  const runtime = options.runtime ?? chosen ?? platform.findRuntime();
  warnIfOld(runtime);
  return runtime;
}
