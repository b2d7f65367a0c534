/** Seeded random programs made of the steps that the passes look for. All values stay small and dyadic, so nothing rounds. */
import { seededRandom } from '../../src/evaluate/index.js';
import { nx, OnnxArrayError, spec } from '../../src/index.js';

function chanceOf(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (items) => items[below(items.length)];
  const shuffled = (count) =>
    Array.from({ length: count }, (_, i) => [random(), i])
      .sort(([a], [b]) => a - b)
      .map(([, i]) => i);
  const array = (dtype, shape, element = () => below(9) - (dtype[0] === 'u' ? 0 : 4)) =>
    nx.array(Array.from({ length: shape.reduce((a, b) => a * b, 1) }, element), { dtype, shape });
  return { below, pick, shuffled, array };
}

/** A step that suits the concrete array `x`: its name, and a function of an array and a second one. */
function stepFor(x, { below, pick, shuffled, array }) {
  const axis = below(x.ndim) - (below(2) ? x.ndim : 0);
  const front = (axis + x.ndim) % x.ndim;
  const along = (item) => [...new Array(front || 0).fill(':'), item];
  const perm = shuffled(x.ndim);
  const axes = shuffled(x.ndim).slice(0, 1 + below(2));
  const keepdims = below(2) === 0;
  const bound = () => pick(['', '', '', '0', '1', '2', '3', '-1', '-2', '-3', '9', '-9']);
  const span = () =>
    pick([`${bound()}:${bound()}:${pick(['', '', '', '2', '-1', '-2'])}`, ':2', '-2:', '::-1', '1:']);
  const [first, second, index, place] = [span(), span(), below(4) - 2, below(x.ndim + 1)];
  const operator = () => pick(['add', 'sub', 'mul']);
  const [op1, op2, op3] = [operator(), operator(), operator()];
  const [c1, c2] = [pick([0, 1, 2, -1, 3]), pick([1, 2, -2, 4])];
  const table = array(
    x.dtype === 'bool' ? 'int32' : x.dtype,
    x.shape.slice(below(x.ndim + 1)).map((size) => (below(2) ? 1 : size)),
  );
  const reducer = pick(['sum', 'sum', 'max', 'min']);
  const sorter = pick(['sort', 'argsort']);
  const dtype = pick(['float32', 'float32', 'float64', 'int32', 'int64', 'bool']);
  const weights = array('float32', [2, 3, x.shape.at(-1) ?? 1]);
  const unary = pick(['abs', 'negative', 'square', 'floor']);
  const transpose = [`transpose ${perm}`, (a) => nx.transpose(a, perm)];
  return pick([
    transpose,
    transpose,
    transpose,
    [`both transposed ${perm}`, (a, b) => nx.transpose(a, perm)[op1](nx.transpose(a.add(b), perm))],
    [unary, (a) => nx[unary](a)],
    [`${op1} ${c1}`, (a) => a[op1](c1)],
    [`${op1} ${c1} ${op2} table ${op3} ${c2}`, (a) => a[op1](c1)[op2](table)[op3](c2)],
    [`${c2} minus`, (a) => nx.subtract(c2, a)],
    [`over ${c2}`, (a) => (c2 === 0 ? a : a.div(c2))],
    [`${op1} table`, (a) => a[op1](table)],
    [`${op1} other`, (a, b) => a[op1](b)],
    [`${op1} zerosLike`, (a, b) => a[op1](nx.zerosLike(b))],
    ['where', (a, b) => nx.where(a.gt(0), a, b)],
    [`astype ${dtype}`, (a) => (a.dtype.startsWith('float') && dtype[0] === 'i' ? a : a.astype(dtype))],
    [`slice ${front} ${first}`, (a) => a.slice(...along(first))],
    [`slice ${front} ${first} ${second}`, (a) => a.slice(...along(first)).slice(...along(second))],
    [`index ${front} ${index}`, (a) => a.slice(...along(index))],
    [`${sorter} ${axis} ${first}`, (a) => nx[sorter](a, axis).slice(...along(first))],
    [
      `${sorter} ${axis} back ${first}`,
      (a) =>
        nx[sorter](a.neg(), axis)
          .slice(...along('::-1'))
          .slice(...along(first)),
    ],
    [`${sorter} ${axis} at ${index}`, (a) => nx[sorter](a, axis).slice(...along(index))],
    [`${reducer} ${axes} ${keepdims}`, (a) => a[reducer]({ axis: axes, keepdims })],
    [
      `${reducer} ${axis} twice`,
      (a) => a[reducer]({ axis, keepdims })[reducer]({ axis: index % 2, keepdims }),
    ],
    [
      `centre ${reducer} ${axis}`,
      (a) => a.sub(nx.expandDims(a[reducer](axis), front)).add(a[reducer](axis).sum()),
    ],
    [`expandDims ${place}`, (a) => nx.expandDims(a, place)],
    [`squeeze ${axis}`, (a) => nx.squeeze(a, axis)],
    ['ravel and back', (a) => nx.ravel(a).reshape(a.shape.map((_, i) => a.dim(i)))],
    ['rows', (a) => a.reshape([a.dim(0), 1, nx.size(a.slice(0))])],
    [`multiply, sum ${axis}`, (a, b) => a.mul(b).sum({ axis, keepdims })],
    [`weights, sum ${axis}`, (a) => a.mul(table).sum({ axis, keepdims })],
    [
      `outer ${place}, sum ${axis}`,
      (a, b) => nx.expandDims(a, place).mul(nx.expandDims(b, index)).sum({ axis, keepdims }),
    ],
    [
      `distances ${place} ${axis}`,
      (a, b) => nx.expandDims(a, place).sub(nx.expandDims(b, index)).pow(2).sum(axis),
    ],
    ['matmul', (a, b) => nx.matmul(a, b.T)],
    [`matmul ${op1}`, (a, b) => nx.matmul(a.T, b).mul(c2)[op1](b.slice(0)).T],
    [
      `stack ${index}`,
      (a, b) => {
        const both = (index < 0 ? nx.matmul(weights, a.T) : nx.stack([a, a.mul(b)])).mul(c2);
        return both.slice(0).sub(both.slice(-1));
      },
    ],
  ]);
}

