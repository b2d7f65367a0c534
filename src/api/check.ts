/** Checking and inference of whole models. */
import { cloneModel, graphsUnder, ModelError } from '../ir/index.js';
import { findProblems, inferModel, type Finding } from '../ops/index.js';
import { labelled } from './array/label.js';
import { irOf, Model } from './model.js';

/** A message lists this many findings; the error holds them all. */
const MAX_LISTED = 20;

/** A model that `checkModel` refuses. */
export class InvalidModelError extends ModelError {
  override name = 'InvalidModelError';

  constructor(
    /** Everything that is wrong, each with the path of its node. */
    readonly findings: readonly Finding[],
  ) {
    const lines = findings.slice(0, MAX_LISTED).map(({ path, message }) => `\n  ${path}: ${message}`);
    const more = findings.length > MAX_LISTED ? `\n  and ${findings.length - MAX_LISTED} more` : '';
    super(`the model is not valid:${lines.join('')}${more}`);
  }
}

/** Throws an `InvalidModelError` unless the model keeps to ONNX's rules. Operators of custom domains are not checked. */
export const checkModel = labelled('checkModel', (model: Model): void => {
  const findings = findProblems(irOf(model));
  if (findings.length > 0) throw new InvalidModelError(findings);
});

/** A copy of the model that states the type and shape of every value, as far as they can be known. */
export const inferShapes = labelled('inferShapes', (model: Model): Model => {
  const copy = cloneModel(irOf(model));
  inferModel(copy);
  for (const graph of graphsUnder(copy.graph)) {
    const outputs = new Set(graph.outputs);
    for (const node of graph) {
      for (const value of node.outputs) value.declared ||= value.type !== undefined && !outputs.has(value);
    }
  }
  return new Model(copy, model.calling);
});
