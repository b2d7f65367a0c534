// %% [markdown]
// # Iris: fit, then compile the whole pipeline
//
// A model is of little use without the preprocessing that it was trained with. Here `log(x + 1)`, a scaler and a logistic
// regression are fitted in TypeScript, and compiled into one file that takes raw measurements.

// %%
import { spec, toOnnx, verify } from 'onnx-array';
import { fit, loadIris, species } from '../iris.js';
import { showGraph, showPlot } from './show.js';

// %% [markdown]
// ## The data
//
// Fisher's Iris data has four measurements of each of 150 flowers. Every fifth flower is held out.

// %%
const train = loadIris(false);
const test = loadIris(true);
console.log(train.x.shape, test.x.shape, species);

// %% [markdown]
// A mask picks the rows of one species. The petals alone nearly tell the three apart.

// %%
const petals = species.map((name, label) => {
  const rows = train.x.slice(train.labels.eq(label));
  return { name, x: rows.slice(':, 2'), y: rows.slice(':, 3'), type: 'scatter' as const };
});
await showPlot('Petals by species', petals, { x: 'petal length (cm)', y: 'petal width (cm)' });

// %% [markdown]
// ## Fit
//
// Concrete arrays compute at once, so gradient descent is an ordinary loop. This is `fit`, from
// [examples/iris.ts](../../examples/iris.ts), which `npm start` runs:
//
// {@includeCode ../iris.ts#softmax,fit}

// %%
const { pipeline, parameters } = fit(train.x, train.labels);
console.log(parameters.weights);

// %% [markdown]
// ## Compile
//
// The arrays that `pipeline` closes over become constants of the model, and the keys of its result name the outputs. The
// names of the species travel in the metadata. By default a model also has nodes that treat NaN as NumPy does. Measurements
// are finite, so `optimize: 'fast'` may leave those out.

// %%
const model = toOnnx(pipeline, [spec('float32', ['N', 4])], {
  optimize: 'fast',
  inputNames: ['measurements'],
  metadata: { labels: species.join() },
});
await showGraph('The graph of the pipeline', model);

// %% [markdown]
// ## Check
//
// First the model against the function, on the held-out flowers, and then against the truth.

// %%
console.log(`${await verify(pipeline, model, { inputs: { measurements: test.x } })}`);
const { label } = await model.run({ measurements: test.x });
console.log(`${label.eq(test.labels).sum()} of ${label.size} held-out flowers get the right species.`);

// %% [markdown]
// A new flower needs nothing but the model.

// %%
const answer = await model.run({ measurements: [[6.1, 2.8, 4.7, 1.2]] });
console.log(model.metadata.labels.split(',')[Number(answer.label.item())], answer.probabilities);
