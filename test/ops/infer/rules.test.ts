import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  DTypeError,
  formatType,
  IndexError,
  OnnxArrayError,
  range,
  ShapeError,
  Tensor,
  type Dim,
} from '../../../src/ir/index.js';
import {
  inferOutputs,
  ML_DOMAIN,
  operatorNames,
  schemaAt,
  schemaVersions,
  toAttributes,
  type Operand,
} from '../../../src/ops/index.js';
import { ruleFor } from '../../../src/ops/infer/rules.js';
import { graphOf, type } from '../models.js';
import { int, reseed } from './random-calls.js';

/** A type, an int64 list or scalar with what is known of it, or a tensor. */
type Input = string | Dim[] | { scalar: Dim } | Tensor | undefined;

function operand(input: Input): Operand | undefined {
  if (input === undefined || input instanceof Tensor) return input;
  if (typeof input === 'string') return { type: type(input) };
  if (!Array.isArray(input)) return { type: type('int64[]'), symbolic: [input.scalar] };
  return { type: type(`int64[${input.length}]`), symbolic: input };
}

/** `op` is `Name`, `Name-opset` or `ml:Name`. */
function infer(op: string, inputs: Input[], attributes = {}, outputs = 1) {
  const [, ml, name, opset = 27] = /^(ml:)?(\w+)(?:-(\d+))?$/.exec(op)!;
  const schema = schemaAt(ml ? ML_DOMAIN : '', name, Number(opset))!;
  return inferOutputs(schema, inputs.map(operand), toAttributes(schema, attributes), outputs);
}

const END = 2 ** 63;
const f = (dims: string) => `float32[${dims}]`;
const one = (scalar: Dim) => ({ scalar });

