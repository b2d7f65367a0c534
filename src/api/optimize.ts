import { readOptions } from '../arguments/index.js';
import { requireLoadableDepth } from '../codec/index.js';
import {
  emit,
  readTarget,
  restoreDeclarations,
  targetOf,
  upgradeModel,
  type TargetName,
} from '../emit/index.js';
import { cloneModel } from '../ir/index.js';
import { MIN_OPSET, ML_DOMAIN } from '../ops/index.js';
import { optimizeModel } from '../optimize/index.js';
import { explain } from './array/label.js';
import { irOf, Model } from './model.js';
import { OPTIMIZE_OPTIONS, readPlan, type OptimizeLevel, type OptimizeOptions } from './optimize-options.js';

/** The options of `optimize`. */
export interface OptimizeModelOptions extends OptimizeOptions {
  /** Who will run the file. By default the target that the model was made for, or else `'onnxruntime'`. */
  readonly target?: TargetName;
}

/**
 * A faster and smaller model with the same inputs, outputs, metadata and opset. An opset below 11 becomes 11.
 *
 * @example
 * const faster = optimize(await Model.load('net.onnx'), { level: 'fast', report: console.table });
 */
export function optimize(model: Model, options?: OptimizeLevel | OptimizeModelOptions): Model {
  try {
    const ir = cloneModel(irOf(model));
    const { target: named, ...rest } = readOptions<OptimizeModelOptions>(
      [...OPTIMIZE_OPTIONS, 'target'],
      options,
    );
    const [plan, target] = [readPlan('level', rest), readTarget(named, targetOf(ir))];
    if (plan.level === 'none' && !plan.rules?.length && target === targetOf(ir)) {
      plan.report?.([]);
      return new Model(ir, model.calling);
    }
    const opset = Math.max(model.opset ?? MIN_OPSET, MIN_OPSET);
    const declared = upgradeModel(ir);
    const passes = optimizeModel(ir, plan, opset, target);
    emit(ir, {
      opset,
      target,
      mlOpset: model.ir.opsets.get(ML_DOMAIN),
      fast: plan.level === 'fast',
      keepConstants: plan.level === 'none' || plan.skip?.includes('duplicate-constants'),
    });
    restoreDeclarations(ir, declared);
    requireLoadableDepth(ir, model.ir);
    plan.report?.(passes);
    return new Model(ir, model.calling);
  } catch (error) {
    throw explain(error, 'optimize');
  }
}
