/** A transformation is an interpreter. This one is a small forward-mode derivative, whose rules are written with `nx`. */
import { expect, it } from 'vitest';
import { NDArray, nx, spec, toOnnx } from '../../src/index.js';
import { activeRecorder, dispatch, withInterpreter } from '../../src/trace/index.js';
import { expectClose, runOnce } from '../support/check.js';

const RULES = {
  Add: (_, [da, db]) => da.add(db),
  Mul: ([a, b], [da, db]) => da.mul(b).add(a.mul(db)),
  Sin: ([a], [da]) => nx.cos(a).mul(da),
  Cos: ([a], [da]) => nx.sin(a).mul(-1).mul(da),
};

const derivative = (fn) => (x) => {
  const tangents = new Map([[x.handle, nx.array(1)]]);
  const differentiating = (call) => {
    const results = dispatch(call);
    const slopes = call.inputs.map((input) => tangents.get(input) ?? nx.array(0));
    const primals = call.inputs.map((input) => new NDArray(input));
    tangents.set(results[0], RULES[call.schema.op](primals, slopes));
    return results;
  };
  return tangents.get(withInterpreter(differentiating, () => fn(x)).handle);
};

const f = (x) => nx.sin(x).mul(x);
const points = [0.5, -2, 3];

it.each([
  ['one', derivative(f), (x) => Math.sin(x) + x * Math.cos(x)],
  ['two', derivative(derivative(f)), (x) => 2 * Math.cos(x) - x * Math.sin(x)],
])('stacks %s on evaluating and on recording', async (_, fn, exact) => {
  expectClose(fn(nx.array(points)), points.map(exact));
  const [compiled] = await runOnce(toOnnx(fn, [spec('float32', ['N'])]), [points]);
  expectClose(compiled, points.map(exact));
});

it('is left behind by a throw, and hides no trace', () => {
  const refusing = () => {
    throw new Error('refused');
  };
  expect(() => withInterpreter(refusing, () => nx.sin([1]))).toThrow('refused');
  expect(nx.sin([0]).toArray()).toEqual([0]);
  toOnnx(
    (x) => {
      expect(withInterpreter(refusing, activeRecorder)).toBe(activeRecorder());
      return x;
    },
    [spec('float32', [1])],
  );
});