describe('result types', () => {
  // prettier-ignore
  it.each<[string, Input[], object, string]>([
    ['Reshape', [f('N,4'), [-1, 2, 2]], {}, f('N,2,2')],
    ['Reshape', [f('N,4'), ['N', -1]], {}, f('N,4')],
    ['Reshape', [f('?,2,3'), [0, -1]], {}, f('?,6')],
    ['Reshape', [f('N,4'), [2, 'N', 2]], {}, f('2,N,2')],
    ['Reshape', [f('N,4'), [-1]], {}, f('?')],
    ['Reshape', [f('N,M'), ['M', 'N']], {}, f('?,?')],
    ['Reshape', [f('N,M'), ['M', 'N']], { allowzero: 1 }, f('M,N')],
    ['Reshape', [f('0,5'), [5, 0]], { allowzero: 1 }, f('5,0')],
    ['Reshape', [f('...'), 'int64[3]'], {}, f('?,?,?')],
    ['Reshape', [f('2'), 'int64[2000000000]'], {}, f('...')],
    ['Reshape-1', [f('2,6')], { shape: [3, -1] }, f('3,4')],
    ['Flatten', [f('N,2,3')], {}, f('N,6')],
    ['Squeeze', [f('N,1')], {}, f('...')],
    ['Squeeze', [f('N,1,3'), 'int64[1]'], {}, f('?,?')],
    ['Unsqueeze', [f('N'), 'int64[2]'], {}, f('?,?,?')],
    ['Expand', [f('1,3'), ['N', 1]], {}, f('N,3')],
    ['Expand', [f('M'), ['N']], {}, f('?')],
    ['ConstantOfShape', [['N', 2]], {}, f('N,2')],
    ['Range', [one(0), one('N'), one(1)], {}, 'int64[N]'],
    ['Range', [one(1), one('N'), one(1)], {}, 'int64[?]'],
    ['Range', [2n ** 60n, 2n ** 60n + 3n, 1n].map((n) => Tensor.scalar('int64', n)), {}, 'int64[3]'],
    ['Tile', [f('N,M,2'), [1, 2, 3]], {}, f('N,?,6')],
    ['TopK', [f('3,N'), ['N']], {}, f('3,N')],
    ['Slice', [f('N'), [0], [END]], {}, f('N')],
    ['Slice', [f('N'), [0], ['N']], {}, f('N')],
    ['Slice', [f('N'), [-1], [-END], [0], [-1]], {}, f('N')],
    ['Slice', [f('N'), [0], [1]], {}, f('?')],
    ['Slice', [f('N,5'), 'int64[1]', 'int64[1]', [1]], {}, f('N,?')],
    ['Concat', [f('N,2'), f('0,?')], { axis: 0 }, f('N,2')],
    ['Concat-1', [f('N,2'), f('N,3')], {}, f('N,5')],
    ['Pad', [f('N,M'), [0, 1, 0, 0]], {}, f('N,?')],
    ['Pad-1', [f('2')], { paddings: [1, 2] }, f('5')],
    ['ReduceSum', [f('N,2,3'), 'int64[1]'], { keepdims: 0 }, f('?,?')],
    ['ReduceSum', [f('...')], { keepdims: 0 }, f('')],
    ['Add-6', [f('2,3,4'), f('3')], { broadcast: 1, axis: 1 }, f('2,3,4')],
    ['Cast-1', [f('N')], { to: 'DOUBLE' }, 'float64[N]'],
    ['Dropout-7', [f('N')], {}, `${f('N')} ${f('N')}`],
    ['Dropout', [f('N')], {}, `${f('N')} bool[N]`],
    ['Upsample-1', [f('N,3,2,2')], { height_scale: 2, width_scale: 3 }, f('N,3,4,6')],
    ['Conv', [f('N,3,H,W'), f('8,3,3,3')], { pads: [1, 1, 1, 1] }, f('N,8,H,W')],
    ['MaxPool', [f('N,1,8')], { kernel_shape: [4], dilations: [2], auto_pad: 'SAME_UPPER' }, f('N,1,?')],
    ['MaxPool', [f('N,1,8')], { kernel_shape: [4], auto_pad: 'SAME_UPPER' }, f('N,1,8')],
    ['LSTM', [f('N,T,3'), f('1,8,3'), f('1,8,2')], { layout: 1 }, `${f('N,T,1,2')} ${f('N,1,2')}`],
    ['Einsum', [f('N,1'), f('M,4')], { equation: 'ij,kj->ikj' }, f('N,M,4')],
    ['Einsum', [f('...'), f('3')], { equation: '...i,i' }, f('...')],
    ['Attention', [f('B,S,8'), f('B,T,4'), f('B,T,6')], { q_num_heads: 4, kv_num_heads: 2 }, f('B,S,12')],
    ['QuantizeLinear', [f('N'), f('')], {}, 'uint8[N]'],
    ['DequantizeLinear', ['int8[N]', 'float16[]'], {}, 'float16[N]'],
    ['SequenceConstruct', [f('N,2'), f('N,3')], {}, `sequence(${f('N,?')})`],
    ['SplitToSequence', [f('N,6'), one(2)], { axis: 1 }, `sequence(${f('N,2')})`],
    ['ConcatFromSequence', [`sequence(${f('N,2')})`], { axis: -1, new_axis: 1 }, f('N,2,?')],
    ['OptionalGetElement', [`optional(${f('N')})`], {}, f('N')],
    ['ml:ZipMap', [f('N,2')], { classlabels_strings: ['a', 'b'] }, `sequence(map(string, ${f('...')}))`],
  ])('%s of %j with %j', (op, inputs, attributes, expected) => {
    const facts = infer(op, inputs, attributes, expected.split(/(?<!,) /).length);
    expect(facts.map((fact) => formatType(fact.type)).join(' ')).toBe(expected);
  });
});

