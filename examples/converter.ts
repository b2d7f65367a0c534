/** Converts JSON models to ONNX at several opsets, and checks each against the JSON model run in JS. */
import { readFileSync } from 'node:fs';
import { checkModel } from 'onnx-array';
import { convert } from './converter/convert.js';
import type { JsonModel } from './converter/format.js';
import { predict } from './converter/predict.js';

const models: Record<string, JsonModel> = JSON.parse(
  readFileSync(new URL('converter/models.json', import.meta.url), 'utf8'),
);

// A grid that includes the thresholds, as float32 holds them.
const grid = [-2, -1, -0.7, 0, 0.1, 1, 3].map(Math.fround);
const rows = grid.flatMap((a) => grid.flatMap((b) => grid.map((c) => [a, b, c])));

for (const [name, json] of Object.entries(models)) {
  const expected = rows.flatMap((row) => predict(json, row));
  for (const opset of [9, 11, 13, 18, 21, 26]) {
    const model = convert(json, opset);
    checkModel(model);
    const { Y } = await model.run({ X: rows });
    await model.release();
    const error = Math.max(...expected.map((value, i) => Math.abs(value - Number(Y.data[i]))));
    const operators = model.nodes.map((node) => node.opType).join(', ');
    console.log(`${name}, opset ${opset}: ${operators}; worst error ${error.toExponential(1)}`);
    if (!(error < 1e-6)) throw new Error(`The ${name} model differs from its JSON at opset ${opset}.`);
  }
}
