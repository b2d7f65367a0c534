/** What a generator draws its graph with: random choices, and operators whose operands may come in disguise. */
import { isFloat, range, Tensor, tensorType, Value } from '../../../../../src/ir/index.js';
import { Recorder } from '../../../../../src/trace/index.js';
import { chooser } from '../random-calls.js';

export const FAR = 2n ** 63n - 1n;
const isStatic = ({ shape }) => shape?.every((dim) => typeof dim === 'number');
const isNumber = ({ dtype }) => isFloat(dtype) || dtype === 'int32' || dtype === 'int64';

function settledIf(b, x) {
  const [then_branch, else_branch] = range(2).map(() => {
    const side = new Recorder({ parent: b });
    side.output(side.op('Identity', [x]));
    return side.graph;
  });
  return b.op('If', [Tensor.scalar('bool', true)], { then_branch, else_branch });
}

function transposeTwice(b, x) {
  const perm = range(x.shape.length).reverse();
  return b.op('Transpose', [b.op('Transpose', [x], { perm })], { perm });
}

/** Nodes that change nothing, which either optimiser may remove and so complete a pattern. */
const IDLE = [
  (b, x) => b.op('Identity', [x]),
  (b, x) => b.op('Cast', [x], { to: x.dtype }),
  (b, x) => b.op('Reshape', [x, b.op('Shape', [x])]),
  (b, x) => isStatic(x) && !x.shape.includes(0) && b.op('Reshape', [x, Tensor.ints(x.shape)]),
  (b, x) => x.shape?.length > 0 && b.op('Expand', [x, [1]]),
  (b, x) => x.shape?.length > 0 && b.op('Slice', [x, [0], [FAR], [0]]),
  (b, x) => x.shape?.length > 1 && transposeTwice(b, x),
  (b, x) => x.shape?.length > 1 && b.op('Transpose', [x], { perm: range(x.shape.length) }),
  (b, x) => x.shape && b.op('Squeeze', [b.op('Unsqueeze', [x, [0]]), [0]]),
  (b, x) => isFloat(x.dtype) && b.op('Dropout', [x]),
  (b, x) => isNumber(x) && b.op('Mul', [x, 1]),
  (b, x) => isNumber(x) && b.op('Sub', [x, 0]),
  (b, x) => x.dtype === 'float32' && b.op('Cast', [b.op('Cast', [x], { to: 'float64' })], { to: x.dtype }),
  settledIf,
];

/** Draws a generator's graph. Gives it in newest forms with static shapes, and the inputs to feed it. */
export function sketch(generate, seed) {
  const r = chooser(seed);
  const b = new Recorder();
  const inputs = [];
  const chance = (share) => r.int(0, 999) < 1000 * share;
  const [idleShare, foldedShare, tapShare] = [
    [0, 0, 0.25],
    [0, 0, 0, 0.4],
    [0, 0, 0, 0.2],
  ].map(r.pick);
  const taps = [];
  const sizes = r.pick(['static', 'static', 'batch', 'named', 'unknown']);

  function disguise(x) {
    if (x instanceof Tensor && isNumber(x) && chance(foldedShare)) return b.op('Neg', [b.op('Neg', [x])]);
    return (x instanceof Value && chance(idleShare) && r.pick(IDLE)(b, x)) || x;
  }

  function call(name, args) {
    const { outputs, ...attributes } = args.at(-1)?.constructor === Object ? args.pop() : {};
    const results = b.opMulti(name, args.map(disguise), attributes, outputs);
    // A second reader stops most fusions, and those that forget to look for one go wrong.
    if (chance(tapShare)) taps.push(chance(0.5) ? results[0] : b.op('Shape', [results[0]]));
    return outputs ? results : results[0];
  }

  /** Quarters and small integers, whose sums and products are exact. */
  const values = (dtype, shape, low = -8, high = 8) =>
    r.fill(dtype, shape, () => {
      if (dtype === 'bool') return r.flag();
      if (dtype === 'string') return r.pick(['a', 'b', 'c', '']);
      const n = r.int(dtype.startsWith('u') ? Math.max(low, 0) : low, high);
      return isFloat(dtype) ? n / 4 : n;
    });

  /** The runtime leaves alone some nodes beside a graph's ports, so half of the inputs come through a node. */
  function feed(tensor) {
    inputs.push(tensor);
    const x = b.input(tensor.type, `x${inputs.length}`);
    return isNumber(x) && chance(0.5) ? b.op('Neg', [b.op('Neg', [x])]) : x;
  }

  const g = {
    ...r,
    chance,
    values,
    /** Whether an input is empty, and its type does not show it. */
    hidesEmpty: () => sizes !== 'static' && inputs.some((input) => input.size === 0),
    feed,
    ops: new Proxy(
      {},
      {
        get:
          (_, name) =>
          (...args) =>
            call(name, args),
      },
    ),
    input: (...args) => feed(values(...args)),
    /** A constant or an input. */
    operand: (...args) => (chance(0.7) ? values(...args) : feed(values(...args))),
    /** A constant of one element, mostly of rank 0. */
    lone: (dtype, value) =>
      Tensor.of(dtype, r.pick([[], [], [], [], [1], [1], [1, 1], [1, 1, 1, 1]]), [value]),
    float: () => r.pick(['float32', 'float32', 'float32', 'float64', 'float16']),
    dims: (rank, empty = 0.04) => range(rank).map(() => (chance(empty) ? 0 : r.pick([1, 2, 2, 3, 3, 4]))),
    shuffled: (items) =>
      items
        .map((item) => [r.int(0, 999), item])
        .sort(([i], [j]) => i - j)
        .map(([, item]) => item),
    /** The first choice, but now and then another. */
    mostly: (usual, ...others) => (chance(0.75) ? usual : r.pick(others)),
    /** The operands in order, but now and then swapped. */
    pair: (x, y) => (chance(0.75) ? [x, y] : [y, x]),
    /**
     * A generator may set `exact`, where even the last digit counts; `tracedOnly`, where loaded models and 'fast' keep
     * the runtime's behaviour; and `opsets`, where only some can show the pattern.
     */
    settings: { opsets: [11, 12, 13, 14, 17, 18, 19, 20, 21, 21, 21, 23, 25] },
  };
  const results = [generate(g)].flat().map((y) => (isNumber(y) && chance(0.5) ? b.op('Neg', [y]) : y));
  for (const y of new Set([...results, ...taps])) b.output(y);
  b.graph.outputs.forEach((y, i) => (y.name = `y${i}`));

  const dim = (size, axis) =>
    sizes === 'static' || (sizes === 'batch' && axis > 0) ? size : sizes === 'unknown' ? null : `n${size}`;
  const types = inputs.map(({ dtype, shape }) => tensorType(dtype, shape.map(dim)));
  const { opsets, ...settings } = g.settings;
  const [opset, otherOpset] = [r.pick(opsets), r.pick(opsets)];
  return { graph: b.graph, inputs, types, sizes, opset, otherOpset, chance, ...settings };
}