describe('shape arithmetic', () => {
  // prettier-ignore
  it.each<[string, Input[], object, Dim[] | undefined]>([
    ['Shape', [f('N,?,4')], { start: -2 }, [null, 4]],
    ['Size', [f('N,1')], {}, ['N']],
    ['Gather', [['N', 4], one(-2)], {}, ['N']],
    ['Slice', [['N', 'M', 4], [-1], [0], [0], [-1]], {}, [4, 'M']],
    ['Concat', [['N'], 'int64[1]', [2]], { axis: 0 }, ['N', null, 2]],
    ['Unsqueeze', [one('N'), [0]], {}, ['N']],
    ['Squeeze', [['N'], [0]], {}, ['N']],
    ['Reshape', [one('N'), [-1]], {}, ['N']],
    ['Reshape', [['N', 2], [1, 2]], {}, undefined],
    ['Cast', [['N', 2 ** 31]], { to: 'int32' }, ['N', null]],
    ['Cast', [['N', 2]], { to: 'int16' }, [null, 2]],
    ['Cast', [['N']], { to: 'float32' }, undefined],
    ['Mul', [['N', 'N', 'N', 3], [1, 0, 2, 2]], {}, ['N', 0, null, 6]],
    ['Sub', [['N', 'N', null], ['N', 0, null]], {}, [0, 'N', null]],
    ['Sub', [Tensor.ints([2n ** 60n + 1n]), Tensor.ints([2n ** 60n])], {}, [null]],
    ['Add', [Tensor.of('int32', [1], [2 ** 31 - 1]), Tensor.of('int32', [1], [1])], {}, [null]],
    ['Div', [['N', -7, 1, 'N'], [1, 2, 0, 'N']], {}, ['N', -3, null, null]],
    ['Max', [['N', 'N'], [0, 1]], {}, ['N', null]],
    ['Equal', [['N', 'N', 'N'], [-1, 0, 'N']], {}, [0, null, 1]],
    ['ReduceProd', [['N', 1]], {}, ['N']],
  ])('%s, case %#', (op, inputs, attributes, expected) => {
    expect(infer(op, inputs, attributes)[0].symbolic).toEqual(expected);
  });
});

describe('refusals', () => {
  // prettier-ignore
  it.each<[string, Input[], object, typeof OnnxArrayError, string]>([
    ['MatMul', [f('N,3'), f('4,2')], {}, ShapeError, 'float32[N,3] and float32[4,2] do not fit: the inner sizes are 3 and 4.'],
    ['MatMul', [f(''), f('2')], {}, ShapeError, 'Multiply by it instead.'],
    ['Reshape', [f('2,3'), [4, 2]], {}, ShapeError, 'float32[2,3] cannot take the shape [4,2]: it has 6 elements, not 8.'],
    ['Reshape', [f('2,3'), [4, -1]], {}, ShapeError, 'do not divide evenly'],
    ['Reshape', [f('2,3'), [-1, -1]], {}, ShapeError, 'only one size may be -1'],
    ['Reshape', [f('0,3'), [0, -1]], { allowzero: 1 }, ShapeError, '-1 could be anything'],
    ['Gather', [f('N,3'), [0, -4]], { axis: 1 }, IndexError, 'index -4 is out of range for axis 1, which has size 3.'],
    ['GatherND', [f('2,3'), Tensor.of('int64', [1, 2], [1, 3])], {}, IndexError, 'index 3 is out of range for axis 1'],
    ['Slice', [f('3'), [0], [1], [0], [0]], {}, IndexError, 'cannot be 0'],
    ['Concat', [f('2,3'), f('2,4')], { axis: 0 }, ShapeError, 'the sizes of axis 1 must be equal, but are 3 and 4'],
    ['Squeeze', [f('2,1'), [0]], {}, ShapeError, 'axis 0 has size 2'],
    ['Transpose', [f('2,3')], { perm: [0, 0] }, ShapeError, 'repeat an axis'],
    ['Expand', [f('2'), [3]], {}, ShapeError, 'float32[2] does not broadcast to [3]'],
    ['Split', [f('5'), [4]], {}, ShapeError, 'the parts add up to 4'],
    ['TopK', [f('3'), [4]], {}, ShapeError, 'k is 4, but axis 0 has only 3 elements'],
    ['ArgMax', [f('0')], {}, ShapeError, 'axis 0 is empty'],
    ['Softmax', [f('N,3')], { axis: 2 }, ShapeError, 'axis 2 is out of range for 2 dimensions'],
    ['ConstantOfShape', [[-1]], {}, ShapeError, 'a size cannot be -1'],
    ['Range', [one(0), one(3), one(0)], {}, ShapeError, 'the step is 0'],
    ['Conv', [f('N,3,8,8'), f('4,1,3,3')], {}, ShapeError, 'are 3 and 1'],
    ['Conv', [f('N,1,2'), f('4,1,3')], {}, ShapeError, 'a window of 3 does not fit in a size of 2'],
    ['Conv', [f('N,1,8'), f('4,1,3')], { auto_pad: 'same' }, ArgumentError, 'one of NOTSET, SAME_UPPER'],
    ['Einsum', [f('2,3'), f('4,2')], { equation: 'ij,jk' }, ShapeError, 'the sizes of "j" are 3 and 4'],
    ['Einsum', [f('2')], { equation: 'i->j' }, ArgumentError, '"j" is in the result and in no operand'],
    ['SequenceInsert', [`sequence(${f('2')})`, 'int64[2]'], {}, DTypeError, 'cannot hold both'],
  ])('%s, case %#', (op, inputs, attributes, kind, message) => {
    expect(() => infer(op, inputs, attributes)).toThrow(kind);
    expect(() => infer(op, inputs, attributes)).toThrow(message);
  });
});

