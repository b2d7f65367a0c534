/** Opsets, and the IR versions that hold them. */
import { allGraphs, ELEMENTS, type ElementType, type IrModel } from '../ir/index.js';

export const ML_DOMAIN = 'ai.onnx.ml';
export const MIN_OPSET = 11;
export const MAX_OPSET = 27;
export const DEFAULT_OPSET = 21;
export const MAX_ML_OPSET = 5;
export const MAX_IR_VERSION = 13;

type Steps = readonly (readonly [from: number, value: number])[];

const stepAt = (steps: Steps, at: number): number =>
  steps.findLast(([from]) => from <= at)?.[1] ?? steps[0][1];

// prettier-ignore
const IR_BY_OPSET: Steps = [[1, 3], [9, 4], [10, 5], [11, 6], [12, 7], [15, 8], [19, 9], [21, 10], [23, 11], [24, 12], [25, 13]];
// prettier-ignore
const IR_BY_ML_OPSET: Steps = [[1, 3], [2, 6], [3, 8], [4, 9], [5, 10]];
// prettier-ignore
const IR_BY_ELEMENT_CODE: Steps = [[0, 3], [16, 4], [17, 9], [21, 10], [23, 11], [24, 12], [25, 13]];
// prettier-ignore
const ML_BY_OPSET: Steps = [[1, 1], [11, 2], [16, 3], [20, 4], [21, 5]];

/** The ai.onnx.ml opset that was released with an ai.onnx opset. */
export function mlOpsetFor(opset: number): number {
  return stepAt(ML_BY_OPSET, opset);
}

/** The IR version that brought an element type. */
export function irVersionOfElement(dtype: ElementType): number {
  return stepAt(IR_BY_ELEMENT_CODE, ELEMENTS[dtype].code);
}

/** The lowest IR version that holds a model's opsets, functions and element types. */
export function lowestIrVersion(model: IrModel): number {
  let version = Math.max(
    stepAt(IR_BY_OPSET, model.opsets.get('') ?? 1),
    stepAt(IR_BY_ML_OPSET, model.opsets.get(ML_DOMAIN) ?? 1),
  );
  for (const fn of model.functions) {
    const hasDefaults = [...fn.attributes.values()].some(Boolean);
    version = Math.max(version, fn.overload ? 10 : hasDefaults ? 9 : 8);
  }
  for (const graph of allGraphs(model)) {
    const inputs = new Set(graph.inputs);
    for (const value of [...inputs, ...graph.initializers, ...graph.outputs]) {
      version = Math.max(version, irVersionOfElement(value.dtype));
      // Under IR 3 every initializer is also an input.
      if (value.initializer && !inputs.has(value)) version = Math.max(version, 4);
    }
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      if (node.extras?.metadata?.length) version = Math.max(version, 10);
    }
  }
  return version;
}

// Attributes that only recorded nodes have. ONNX leaves names with two underscores to tools, and these are never saved.

/**
 * A Split whose parts are known to be equal, as they had to be before opset 18. Its newest
 * form cannot say so, and without it going back down would need nodes to find the sizes.
 */
export const EVEN_PARTS = '__even_parts';

/** A Sigmoid whose small results must keep their digits, as SciPy's do. Kernels only keep the absolute error small. */
export const ACCURATE_TAIL = '__accurate_tail';
