import { cloneFunction, OpsetError, type IrFunction, type IrModel } from '../ir/index.js';
import { inlineCalls } from '../trace/index.js';

/**
 * Gives a rewritten copy of each of a model's functions. A body that cannot be rewritten on its own, for want of a
 * type, a constant or an attribute that only a call supplies, is inlined in the model instead; `afterInlining` then
 * runs. What still cannot be rewritten is refused where it lands.
 */
export function rewriteFunctions(
  model: IrModel,
  rewrite: (copy: IrFunction) => void,
  afterInlining?: () => void,
): IrFunction[] {
  for (;;) {
    const stuck = new Set<IrFunction>();
    const copies = model.functions.map((fn) => {
      const copy = cloneFunction(fn);
      try {
        rewrite(copy);
      } catch (error) {
        if (!(error instanceof OpsetError)) throw error;
        stuck.add(fn);
      }
      return copy;
    });
    if (stuck.size === 0) return copies;
    inlineCalls(model, { only: (fn) => stuck.has(fn), keepTypes: true });
    afterInlining?.();
  }
}
