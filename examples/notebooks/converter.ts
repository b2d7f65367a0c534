// %% [markdown]
// # The light builder, and a converter with a custom operator
//
// `toOnnx` chooses the nodes for you. A converter, which turns another library's model into ONNX, wants to choose them
// itself. The light builder and the tape emit exactly the nodes that you write.

// %%
import { checkModel, defineOp, inlineFunctions, nx, start, Tape } from 'onnx-array';
import { convert } from '../converter/convert.js';
import type { JsonModel } from '../converter/format.js';
import { predict } from '../converter/predict.js';
import { showError, showGraph } from './show.js';

// %% [markdown]
// ## A chain of operators
//
// `vin` adds an input, each operator takes the current value, and `vout` marks an output. This is the distance between the
// rows of two matrices.

// %%
const distance = start({ opset: 18 })
  .vin('A', ['N', 2])
  .vin('B', ['N', 2])
  .bring('A', 'B')
  .Sub()
  .ReduceL2([1], { keepdims: 0 })
  .rename('distance')
  .vout()
  .toOnnx();
console.log(distance);
console.log(await distance.run({ A: [[4, 6]], B: [[1, 2]] }));

// %% [markdown]
// Each call is checked against the chosen opset. The spelling that was right before opset 18 gets an error that says what changed.

// %%
await showError(() =>
  start({ opset: 18 })
    .vin('X')
    .ReduceL2({ axes: [1] }),
);

// %% [markdown]
// ## A converter
//
// Here is a fitted model in a small JSON format: two trees, whose scores are then turned into shares.

// %%
const json: JsonModel = {
  features: 2,
  steps: [
    {
      type: 'forest',
      trees: [
        [{ feature: 0, threshold: 0.5, left: 1, right: 9 }],
        [{ feature: 1, threshold: 0, left: 3, right: 1 }],
      ],
    },
    { type: 'shares' },
  ],
};
const rows = [
  [0, 0],
  [1, 1],
];
console.log(rows.map((row) => predict(json, row)));

// %% [markdown]
// A `Tape` is the builder for code that loops. [The converter](../../examples/converter/convert.ts) keeps handlers for each
// type of step, and takes the newest that the opset allows:
//
// {@includeCode ../converter/convert.ts#HANDLERS,convert}

// %%
for (const opset of [11, 21]) {
  const model = convert(json, opset);
  const { Y } = await model.run({ X: rows });
  console.log(`opset ${opset}: ${model.nodes.map((node) => node.opType).join(', ')}\n${Y}`);
}

// %% [markdown]
// ## A custom operator
//
// Suppose that the format gains a step that ONNX has no operator for: raise the shares to a power, and make them sum to 1
// again. `defineOp` gives it a name, and a body in `nx`. It can be tried on arrays at once.

// %%
const Sharpen = defineOp({
  domain: 'com.example',
  name: 'Sharpen',
  inputs: ['X'],
  attributes: { power: 'float' },
  body: ([x], { power }) => {
    const raised = x.pow(power);
    return raised.div(raised.sum({ axis: 1, keepdims: true }));
  },
});
console.log(Sharpen(nx.array([[0.25, 0.75]]), { power: 2 }));

// %% [markdown]
// A handler records it like any operator. The model holds the body as a local function, so onnxruntime needs no plug-in.

// %%
const tape = new Tape({ opset: 18 });
const shares = tape.op('Softmax', [tape.input('scores', 'float32', ['N', 2])]);
tape.output(tape.op(Sharpen, [shares], { power: 2 }), 'sharpened');
const custom = tape.toOnnx();
checkModel(custom);
await showGraph('A model with a custom operator', custom);
console.log(await custom.run({ scores: [[0, Math.log(3)]] }));

// %% [markdown]
// For a runtime that does not know functions, replace each call by its body.

// %%
console.log(inlineFunctions(custom).nodes.map((node) => node.opType));

// %% [markdown]
// See [the light builder](../../docs/light-builder.md) and [custom operators](../../docs/custom-operators.md).
