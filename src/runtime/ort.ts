/** The little that we need of onnxruntime. Both onnxruntime-node and onnxruntime-web provide it. */
import type { OrtTensor } from '../arguments/index.js';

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
}

/** Which onnxruntime runs a model, and how. */
export interface RuntimeOptions {
  /** The onnxruntime module to use. By default the one that is installed is loaded on first use. */
  readonly runtime?: Runtime;
  /** Passed to `InferenceSession.create`, such as `{ intraOpNumThreads: 1 }`. */
  readonly sessionOptions?: Readonly<Record<string, unknown>>;
}

export const RUNTIME_OPTIONS = ['runtime', 'sessionOptions'] as const;
