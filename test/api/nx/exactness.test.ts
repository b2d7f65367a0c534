import { expect, it } from 'vitest';
import { ArgumentError, nx, ShapeError } from '../../../src/index.js';
import { expectEverywhere } from '../../support/check.js';

const ids = nx.array([16777216, 16777217, 16777218], 'int64');
const times = nx.array([1.7e9, 1.7e9 + 1, 1.7e9 + 2], 'int64');

it.each([
  ['isin', (x) => nx.isin(x, [16777217]), ids, [false, true, false]],
  ['equal', (x) => x.eq([16777217]), ids, [false, true, false]],
  ['searchsorted', (x) => nx.searchsorted(x, [16777217]), ids, [1]],
  ['digitize', (x) => nx.digitize(x, [16777217]), ids, [0, 1, 1]],
  ['setdiff1d', (x) => nx.setdiff1d(x, [16777217]), ids, [16777216, 16777218]],
  ['trapezoid', (t) => nx.trapezoid([0, 1, 2], t), times, nx.array(2)],
  ['gradient', (t) => nx.gradient([0, 1, 2], t), times, nx.array([1, 1, 1])],
  ['interp', (t) => nx.interp(t.slice('1:2'), t, [0, 1, 2]), times, nx.array([1])],
])('%s keeps integers that float32 would merge', (_, fn, input, expected) =>
  expectEverywhere(fn, [input], expected),
);

it('finds a tiny number true everywhere, and correlates bool as bool', () => {
  expect([nx.any(1e-50).item(), nx.where(1e-50, 1, 0).item()]).toEqual([true, 1]);
  expect(nx.correlate([true, true, true], [true, true]).toArray()).toEqual([true, true]);
});

it('copies both parts of a complex array', () => {
  const part = Float32Array.of(1);
  const copy = nx.copy(nx.complex(nx.asarray(part), nx.asarray(part)));
  part[0] = 2;
  expect(copy.item()).toEqual([1, 1]);
});

it('refuses what NumPy refuses', () => {
  expect(() => nx.histogram([1e10, 1e10], 4)).toThrow(/too narrow/);
  expect(() => nx.searchsorted([3, 1, 2], 2.5, { sorter: [1] })).toThrow(ShapeError);
  expect(() => nx.interp(0, [0], [0], { period: 0 })).toThrow(ArgumentError);
});

it('multiplies repeated sizes exactly', () =>
  expectEverywhere(
    (x) => nx.prod(nx.stack(new Array(6).fill(x.dim(0)))),
    [nx.zeros([1001])],
    nx.array(1001n ** 6n),
  ));

it('reads any byte but 0 of a bool tensor as true', () => {
  expect(
    nx
      .array({ type: 'bool', dims: [2], data: Uint8Array.of(2, 0) })
      .sum()
      .item(),
  ).toBe(1n);
});
