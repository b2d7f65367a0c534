/** A quick sample of the search that `npm run probe-optimizer` makes. */
import { expect, it } from 'vitest';
import { GENERATORS } from './index.js';
import { draw, ourFaults } from './trial.js';

it.each(Object.keys(GENERATORS))('%s spoils no route', async (name) => {
  let drawn;
  for (let seed = 0; !drawn && seed < 20; seed++) drawn = await draw(name, seed);
  expect(await ourFaults(drawn)).toEqual([]);
});

// On these graphs the optimiser kills the process, unless the pattern is broken.
it.each([
  ['MatmulBNFusion', 20027, 'a Reshape that is an output'],
  ['GemmTransposeFusion', 20015, 'a Gemm that is an output'],
  ['QDQPropagationTransformer', 20034, 'a move that a subgraph reads'],
])('%s %i, with %s, runs on every route', async (name, seed) => {
  expect(await ourFaults(await draw(name, seed))).toEqual([]);
});
