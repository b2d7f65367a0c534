import { expect, it } from 'vitest';
import { nx, spec, toOnnx } from '../../src/index.js';

it('names the kit in an error that an operator or a method inside it raises', () => {
  expect(() => nx.nn.conv1d(nx.ones([1, 2, 5]), nx.ones([1, 3, 2]))).toThrow(/^nx\.nn\.conv1d\b/);
  expect(() => nx.nn.layerNorm([1, 2], { axis: 3 })).toThrow(/^nx\.nn\.layerNorm\b/);
  // The failed calls leave no trace on the next one.
  expect(() => nx.ones([2]).sum(3)).toThrow(/^nx\.sum\b/);
});

it('names the kit as the origin of its nodes', () => {
  const scaler = nx.tabular.fitStandardScaler([[1], [4]]);
  const origins: string[] = [];
  const noted = (x) => (origins.push(x.handle.producer.origin.call), x);
  toOnnx((x) => noted(noted(nx.nn.relu(noted(scaler.transform(x)))).exp()), [spec('float32', ['N', 1])]);
  expect(origins).toEqual(['StandardScaler.transform', 'nx.nn.relu', 'nx.exp']);
});
