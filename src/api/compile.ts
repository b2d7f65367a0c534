/** From a traced graph to a finished model: optimise, then lower to an opset. */
import { describeValue } from '../arguments/index.js';
import { requireLoadableDepth } from '../codec/index.js';
import { emit, readTarget, type Lowering, type TargetName } from '../emit/index.js';
import { cloneModel, OpsetError, type IrModel } from '../ir/index.js';
import { MAX_OPSET, MIN_OPSET } from '../ops/index.js';
import { optimizeModel } from '../optimize/index.js';
import { conceding } from '../trace/index.js';
import { readPlan, type OptimizeLevel, type OptimizeOptions } from './optimize-options.js';

/** How a function is compiled. */
export interface CompileOptions {
  /** From 11 to 27. By default 21, or 17 for another target, or the lowest above that which the function needs. */
  readonly opset?: number;
  /** Who will run the file: `'onnxruntime'`, the default, `'portable'` or `'webgpu'`. */
  readonly target?: TargetName;
  /**
   * `'safe'`, the default, keeps NaN, infinity and integer results. `'fast'` assumes that floats are finite. An object
   * gives the level together with passes to skip, rules of your own, and a report.
   */
  readonly optimize?: OptimizeLevel | OptimizeOptions;
  /** Note on each node the line of source that made it, for `verify` to report. Tracing is slower. */
  readonly debug?: boolean;
}

export const COMPILE_OPTIONS = ['opset', 'target', 'optimize', 'debug'] as const;

/** Checks an opset that a user gave. */
export function checkOpset(opset: number): number {
  if (Number.isInteger(opset) && opset >= MIN_OPSET && opset <= MAX_OPSET) return opset;
  throw new OpsetError(
    `the opset must be a whole number from ${MIN_OPSET} to ${MAX_OPSET}, not ${describeValue(opset)}.`,
  );
}

/** Lowers `model` in place, or returns why the opset cannot express it. */
function tryEmit(model: IrModel, lowering: Lowering): OpsetError | undefined {
  try {
    emit(model, lowering);
    requireLoadableDepth(model);
    model.graph.finished = true;
    return undefined;
  } catch (error) {
    if (error instanceof OpsetError) return error;
    throw error;
  }
}

/**
 * Compiles the newest-form model that `build` makes. Lowering works in place, so that the usual case copies nothing;
 * only if the opset turns out too low is `build` called again, to find the lowest that will do.
 */
export function compile(build: () => IrModel, options: CompileOptions): IrModel {
  const target = readTarget(options.target);
  const asked = checkOpset(options.opset ?? target.defaultOpset);
  const plan = readPlan('optimize', options.optimize);
  const fast = plan.level === 'fast';
  const model = conceding(target.concessions, build);
  const first = options.opset ?? target.preferredOpset?.(model) ?? asked;
  const passes = optimizeModel(model, plan, first, target);
  plan.report?.(passes);
  const refusal = tryEmit(model, { opset: first, fast, target });
  if (!refusal) return model;

  const pristine = conceding(target.concessions, build);
  optimizeModel(pristine, plan, first, target);
  for (let opset = first + 1; opset <= MAX_OPSET; opset++) {
    const copy = cloneModel(pristine);
    if (tryEmit(copy, { opset, fast, target })) continue;
    if (options.opset === undefined) return copy;
    throw new OpsetError(
      `${refusal.message} The lowest opset that can express this function is ${opset}, not ${first}.`,
    );
  }
  throw new OpsetError(
    `${refusal.message} No opset from ${first} to ${MAX_OPSET} can express this function.`,
  );
}
