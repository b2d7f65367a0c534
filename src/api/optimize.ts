import { requireLoadableDepth } from '../codec/index.js';
import { DEFAULT_TARGET, emit, restoreDeclarations, upgradeModel } from '../emit/index.js';
import { cloneModel } from '../ir/index.js';
import { MIN_OPSET, ML_DOMAIN } from '../ops/index.js';
import { optimizeModel } from '../optimize/index.js';
import { explain } from './array/label.js';
import { irOf, Model } from './model.js';
import { readPlan, type OptimizeLevel, type OptimizeOptions } from './optimize-options.js';

/**
 * A faster and smaller model with the same inputs, outputs, metadata and opset. An opset below 11 becomes 11.
 *
 * @example
 * const faster = optimize(await Model.load('net.onnx'), { level: 'fast', report: console.table });
 */
export function optimize(model: Model, options?: OptimizeLevel | OptimizeOptions): Model {
  try {
    const ir = cloneModel(irOf(model));
    const plan = readPlan('level', options);
    if (plan.level === 'none' && !plan.rules?.length) {
      plan.report?.([]);
      return new Model(ir, model.calling);
    }
    const opset = Math.max(model.opset ?? MIN_OPSET, MIN_OPSET);
    const declared = upgradeModel(ir);
    const passes = optimizeModel(ir, plan, opset, DEFAULT_TARGET);
    emit(ir, {
      opset,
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
