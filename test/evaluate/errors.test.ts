import { expect, it } from 'vitest';
import {
  ArgumentError,
  DTypeError,
  IndexError,
  LimitError,
  RunError,
  ShapeError,
  Tensor,
} from '../../src/ir/index.js';
import { draws, ints, run, scalar, tensor } from './harness.js';

const x = tensor('float32', [1, 2, 3]);
const empty = tensor('float32', []);
const column = draws(0).floats([40_000, 1]);
const row = column.reshaped([1, 40_000]);
const float8 = new Tensor('float8e5m2', [2], new Uint8Array(2));
const int4 = new Tensor('int4', [2], new Uint8Array(1));
const text = tensor('string', ['a']);

it.each([
  ['Gather', IndexError, [x, ints([3])]],
  ['GatherElements', IndexError, [x, ints([-4])]],
  ['ScatterND', IndexError, [x, tensor('int64', [3], [1, 1]), tensor('float32', [1])]],
  ['Compress', IndexError, [x, tensor('bool', [0, 0, 0, 1])]],
  ['OneHotEncoder', IndexError, [ints([5])], { cats_int64s: [1], zeros: 0 }],
  ['ArgMax', ShapeError, [empty]],
  ['TopK', ShapeError, [x, ints([4])]],
  ['Pad', ShapeError, [empty, ints([1, 1])], { mode: 'edge' }],
  ['Add', LimitError, [column, row]],
  ['MatMul', LimitError, [column, row]],
  ['ConstantOfShape', LimitError, [ints([1e6, 1e6])]],
  ['Expand', LimitError, [text, ints([1e8])]],
  ['Range', LimitError, [0, 1e15, 1].map((n) => scalar('int64', n))],
  ['Pad', LimitError, [x, ints([0, 1e12])]],
  ['Tile', LimitError, [x, ints([1e12])]],
  ['Resize', LimitError, [x, undefined, undefined, ints([1e12])], { mode: 'linear' }],
  ['Add', DTypeError, [x, ints([1])]],
  ['Add', DTypeError, [text, text]],
  ['Exp', DTypeError, [ints([1])]],
  ['Neg', DTypeError, [float8]],
  ['Concat', DTypeError, [int4, int4], { axis: 0 }],
  ['Cast', DTypeError, [x], { to: 'float8e5m2' }],
  ['Cast', DTypeError, [x], { to: 'complex64' }],
  ['Add', ArgumentError, [x]],
  ['BitShift', ArgumentError, [ints([1]), ints([1])], { direction: 'UP' }],
  ['Bernoulli', RunError, [x]],
  ['Dropout', RunError, [x, scalar('float32', 0.5), scalar('bool', 1)]],
])('%s refuses bad input with a typed error (%#)', (name, type, inputs, attributes) => {
  expect(() => run(name, inputs, attributes)).toThrow(type);
});

it.each(['Softmax', 'Transpose', 'Exp', 'Trilu'])('%s does no work for a long, empty array', (name) => {
  expect(run(name, [tensor('float32', [], [1e15, 0])]).size).toBe(0);
});
