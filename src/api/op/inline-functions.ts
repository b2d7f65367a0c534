import { assignNames, cloneModel, rootGraphs } from '../../ir/index.js';
import { inlineCalls } from '../../trace/index.js';
import { labelled } from '../array/label.js';
import { irOf, Model } from '../model.js';

/** A copy of the model with each call of a local function replaced by its body, for runtimes that lack functions. */
export const inlineFunctions = labelled('inlineFunctions', (model: Model): Model => {
  const copy = cloneModel(irOf(model));
  if (inlineCalls(copy) > 0) rootGraphs(copy).forEach(assignNames);
  return new Model(copy, model.calling);
});