/** A chain of a few steps, its inputs, a signature that hides some of what is true of them, and its eager result. */
export function layoutProgram(seed, { finite = false } = {}) {
  const chance = chanceOf(seed);
  const { below, pick, array } = chance;
  const sizes = Array.from({ length: pick([1, 2, 2, 2, 3, 3, 4]) }, () =>
    pick([0, 1, 2, 2, 3, 3, 3, 4, 4, 5, 7, 9]),
  );
  const dtype = pick(['float32', 'float32', 'float32', 'float64', 'int32', 'int64', 'uint8']);
  const hasSpecials = !finite && dtype.startsWith('float') && below(3) === 0;
  const element = hasSpecials
    ? () => (below(8) ? below(9) - 4 : pick([NaN, Infinity, -Infinity]))
    : undefined;
  const stretched = below(2) ? sizes : sizes.slice(below(2)).map((size) => (below(3) ? size : 1));
  const inputs = [array(dtype, sizes, element), array(dtype, stretched, element)];
  const [values, steps] = [[inputs[1], inputs[0]], []];
  for (let length = 2 + below(3); steps.length < length;) {
    const [name, call] = stepFor(values.at(-1), chance);
    const other = below(2) ? 0 : below(values.length);
    try {
      const result = call(values.at(-1), values[other]);
      const rounds = nx
        .any(nx.logicalAnd(nx.isfinite(result), nx.abs(result.astype('float64')).gt(2000)))
        .item();
      if (result.size > 3000 || result.ndim > 5 || rounds) continue;
      values.push(result);
      steps.push({ name, call, other });
    } catch (error) {
      // The step does not suit its operands; draw another.
      if (!(error instanceof OnnxArrayError)) throw error;
    }
  }
  // A second output keeps a step in the middle alive.
  const kept = below(4) ? [-1] : [-1, 2];
  const fn = (x, y) => {
    const arrays = [y, x];
    for (const { call, other } of steps) arrays.push(call(arrays.at(-1), arrays[other]));
    return kept.map((i) => arrays.at(i));
  };
  const signature = inputs.map(({ shape }, i) =>
    spec(
      dtype,
      shape.map((size, axis) => pick([size, size, null, `n${size}`, `n${size}`, `own${i}_${axis}`])),
    ),
  );
  const text = `seed ${seed}: ${signature.join(', ')} at ${inputs.map(({ shape }) => `[${shape}]`)}; ${steps.map(({ name }) => name).join('; ')}`;
  return { fn, inputs, signature, expected: kept.map((i) => values.at(i)), text };
}
