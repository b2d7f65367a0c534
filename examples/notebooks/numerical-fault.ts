// %% [markdown]
// # Finding a numerical fault
//
// A model loads, runs, and gives wrong numbers. This notebook follows two such faults to their nodes: one in the formula, and
// one in the runtime.

// %%
import { cutModel, formatTrace, nx, spec, start, toOnnx, traceRun, verify } from 'onnx-array';
import { showError, showPlot } from './show.js';

// %% [markdown]
// ## A fault in the formula
//
// This is the textbook's standard deviation: the mean of the squares, less the square of the mean. It passes `verify`.

// %%
const textbook = (x: nx.NDArray) => nx.sqrt(x.square().mean(-1).sub(x.mean(-1).square()));
const signature = [spec('float32', ['N', 2])];
const model = toOnnx(textbook, signature);
console.log(`${await verify(textbook, model)}`);

// %% [markdown]
// But `verify` draws numbers near 0. Real readings lie far from it, as these air pressures in pascals do. Every row has the
// same standard deviation: 1.

// %%
const readings = nx.arange(101_322, 101_328).astype('float32').expandDims(1).add([-1, 1]);
console.log((await model.run({ x: readings })).y);

// %% [markdown]
// `traceRun` describes every value of one run. Read down to the first that cannot be right: the difference is a variance, and
// must not be negative.

// %%
const trace = await traceRun(model, { x: readings });
console.log(formatTrace(trace));

// %% [markdown]
// `cutModel` gives a model that ends there, to see the elements. Near ten billion, float32 has steps of 1,024, so the two
// means have lost the digits in which they differ.

// %%
const suspect = trace.find(({ statistics }) => Number(statistics?.min) < 0)!;
console.log(suspect.node?.opType, await cutModel(model, { outputs: [suspect.name] }).run({ x: readings }));

// %% [markdown]
// The cure is to subtract the mean before squaring, as `nx.std` does.

// %%
const centered = (x: nx.NDArray) => nx.std(x, -1);
const cured = toOnnx(centered, signature);
console.log((await cured.run({ x: readings })).y);

// %% [markdown]
// How far from 0 is too far? The plot has each model's worst error against float64, over 50 rows at each offset.
// An exact result is drawn at float32's rounding error, since the scale has no 0.

// %%
const exponents = nx.linspace(0, 3, 31);
const pairs = nx.linspace(1, 2, 50).expandDims(1).mul([-1.3, 0.9]);
const x = nx.pow(10, exponents).reshape([-1, 1, 1]).add(pairs).reshape([-1, 2]);
const exact = centered(x.astype('float64'));
const errors = [];
for (const [name, candidate] of Object.entries({ textbook: model, 'nx.std': cured })) {
  const { y } = await candidate.run({ x });
  const worst = nx.abs(y.div(exact).sub(1)).reshape([-1, 50]).max(1);
  errors.push({ name, x: exponents, y: nx.maximum(worst, 2 ** -24) });
}
await showPlot('Error by offset', errors, { x: 'log10 of the offset', y: 'relative error', logY: true });

// %% [markdown]
// ## A fault in the runtime
//
// This model is written node by node, as an exporter would write it. It scales each row by its greatest magnitude, and one
// reading is missing. `verify` fails, runs the model on the reference kernels too, and names the first node at which onnxruntime
// diverges from them.

// %%
const byPeak = (x: nx.NDArray) => x.div(nx.abs(x).max({ axis: 1, keepdims: true }));
const input = start({ opset: 18 }).vin('x', ['N', 4]);
const exported = input
  .Div(input.Abs().ReduceMax([1]))
  .vout()
  .toOnnx();
const inputs = { x: [[1, NaN, -4, 2]] };
await showError(() => verify(byPeak, exported, { inputs }));

// %% [markdown]
// onnxruntime's ReduceMax passes over NaN, where NumPy's `max` gives NaN. `toOnnx` guards against
// [the faults that are known](../../docs/runtimes.md#wrong-results), so the compiled function agrees.

// %%
console.log(`${await verify(byPeak, toOnnx(byPeak, [spec('float32', ['N', 4])]), { inputs })}`);

// %% [markdown]
// [Tools](../../docs/tools.md) has the other ways to look inside a model.
