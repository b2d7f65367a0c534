import { describe, expect, it } from 'vitest';
import * as lib from '../../src/index.js';

const { nx, spec, toOnnx } = lib;
const rows = spec('float32', ['N', 3]);
const trace = (fn) => () => toOnnx(fn, [rows]);

function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

describe('a fault gives a typed error in the words of the call', () => {
  const cyclic = [];
  cyclic.push(cyclic);
  it.each([
    [
      'ShapeError',
      /^nx\.add: float32\[N,3\] and float32\[4\] do not broadcast.*Reshape/,
      trace((x) => x.add([1, 2, 3, 4])),
    ],
    [
      'ShapeError',
      /^nx\.add: float32\[2\] and float32\[3\] do not broadcast/,
      () => nx.add([1, 2], [1, 2, 3]),
    ],
    [
      'ShapeError',
      /^nx\.matmul: float32\[N,3\] and float32\[4,2\] do not fit: the inner sizes are 3 and 4/,
      trace((x) => nx.matmul(x, nx.zeros([4, 2]))),
    ],
    [
      'ShapeError',
      /^nx\.std: axis 2 is out of range for float32\[N,3\]\. Use .* -2 to 1/,
      trace((x) => x.std(2)),
    ],
    ['ShapeError', /twice/, trace((x) => x.sum([0, -2]))],
    ['IndexError', /slice.*float32\[N,3\]/, trace((x) => x.slice(':, 3'))],
    ['IndexError', /slice/, trace((x) => x.slice('1:2:0'))],
    ['ShapeError', /^nx\.array: .*ragged: item \[1\] has 1 elements, not 2/, () => nx.array([[1, 2], [3]])],
    ['ShapeError', /ragged: item \[1\] is a list/, () => nx.array([1, [2]])],
    ['ArgumentError', /item \[0\]\[1\].*undefined/, () => nx.array([[1, undefined]])],
    ['LimitError', /nest at most/, () => nx.array(cyclic)],
    ['DTypeError', /^nx\.add\(uint8\[1\]\): 256 does not fit uint8/, () => nx.array([1], 'uint8').add(256)],
    ['DTypeError', /uint64 and int8/, () => nx.add(nx.array([1], 'uint64'), nx.array([1], 'int8'))],
    ['DTypeError', /"double" is not a dtype/, () => spec('double', [])],
    ['ShapeError', /-1 is not a dimension.*null/, () => spec('float32', [-1])],
    [
      'ArgumentError',
      /no option "keepDims"\. The options are: axis, keepdims/,
      trace((x) => x.sum({ keepDims: true })),
    ],
    ['ArgumentError', /^toOnnx: the signature must be/, () => toOnnx((x) => x)],
    ['ArgumentError', /takes 2 arguments, but the signature gives 1/, trace((x, y) => y.add(x))],
    ['ArgumentError', /returned undefined/, trace(() => {})],
    [
      'ArgumentError',
      /returned sequence\(float32\[N,3\]\).*ConcatFromSequence/,
      trace((x) => lib.op.SequenceConstruct(x, x)),
    ],
    ['TraceError', /promise/, trace(async (x) => x)],
    [
      'TraceError',
      /a traced array \(float32\[\]\) has no value yet\. Use .*nx\.where/,
      trace((x) => (x.sum() > 0 ? x : x.neg())),
    ],
    ['TraceError', /has no value yet/, trace((x) => x + 1)],
    ['TraceError', /has no value yet/, trace((x) => x.toArray())],
    ['DynamicShapeError', /x\.dim\(i\)/, trace((x) => x.div(x.size))],
    ['DTypeError', /x\.dim\(i\)/, trace((x) => x.div(x.shape[0]))],
    ['ArgumentError', /a\.add\(b\)/, () => nx.array([1, 2]) + 1],
  ])('%s %s', (name, message, call) => {
    const error = thrownBy(call);
    expect(error).toBeInstanceOf(lib[name]);
    expect(error).toBeInstanceOf(lib.OnnxArrayError);
    expect(error.message).toMatch(message);
    expect(error.stack.split('\n')[0]).toBe(`${name}: ${error.message}`);
  });

  it.each([11, 21])('gives the reason for a fault that only the run can find, at opset %i', async (opset) => {
    const model = toOnnx(nx.linalg.solve, [spec('float32', ['N', 'N']), spec('float32', ['M'])], { opset });
    await expect(model.run([nx.eye(2), [1, 2, 3]])).rejects.toThrow(
      /^Model\.run: nx\.linalg\.solve: .* must have a row for each row of float32\[N,N\]\.$/,
    );
  });

  it('refuses an array after its trace, and in another trace', () => {
    let leaked;
    toOnnx((x) => (leaked = x.neg()), [rows]);
    expect(() => leaked.add(1)).toThrow(
      /^nx\.add: a traced array \(float32\[N,3\]\) is used after its trace has ended/,
    );
    expect(trace((x) => x.add(leaked))).toThrow(lib.TraceError);
    expect(trace(() => leaked)).toThrow(lib.TraceError);
    expect(trace((x) => (toOnnx((y) => y.add(x), [rows]), x))).toThrow(lib.TraceError);
  });

  it('leaves no state behind after a throw inside a trace', () => {
    const compile = () => toOnnx((x) => x.add(1), [rows]).toBytes();
    const before = compile();
    const own = new Error('mine');
    const failing = (x) => {
      x.add(2);
      throw own;
    };
    expect(thrownBy(trace(failing))).toBe(own);
    expect(nx.random.uniform([2]).isTraced).toBe(false);
    expect(compile()).toEqual(before);
  });
});
