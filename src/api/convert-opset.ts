import { describeValue, readOptions } from '../arguments/index.js';
import { requireLoadableDepth } from '../codec/index.js';
import {
  emit,
  readTarget,
  restoreDeclarations,
  targetOf,
  upgradeModel,
  type Lowering,
  type TargetName,
} from '../emit/index.js';
import { cloneModel, OpsetError, ShapeError, type IrModel } from '../ir/index.js';
import { MAX_ML_OPSET } from '../ops/index.js';
import { explain } from './array/label.js';
import { checkOpset } from './compile.js';
import { irOf, Model } from './model.js';

/** The options of `convertOpset`. */
export interface ConvertOpsetOptions {
  /** The ai.onnx.ml opset, from 1 to 5. By default the one released with `opset`, or 4 for trees that 5 withdrew. */
  readonly mlOpset?: number;
  /** Who will run the file. By default the target that the model was made for, or else `'onnxruntime'`. */
  readonly target?: TargetName;
}

function checkMlOpset(opset: number | undefined): number | undefined {
  if (opset === undefined || (Number.isInteger(opset) && opset >= 1 && opset <= MAX_ML_OPSET)) return opset;
  throw new OpsetError(
    `mlOpset must be a whole number from 1 to ${MAX_ML_OPSET}, not ${describeValue(opset)}.`,
  );
}

function convert(original: IrModel, lowering: Lowering, keepBranches = true): IrModel {
  const model = cloneModel(original);
  try {
    const declared = upgradeModel(model);
    emit(model, { ...lowering, keepConstants: true, keepFunctions: true, keepBranches });
    restoreDeclarations(model, declared);
    requireLoadableDepth(model, original);
    return model;
  } catch (error) {
    // The node that does not fit its shapes may lie in a branch that those shapes rule out.
    if (keepBranches && error instanceof OpsetError && error.cause instanceof ShapeError)
      return convert(original, lowering, false);
    throw error;
  }
}

/**
 * A model of opset 7 or later at another opset, from 11 to 27, with the same meaning. Names, metadata, doc strings,
 * functions and custom nodes are kept. Throws an `OpsetError` that names the node if the opset cannot express it.
 *
 * @example
 * const converted = convertOpset(await Model.load('old.onnx'), 21);
 */
export function convertOpset(model: Model, opset: number, options?: ConvertOpsetOptions): Model {
  try {
    const given = readOptions<ConvertOpsetOptions>(['mlOpset', 'target'], options);
    const target = readTarget(given.target, targetOf(irOf(model)));
    const lowering = { opset: checkOpset(opset), mlOpset: checkMlOpset(given.mlOpset), target };
    return new Model(convert(irOf(model), lowering), model.calling);
  } catch (error) {
    throw explain(error, 'convertOpset');
  }
}
