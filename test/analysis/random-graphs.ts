/** Seeded graphs of the operators that the analyses know, with the tensor that each value takes. */
import { evaluateGraph, seededRandom } from '../../src/evaluate/index.js';
import { integerRange, isBigInt, isFloat, range, Tensor, tensorType } from '../../src/ir/index.js';
import { record } from '../emit/targets/onnxruntime/harness.js';

export const INTEGERS = ['int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'uint32', 'uint64'];
export const FLOATS = ['float16', 'float32', 'float64'];

export function chooser(seed) {
  const next = seededRandom(seed);
  const int = (low, high) => low + Math.floor(next() * (high - low + 1));
  return { int, pick: (items) => items[int(0, items.length - 1)], flag: () => int(0, 1) };
}

/** The value that `build(b, ...inputs)` gives, for inputs of these types. A name in a shape is an unknown size. */
export function valueOf(build, ...types) {
  const inputsOf = (b) => types.map(([dtype, shape = ['N']]) => b.input(tensorType(dtype, shape)));
  return record((b) => build(b, ...inputsOf(b)), []).graph.outputs[0];
}

/** The tensor that each value of a graph takes, by the reference kernels. */
export function tensorsOf(graph, inputs) {
  const tensors = new Map(graph.inputs.map((value, i) => [value, inputs[i]]));
  for (const value of graph.initializers) tensors.set(value, value.constant);
  evaluateGraph(graph, inputs, {
    onNode: (node, results) => node.outputs.forEach((value, i) => tensors.set(value, results[i])),
  });
  return tensors;
}

/** The elements of a tensor as text, in which -0 shows. */
export const show = (tensor) => `[${Array.from(tensor.values(), (x) => (Object.is(x, -0) ? '-0' : x))}]`;

/** How a value was computed, for the message of a failure. */
export function explain(value, tensors) {
  const { producer, dtype } = value;
  if (!producer) return `${value.constant ? 'constant' : 'input'} ${dtype}${show(tensors.get(value))}`;
  return `${producer.opType}(${producer.inputs.map((input) => input && explain(input, tensors)).join(', ')})`;
}

// The least and greatest of each float type are here, so that casts and products underflow and overflow.
const FLOAT_CORNERS = [
  0,
  0,
  0.25,
  0.5,
  1,
  1,
  2,
  1000,
  6e-8,
  65504,
  1e-45,
  3e38,
  5e-324,
  1.7e308,
  Infinity,
  Infinity,
  NaN,
];

/** Draws a few elements that lie close together or at the corners of a type. */
function palette(r, dtype) {
  const count = r.int(1, 4);
  if (dtype === 'bool') return range(count).map(r.flag);
  if (isFloat(dtype)) {
    const signs = r.pick([[1], [1], [-1], [1, -1], [1, -1]]);
    // Infinities cancel, and tiny numbers round to -0, only now and then; no NaN or -0 beside them must hide it.
    const sizes = r.pick([FLOAT_CORNERS, FLOAT_CORNERS, [Infinity], [6e-8, 1e-45, 1e-300]]);
    return range(count).map(() => r.pick(signs) * r.pick(sizes));
  }
  const [least, greatest] = integerRange(dtype);
  const corners = [least, greatest, greatest / 2n, least / 2n, 2n ** 31n, 2n ** 53n, -(2n ** 53n)];
  const centres = r.pick([[0n], [0n], [6n], [-6n], [r.pick(corners)], [r.pick(corners)], [0n, ...corners]]);
  return range(count).map(() => {
    const near = r.pick(centres) + BigInt(r.int(-5, 5));
    const element = near < least ? least : near > greatest ? greatest : near;
    return isBigInt(dtype) ? element : Number(element);
  });
}

/** Builds nested calls. Each operand is a vector of `length` elements, so that any two fit together. */
class Draft {
  inputs = [];
  depth = 0;

  constructor(b, r, operators) {
    Object.assign(this, {
      b,
      r,
      operators,
      length: r.pick([0, 1, 2, 12, 12, 12, 12, 12]),
      dynamic: r.flag(),
    });
  }

  op = (...call) => this.b.op(...call);
  vector = (dtype, element) => Tensor.of(dtype, [this.length], range(this.length).map(element));
  indices = (count) => this.input(this.vector('int64', () => this.r.int(0, count - 1)));

  input(tensor) {
    this.inputs.push(tensor);
    return this.b.input(
      tensorType(
        tensor.dtype,
        tensor.shape.map((size) => (this.dynamic ? null : size)),
      ),
    );
  }

  /** Values that only the run knows, yet that are proved to be among `items`. */
  among(dtype, items) {
    return this.op('Gather', [Tensor.of(dtype, [items.length], items), this.indices(items.length)]);
  }

  /** An input, a constant, or an input narrowed so that something can be proved of it. */
  leaf(dtype) {
    const { r } = this;
    const items = palette(r, dtype);
    const free = () => this.input(this.vector(dtype, () => palette(r, dtype)[0]));
    const limited = (opType, x) => this.op(opType, [x, Tensor.scalar(dtype, r.pick(items))]);
    return r.pick([
      free,
      () => this.b.constant(this.vector(dtype, () => r.pick(items))),
      () => limited('Min', limited('Max', free())),
      ...range(5).map(() => () => this.among(dtype, items)),
    ])();
  }

  operand(dtype) {
    if (this.depth > 2 || dtype === 'bool' || this.r.int(0, 2) > 0) return this.leaf(dtype);
    const opType = this.r.pick(Object.keys(this.operators));
    const [result] = this.call(opType, dtype);
    // Gather passes on every fact, and brings the result back to the common length.
    const size = tensorsOf(this.b.graph, this.inputs).get(result).size;
    if (size === 0) return this.leaf(dtype);
    const vector = this.op('Gather', [this.op('Reshape', [result, [-1]]), this.indices(size)]);
    return vector.dtype === dtype ? vector : this.op('Cast', [vector], { to: dtype });
  }

  /** One element of an operand. */
  scalar(dtype) {
    return this.length
      ? this.op('Gather', [this.operand(dtype), 0])
      : this.input(Tensor.scalar(dtype, palette(this.r, dtype)[0]));
  }

  /** An operand as a matrix of one or two columns. */
  matrix(dtype) {
    const columns = this.length % 2 ? 1 : 2;
    return this.op('Reshape', [this.operand(dtype), [this.length / columns, columns]], { allowzero: 1 });
  }

  call(opType, dtype) {
    this.depth++;
    const [inputs, attributes, outputs] = this.operators[opType](this, dtype);
    this.depth--;
    return this.b.opMulti(opType, inputs, attributes, outputs);
  }
}

// Each maker gives the inputs of one call, then any attributes and the number of outputs.
const each = (names, make) => Object.fromEntries(names.split(' ').map((name) => [name, make]));
const unary = (g, dtype) => [[g.operand(dtype)]];
const variadic = (g, dtype) => [range(g.r.int(1, 3)).map(() => g.operand(dtype))];
function binary(g, dtype) {
  const x = g.operand(dtype);
  return [[x, g.r.int(0, 7) ? g.operand(dtype) : x]];
}
const optional = (g, make) => (g.r.int(0, 2) ? make() : undefined);

/** These copy elements, whatever their type. */
// prettier-ignore
const MOVERS = {
  ...each('Identity Flatten Transpose', (g, dtype) => [[g.matrix(dtype)]]),
  ...each('Max Min', variadic),
  Clip: (g, dtype) => [[g.operand(dtype), optional(g, () => g.scalar(dtype)), optional(g, () => g.scalar(dtype))]],
  Compress: (g, dtype) => [[g.operand(dtype), g.operand('bool')]],
  Concat: (g, dtype) => [...variadic(g, dtype), { axis: 0 }],
  Expand: (g, dtype) => [[g.operand(dtype), [2, 1]]],
  ...each('Gather GatherElements', (g, dtype) => [[g.operand(dtype), g.indices(g.length)]]),
  GatherND: (g, dtype) => [[g.operand(dtype), g.op('Unsqueeze', [g.indices(g.length), [1]])]],
  Reshape: (g, dtype) => [[g.matrix(dtype), [-1]]],
  Slice: (g, dtype) => [[g.operand(dtype), [g.r.int(-3, 3)], [g.r.pick([-20, 20])], [0], [g.r.pick([1, 2, -1])]]],
  Split: (g, dtype) => [[g.operand(dtype), [g.length >> 1, g.length - (g.length >> 1)]], {}, 2],
  Squeeze: (g, dtype) => [[g.op('Unsqueeze', [g.operand(dtype), [0]]), [0]]],
  Tile: (g, dtype) => [[g.operand(dtype), [g.r.int(0, 2)]]],
  TopK: (g, dtype) => [[g.operand(dtype), [g.r.int(0, g.length)]], { largest: g.r.flag() }, 2],
  Unique: (g, dtype) => [[g.operand(dtype)], { sorted: g.r.flag() }, 4],
  Unsqueeze: (g, dtype) => [[g.operand(dtype), [0]]],
  Where: (g, dtype) => [[g.operand('bool'), g.operand(dtype), g.operand(dtype)]],
};

// prettier-ignore
const NUMERIC = {
  ...MOVERS,
  ...each('Abs Neg Sign', unary),
  ...each('Add Sub Mul Div', binary),
  Cast: (g, dtype) => [[g.leaf(g.r.pick(g.r.pick([['bool', ...INTEGERS], isFloat(dtype) ? FLOATS : INTEGERS, FLOATS])))], { to: dtype }],
  ReduceSum: (g, dtype) => [
    g.r.int(0, 4) ? [g.matrix(dtype), g.r.pick([undefined, [0], [-1], [0, 1]])] : [g.scalar(dtype)],
    { keepdims: g.r.flag(), noop_with_empty_axes: g.r.flag() },
  ],
};

function rangeCall(g, dtype) {
  const centre = dtype.startsWith('u') ? 9 : 0;
  const among = (draw) =>
    g.op('Gather', [Tensor.of(dtype, [2], [draw(), draw()]), g.input(Tensor.scalar('int64', g.r.flag()))]);
  const end = () => centre + g.r.int(-9, 9);
  return [[among(end), among(end), among(() => g.r.pick(centre ? [1, 2] : [1, 1, 3, -1, -2]))]];
}

/** Lists of sizes, and lists that only resemble them. */
function sizes(g) {
  // Only the run knows how many elements are kept, so the shape is no constant.
  const kept = g.op('Compress', [g.operand('int8'), g.operand('bool')]);
  const shape = g.op('Shape', [g.op('Expand', [kept, [9, 1]])]);
  return g.r.pick([
    () => shape,
    () => g.op('Gather', [shape, g.r.pick([[1], [1, 0], range(15).fill(0)])]),
    () => g.op('Concat', [shape, [g.r.pick([1, 0, -1, 2 ** 40])]], { axis: 0 }),
    () => g.operand('int64'),
  ])();
}

// prettier-ignore
export const INTEGER_OPERATORS = {
  ...NUMERIC,
  ...each('ArgMax ArgMin', (g, dtype) => [[g.op('Pad', [g.operand(dtype), [0, 1]])]]),
  ...each('NonZero Shape Size', (g, dtype) => [[g.r.flag() ? g.matrix(dtype) : g.operand(dtype)]]),
  BitwiseAnd: binary,
  CumSum: (g, dtype) => [[g.operand(dtype), 0], { exclusive: g.r.flag(), reverse: g.r.flag() }],
  Mod: (g, dtype) => [...binary(g, dtype), { fmod: g.r.flag() }],
  Pad: (g, dtype) => [[g.operand(dtype), [1, 2], optional(g, () => g.scalar(dtype)), optional(g, () => [0])], { mode: g.length ? g.r.pick(['constant', 'constant', 'edge', 'wrap']) : 'constant' }],
  Range: rangeCall,
  ReduceProd: (g) => [[sizes(g)]],
};

export const FLOAT_OPERATORS = {
  ...NUMERIC,
  ...each('Ceil Cos Cosh Exp Floor Log Round Sqrt', unary),
  Sum: variadic,
};

/** A graph that ends in `opType`, on operands made by any of `operators`. Gives its results, and every value's tensor. */
export function randomGraph(operators, opType, dtype, seed) {
  let draft, results;
  const { graph } = record((b) => {
    draft = new Draft(b, chooser(seed), operators);
    return (results = draft.call(opType, dtype));
  }, []);
  return { results, tensors: tensorsOf(graph, draft.inputs) };
}
