/** A small JSON format for fitted models. Each step maps rows of numbers to rows of numbers. */

/** `(x - mean) / scale`, column by column. */
export interface Scaler {
  type: 'scaler';
  mean: number[];
  scale: number[];
}

/** `weights` has a row for each output. */
export interface Linear {
  type: 'linear';
  weights: number[][];
  bias: number[];
}

/** Rows go left where `x[feature] <= threshold`. A leaf is a number. */
export type Tree = number | { feature: number; threshold: number; left: Tree; right: Tree };

/** Each output is the sum of its own trees. */
export interface Forest {
  type: 'forest';
  trees: Tree[][];
}

/** Turns scores into probabilities. */
export interface Softmax {
  type: 'softmax';
}

/** Divides each row by its sum. */
export interface Shares {
  type: 'shares';
}

export type Step = Scaler | Linear | Forest | Softmax | Shares;

export interface JsonModel {
  features: number;
  steps: Step[];
}
