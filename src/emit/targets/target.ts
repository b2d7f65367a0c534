import type { ElementType, IrModel, OpName } from '../../ir/index.js';
import type { Tuning } from '../../optimize/pipeline.js';
import type { Rule } from '../../rewrite/index.js';
import type { Concession } from '../../trace/index.js';

/** A rule for a pattern that a runtime's own optimiser spoils. */
export interface Hazard extends Rule {
  /** An operator that the pattern holds. A graph without it is not searched, which saves most of the time. */
  readonly needs?: OpName;
}

/**
 * Who will run the file. `'onnxruntime'`, the default, gives NumPy's answers in every corner on its CPU and wasm
 * backends. `'portable'` is ONNX's own operators with no guards, for any consumer. `'webgpu'` is that, spelled so as to
 * stay on onnxruntime's WebGPU provider. docs/targets.md has the promises.
 */
export type TargetName = 'onnxruntime' | 'portable' | 'webgpu';

/** Everything that the compiler knows of a runtime is in one such value. */
export interface Target extends Tuning {
  readonly name: TargetName;
  /** The opset of a function that names none, and needs no higher one. */
  readonly defaultOpset: number;
  /** A higher opset, if the default one would spell out an operator of this model that is better kept whole. */
  preferredOpset?(model: IrModel): number | undefined;
  /** What it gives up for the native form of a composite operation. */
  readonly concessions: readonly Concession[];
  /** Whether it has a kernel for an operator on a type. Undefined where that is not known. */
  loads(name: OpName, dtype: ElementType, opset: number): boolean | undefined;
  /** Rules for what it computes wrongly. They come before the opset's rules. */
  readonly faults: readonly Rule[];
  /** Rules for element types that the opset forbids or that it has no kernel for. They come after the opset's rules. */
  readonly fallbacks: readonly Rule[];
  /**
   * Rules for patterns that its own optimiser spoils. They come last, and see every node, whoever made it. What they
   * make meets the opset's rules and the fallbacks, but not the faults.
   */
  readonly hazards: readonly Hazard[];
  /** Its last changes to a lowered model as a whole. */
  finish(model: IrModel): void;
}
