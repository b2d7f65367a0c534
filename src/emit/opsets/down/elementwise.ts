/** Casts, constants, comparisons and bits. */
import {
  ELEMENTS,
  integerRange,
  isInteger,
  OpsetError,
  range,
  Tensor,
  type OpName,
  type Value,
} from '../../../ir/index.js';
import { operatorsIn, type ByOperator } from '../../../ops/index.js';
import { inputsOf, type Builder, type Rule } from '../../../rewrite/index.js';
import { before, decomposed } from '../adapter.js';
import { typeOf } from '../build.js';

/** Each bitwise operator on numbers, and the operator that does its work on bools. */
const BITWISE: ByOperator<readonly [(a: number, b: number) => number, OpName]> = {
  BitwiseAnd: [(a, b) => a & b, 'And'],
  BitwiseOr: [(a, b) => a | b, 'Or'],
  BitwiseXor: [(a, b) => a ^ b, 'Xor'],
};

/** Looks each pair of hexadecimal digits up in a table. CumSum joins them, as it is exact where ReduceSum rounds. */
function bitwiseByDigits(b: Builder, opType: OpName, x: Value, y: Value): Value {
  const shifts = range(ELEMENTS[typeOf(x)].bits / 4).map((i) => 4 * i);
  const [high, low] = [x, y].map((operand) => {
    const column = b.op('Unsqueeze', [b.cast(operand, 'uint64'), [-1]]);
    return b.cast(b.op('Mod', [b.op('BitShift', [column, shifts], { direction: 'RIGHT' }), 16]), 'int64');
  });
  const table = Tensor.ints(range(256).map((pair) => BITWISE[opType]![0](pair >> 4, pair & 15)));
  const digits = b.op('Gather', [table, b.op('Add', [b.op('Mul', [high, 16]), low])]);
  const terms = b.op('Mul', [digits, shifts.map((shift) => 1n << BigInt(shift))]);
  return b.cast(b.op('Gather', [b.op('CumSum', [terms, -1]), -1], { axis: -1 }), x.dtype);
}

/** Numbers that are equal where the strings are. */
function stringCodes(b: Builder, x: Value, y: Value): Value[] {
  // The extra string keeps Unique's input from being empty.
  const all = b.op('Concat', [b.flatten(x), b.flatten(y), Tensor.of('string', [1], [''])], { axis: 0 });
  const [, , codes] = b.opMulti('Unique', [all], { sorted: 0 }, 3);
  const middle = b.join(b.op('Size', [x]));
  return [
    b.reshape(b.op('Slice', [codes, [0], middle]), b.op('Shape', [x])),
    b.reshape(b.op('Slice', [codes, middle, [-1]]), b.op('Shape', [y])),
  ];
}

export const elementwiseRules: readonly Rule[] = [
  before(
    13,
    ['Cast'],
    'A file cannot hold bfloat16 weights, so they are stored as they are used.',
    (node, b) => {
      const stored = node.inputs[0]!.constant;
      return stored?.dtype === 'bfloat16'
        ? b.constant(b.compute('Cast', [stored], { to: node.outputs[0].dtype }))
        : undefined;
    },
  ),

  before(
    12,
    ['Constant'],
    'Its "value_*" attributes came with opset 12.',
    ({ outputs: [{ constant }] }, b) => {
      return constant && b.constant(constant);
    },
  ),

  decomposed(15, ['CastLike'], (node, b) => b.op('Cast', [node.inputs[0]], { to: typeOf(node.inputs[1]!) })),

  decomposed(26, ['BitCast'], ({ inputs: [x], outputs: [y] }, b) => {
    const [from, to] = [typeOf(x!), typeOf(y)];
    if (from === to || (isInteger(to) && (isInteger(from) || from === 'bool'))) return b.cast(x!, to);
    throw new OpsetError(`reading the bits of ${from} as ${to} needs opset 26.`);
  }),

  // Negating the opposite comparison would be wrong for NaN.
  decomposed(12, ['GreaterOrEqual', 'LessOrEqual'], ({ opType, inputs }, b) =>
    b.op('Or', [b.op(opType === 'LessOrEqual' ? 'Less' : 'Greater', inputs), b.op('Equal', inputs)]),
  ),

  before(19, ['Equal'], 'It compares strings since opset 19.', (node, b) => {
    const [x, y] = inputsOf(node);
    return x.dtype === 'string' ? b.op('Equal', stringCodes(b, x, y)) : undefined;
  }),

  decomposed(18, ['BitwiseNot'], (node, b) => {
    const [x] = inputsOf(node);
    if (typeOf(x) === 'bool') return b.op('Not', [x]);
    const [least, greatest] = integerRange(x.dtype);
    return b.op('Sub', [least + greatest, x]);
  }),

  decomposed(18, operatorsIn(BITWISE), (node, b) => {
    const [x, y] = inputsOf(node);
    if (x.dtype === 'bool') return b.op(BITWISE[node.opType]![1], [x, y]);
    return bitwiseByDigits(b, node.opType, x, y);
  }),

  before(
    18,
    ['OptionalHasElement', 'OptionalGetElement'],
    'They take plain values since opset 18.',
    (node, b) => {
      const [x] = node.inputs;
      if (x && (!x.type || x.type.kind === 'optional')) return undefined;
      return node.is('OptionalGetElement') ? x : b.constant(Tensor.scalar('bool', x !== undefined));
    },
  ),
];
