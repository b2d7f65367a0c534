// %% [markdown]
// # First steps
//
// One function of arrays has three uses: it computes at once, it compiles to an ONNX model, and it is the yardstick that
// the model is checked against.

// %%
import { mkdir } from 'node:fs/promises';
import { jit, Model, nx, spec, toOnnx, verify } from 'onnx-array';
import { showError, showGraph } from './show.js';

// %% [markdown]
// ## Arrays
//
// `nx` is NumPy in camelCase. Numbers are float32 unless you ask for another dtype.

// %%
const table = nx.array([
  [3, 4],
  [5, 12],
  [8, 15],
]);
console.log(table);

// %% [markdown]
// JavaScript has no operators for arrays, so arithmetic is methods, and an index in NumPy's syntax is a string.

// %%
console.log(table.mul([10, 0.5]).slice('::-1, 0'));
console.log(table.gt(5).sum({ axis: 1 }).toArray());

// %% [markdown]
// ## From a function to a model
//
// This function scales each row to a length of 1. On a concrete array it computes at once.

// %%
const normalize = (x: nx.NDArray) => x.div(nx.sqrt(x.square().sum({ axis: -1, keepdims: true })));
console.log(normalize(table));

// %% [markdown]
// `toOnnx` calls it with a traced array, which has a dtype and a shape but no elements, and records what happens. The
// name `'N'` leaves the number of rows open.

// %%
const model = toOnnx(normalize, [spec('float32', ['N', 2])]);
console.log(model);
await showGraph('The graph of normalize', model);

// %% [markdown]
// `verify` runs the model in onnxruntime and the function beside it, on random inputs of several sizes. It throws if they
// differ.

// %%
console.log(`${await verify(normalize, model)}`);

// %% [markdown]
// ## Save, load and run
//
// The file is standard ONNX: whatever runs it needs nothing from this library.

// %%
await mkdir('out', { recursive: true });
await model.save('out/normalize.onnx');
const loaded = await Model.load('out/normalize.onnx');
const { y } = await loaded.run({ x: table });
console.log(y);

// %% [markdown]
// If you want onnxruntime's speed and no file, `jit` compiles on the first call and keeps the session.

// %%
const fast = jit(normalize);
console.log(await fast(nx.arange(200_000).astype('float32').reshape([-1, 2])));

// %% [markdown]
// ## Mistakes
//
// Shapes are checked while tracing, so an error comes at the faulty call.

// %%
await showError(() => toOnnx((x: nx.NDArray) => nx.matmul(x, table), [spec('float32', ['N', 2])]));

// %% [markdown]
// [Tracing](../../docs/tracing.md) has the details.
