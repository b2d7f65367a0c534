// %% [markdown]
// # Plain functions and feature rows
//
// A tracer cannot see `+` or `if`. `translate` reads a function's source instead, so ordinary TypeScript compiles too, and
// the function as JavaScript runs it is the yardstick.

// %%
import { nx, spec, toOnnx, verify } from 'onnx-array';
import { translate } from 'onnx-array/translate';
import { showError, showGraph, showPlot } from './show.js';

// %% [markdown]
// ## A function of one number
//
// Its translation applies to each element of an array.

// %%
const huber = (e: number) => (Math.abs(e) < 1 ? 0.5 * e * e : Math.abs(e) - 0.5);
const huberOfArrays = translate(huber);
console.log(huber(3), huberOfArrays([-3, 0.5, 3]));

// %% [markdown]
// In the model, both sides of the branch are computed, and each element takes its own.

// %%
const column = spec('float32', ['N']);
const loss = toOnnx(huberOfArrays, [column]);
console.log(`${await verify(huberOfArrays, loss)}`);
await showGraph('The graph of the Huber loss', loss);

// %% [markdown]
// ## A loop
//
// Each element needs its own number of iterations. The model loops until all are done.

// %%
function collatzSteps(n: number) {
  let steps = 0;
  while (n > 1) {
    n = n % 2 === 0 ? n / 2 : 3 * n + 1;
    steps++;
  }
  return steps;
}
const starts = nx.arange(1, 61).astype('float32');
const { y: steps } = await toOnnx(translate(collatzSteps), [column]).run([starts]);
console.log(`From 27: ${collatzSteps(27)} steps in JavaScript, ${steps.slice(26).item()} in onnxruntime.`);
await showPlot('Collatz steps', [{ name: 'onnxruntime', x: starts, y: steps, type: 'scatter' }], {
  x: 'start',
  y: 'steps to reach 1',
});

// %% [markdown]
// ## Feature rows
//
// Feature code is written for one row, with fields, strings and lookups.

// %%
const RENT: Record<string, number> = { Paris: 1400, Lyon: 900 };

function features(row: { income: number; city: string; member: boolean }) {
  const rent = RENT[row.city] ?? 700;
  return {
    logIncome: Math.log1p(row.income),
    burden: row.income > 0 ? Math.min(rent / row.income, 1) : 1,
    discount: row.member && row.city !== 'Paris',
  };
}
console.log(features({ income: 3000, city: 'Lyon', member: true }));

// %% [markdown]
// A function's text does not hold what it closes over, and the error says so.

// %%
await showError(() => translate(features));

// %% [markdown]
// `scope` supplies it. The model has an input and an output for each field, and takes a batch of rows as columns.

// %%
const featuresOfRows = translate(features, { scope: { RENT } });
const model = toOnnx(featuresOfRows, {
  income: column,
  city: spec('string', ['N']),
  member: spec('bool', ['N']),
});
const batch = { income: [3000, 0, 2800], city: ['Lyon', 'Paris', 'Nice'], member: [true, true, false] };
console.log(await model.run(batch));

// %% [markdown]
// `verify` calls the original on each row, and compares.

// %%
console.log(`${await verify(featuresOfRows, model, { inputs: batch })}`);

// %% [markdown]
// [Translation](../../docs/translation.md) states what is supported, and how `translateFile` takes the signature from the types.
