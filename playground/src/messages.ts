/** What the page and its worker say to each other. */
import type { TargetName } from 'onnx-array';

/** One piece of work. It carries all that it needs, since the worker may have been replaced since the last. */
export interface Job {
  readonly action: 'show' | 'run' | 'verify';
  /** The editor's code, or a model's file. */
  readonly source: string | File;
  readonly opset: number | undefined;
  readonly target: TargetName | undefined;
}

/** The execution providers that the playground runs on. */
export type Provider = 'WebGPU' | 'wasm';

/** What the worker is busy with. Each stage has its own time limit. */
export type Stage = 'loading' | 'code' | 'reading' | 'drawing' | 'running';

/** A model, ready to be shown. */
export interface ModelView {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly facts: string;
  readonly text: string;
  /** The drawing, or why there is none. */
  readonly drawing: { readonly svg: string } | { readonly refusal: string };
}

/** A block of the output. */
export interface Entry {
  readonly kind: 'log' | 'value' | 'success' | 'error';
  readonly title?: string;
  readonly text: string;
  /** The line of the code that it is about, from 1. */
  readonly line?: number;
}

/** A message from the worker. `done` is the last of each job. */
export type Reply =
  | { readonly type: 'stage'; readonly stage: Stage }
  | { readonly type: 'model'; readonly view: ModelView }
  | { readonly type: 'provider'; readonly provider: Provider }
  | { readonly type: 'entry'; readonly entry: Entry }
  | { readonly type: 'done' };
