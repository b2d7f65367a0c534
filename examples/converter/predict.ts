/** Runs a JSON model in plain JS: the reference that the converted model must match. */
import type { JsonModel, Step, Tree } from './format.js';

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function leafOf(tree: Tree, row: number[]): number {
  while (typeof tree !== 'number') tree = row[tree.feature] <= tree.threshold ? tree.left : tree.right;
  return tree;
}

function applyStep(row: number[], step: Step): number[] {
  switch (step.type) {
    case 'scaler':
      return row.map((value, i) => (value - step.mean[i]) / step.scale[i]);
    case 'linear':
      return step.weights.map((weights, i) => step.bias[i] + sum(weights.map((w, j) => w * row[j])));
    case 'forest':
      return step.trees.map((trees) => sum(trees.map((tree) => leafOf(tree, row))));
    case 'softmax':
      return applyStep(
        row.map((value) => Math.exp(value - Math.max(...row))),
        { type: 'shares' },
      );
    case 'shares':
      return row.map((value) => value / sum(row));
  }
}

/** The model's outputs for one row. */
export function predict(model: JsonModel, row: number[]): number[] {
  return model.steps.reduce(applyStep, row);
}
