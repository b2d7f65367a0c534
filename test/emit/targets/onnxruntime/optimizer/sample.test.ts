/** A quick sample of the search that `npm run probe-optimizer` makes. */
import { expect, it } from 'vitest';
import { GENERATORS } from './index.js';
import { draw, ourFaults } from './trial.js';

it.each(Object.keys(GENERATORS))('%s spoils no route', async (name) => {
  let drawn;
  for (let seed = 0; !drawn && seed < 20; seed++) drawn = await draw(name, seed);
  expect(await ourFaults(drawn)).toEqual([]);
});
