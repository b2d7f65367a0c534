/** Seeded random compositions of `nx` functions, with inputs that suit them. */
import { seededRandom } from '../../src/evaluate/index.js';
import { nx, OnnxArrayError, spec } from '../../src/index.js';

const DTYPES =
  'float32 float32 float32 float64 float16 int64 int32 int16 int8 uint8 uint16 uint32 uint64 bool'.split(' ');
const SPECIALS = [NaN, Infinity, -Infinity, 0];
const words = (text) => text.split(/\s+/);

/** These round nothing on small dyadic inputs, so that a later comparison or sort has one right answer. */
function exactStep({ pick, below }) {
  const axis = below(4) - 2;
  const bound = () => pick(['', '', '0', '1', '2', '-1', '-2', '9', '-9']);
  const span = `${bound()}:${bound()}:${pick(['', '', '2', '-1', '-2'])}`;
  const keepdims = below(2) === 0;
  const scalar = pick([0, 1, 2, -1, 3, 0.5]);
  const dtype = pick(['float32', 'float64', 'int64', 'bool']);
  const named = (names, call) => {
    const name = pick(words(names));
    return [name, (...arrays) => call(nx[name], ...arrays)];
  };
  const binary =
    'add subtract multiply maximum minimum fmax less greaterEqual equal notEqual logicalAnd floorDivide remainder';
  return pick([
    named(
      'abs negative sign floor ceil round trunc square isnan isfinite logicalNot transpose ravel flip tril unique',
      (f, a) => f(a),
    ),
    named(binary, (f, a, b) => f(a, b)),
    named(binary, (f, a, b) => f(a, b)),
    named(binary, (f, a) => f(a, scalar)),
    named('sum max min ptp argmax argmin all any countNonzero nansum nanmax', (f, a) =>
      f(a, { axis, keepdims }),
    ),
    named('sum any nansum', (f, a) => f(a, { keepdims })),
    named('cumsum sort argsort flip expandDims', (f, a) => f(a, { axis })),
    named('concat stack', (f, a, b) => f([a, b], { axis })),
    named('matmul dot outer isin', (f, a, b) => f(a, b)),
    named('roll repeat', (f, a) => f(a, 2, { axis })),
    named('tile pad', (f, a) => f(a, 2)),
    named('where', (f, a, b) => f(a.gt(0), a, b)),
    named('clip', (f, a) => f(a, 1, 2)),
    named('diff', (f, a) => f(a, { axis })),
    named('searchsorted', (f, a, b) => f(nx.sort(a, null), b)),
    named('astype', (f, a) => f(nx.clip(nx.nanToNum(a), 0, 9), dtype)),
    [`slice ${span}`, (a) => a.slice(span)],
    [`slice ..., ${span}`, (a) => a.slice('...', span, null)],
    [`with ${span}`, (a) => a.with([span], 1)],
    ['mask', (a) => a.slice(a.gt(0))],
    ['with mask', (a) => a.with([a.lt(1)], 1)],
    ['add dim', (a) => a.add(a.dim(axis))],
    ['reshape by dim', (a) => nx.concat([a, a]).reshape([2, nx.size(a)])],
    [
      'cond',
      (a) =>
        nx.cond(
          nx.any(a.gt(2)),
          () => a,
          () => nx.flip(a),
        ),
    ],
    ['foriLoop', (a) => nx.foriLoop(0, a.dim(0), (_, carry) => nx.maximum(carry, nx.roll(carry, 1)), a)],
  ]);
}

/** These round, so they come last. */
function roundingStep({ pick, below }) {
  const axis = below(2) - 1;
  const name = pick(
    words(
      'tanh sqrt log1p atan erf sigmoid mean std median softmax logsumexp nanmean divide hypot atan2 logaddexp',
    ),
  );
  if (/mean|std|median|softmax|logsumexp/.test(name)) return [name, (a) => nx[name](a, { axis })];
  // atan2 and divide tell -0 from 0, and earlier steps need not keep the sign of a zero.
  if (/divide|atan2/.test(name))
    return [name, (a, b) => nx[name](nx.where(a.eq(0), 1, a), nx.where(b.eq(0), 1, b))];
  return [name, (a, b) => (nx[name].length === 2 ? nx[name](a, b) : nx[name](a))];
}

function randomArray({ pick, below }, sizes, dtype) {
  const shape = sizes.slice(below(sizes.length + 1) % 3).map((size) => (below(6) === 0 ? 1 : size));
  const special = below(4) === 0;
  const element = () => {
    if (dtype.startsWith('float')) return special && below(5) === 0 ? pick(SPECIALS) : (below(17) - 8) / 2;
    return dtype === 'bool' ? below(2) : below(9) - (dtype[0] === 'i' ? 4 : 0);
  };
  return nx.array(Array.from({ length: shape.reduce((a, b) => a * b, 1) }, element), { dtype, shape });
}

/** A program of about `length` steps: `fn` returns every step's result, and `expected` is what it gives eagerly. */
export function randomProgram(seed, length = 6) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const chance = { below, pick: (items) => items[below(items.length)] };
  const sizes = Array.from({ length: 1 + below(3) }, () => chance.pick([0, 1, 2, 2, 3, 3, 3, 4, 4, 5]));
  const first = chance.pick(DTYPES);
  const inputs = [first, below(2) ? first : chance.pick(DTYPES)].map((dtype) =>
    randomArray(chance, sizes, dtype),
  );
  const [values, steps] = [[...inputs], []];
  while (steps.length < length) {
    const [name, call] = (steps.length === length - 1 ? roundingStep : exactStep)(chance);
    const operands = [values.length - 1 - below(2), below(values.length)];
    try {
      const result = call(...operands.map((i) => values[i]));
      // Large floats would round in later steps, and then the order of a sum would matter.
      const rounds =
        result.dtype.startsWith('float') &&
        nx.any(nx.logicalAnd(nx.isfinite(result), nx.abs(result).gt(100))).item();
      if (result.size > 500 || result.ndim > 5 || rounds) continue;
      values.push(result);
      steps.push({ name, call, operands });
    } catch (error) {
      // The step does not suit its operands; draw another.
      if (!(error instanceof OnnxArrayError)) throw error;
    }
  }
  const fn = (...arrays) => {
    for (const { call, operands } of steps) arrays.push(call(...operands.map((i) => arrays[i])));
    return arrays.slice(inputs.length);
  };
  // Each size is static, unknown, or named so that equal sizes share a name.
  const signature = inputs.map(({ dtype, shape }) =>
    spec(
      dtype,
      shape.map((size) => chance.pick([size, null, `n${size}`, `n${size}`])),
    ),
  );
  const text = `seed ${seed}: ${signature.join(', ')}; ${steps.map(({ name, operands }) => `${name}(${operands})`).join('; ')}`;
  return { fn, inputs, signature, expected: values.slice(inputs.length), text };
}
