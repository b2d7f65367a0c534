import { expect, it } from 'vitest';
import { nx, op } from '../../src/index.js';

it('reads an empty int64 tensor as numbers', () => {
  expect(op.OneHot(nx.zeros([3, 0], 'int64'), 4, [0, 1]).shape).toEqual([3, 0, 4]);
});