describe.each(['', ML_DOMAIN, 'ai.onnx.preview', 'ai.onnx.preview.training'])('the domain "%s"', (domain) => {
  const names = operatorNames(domain);
  const any = <T>(...makers: (() => T)[]) => makers[int(0, makers.length - 1)]();
  const numbers = () => range(int(0, 4)).map(() => int(-2, 4));
  const anyInput = () =>
    any<Input>(
      () => undefined,
      () =>
        any(
          () => f('...'),
          () => `sequence(${f('2')})`,
          () => one(int(-1, 3)) as Input,
        ),
      () =>
        f(
          numbers()
            .map((size) => (size < 0 ? 'N' : size))
            .join(),
        ),
      () =>
        f(
          numbers()
            .map((size) => Math.abs(size))
            .join(),
        ),
      () => Tensor.ints(numbers()),
    );
  const anyValue: Record<string, () => unknown> = {
    int: () => int(-2, 4),
    ints: numbers,
    floats: numbers,
    tensor: () => Tensor.ints(numbers()),
    graph: () => graphOf((s) => range(int(0, 3)).map(() => s.input(f('2')))),
  };

  it('has a rule for every operator', () => {
    expect(names.length).toBeGreaterThan(0);
    expect(names.filter((name) => !ruleFor(domain, name))).toEqual([]);
  });

  it('meets nonsense with a typed error or a well-formed shape', () => {
    reseed(7);
    const faults = new Map<string, string>();
    for (const schema of names.flatMap((name) => schemaVersions(domain, name))) {
      for (let i = 0; i < Number(process.env.INFERENCE_CALLS ?? 30); i++) {
        const inputs = range(int(0, 9) === 0 ? int(0, 5) : schema.inputs.length)
          .map(anyInput)
          .map(operand);
        const chosen = [...schema.attributes].filter(([, { required }]) => required || int(0, 3) === 0);
        const plain = Object.fromEntries(chosen.map(([name, formal]) => [name, anyValue[formal.type]?.()]));
        const about = () =>
          `${inputs.map((input) => `${formatType(input?.type)}=${input?.constant?.numbers() ?? ''}`)} ${Object.entries(plain).join(' ')}`;
        try {
          for (const { type } of inferOutputs(schema, inputs, toAttributes(schema, plain), int(1, 3))) {
            const dims = (type && 'shape' in type && type.shape) || [];
            const sound = dims.every(
              (dim) =>
                dim === null ||
                typeof dim === 'string' ||
                (Number.isInteger(dim) && dim >= 0 && !Object.is(dim, -0)),
            );
            if (!sound) faults.set(schema.name, `${about()} gives ${dims}`);
          }
        } catch (error) {
          if (!(error instanceof OnnxArrayError)) faults.set(schema.name, `${about()} throws ${error}`);
        }
      }
    }
    expect([...faults].map(String)).toEqual([]);
  });
});
