/** `verify` on the right model of each NumPy case, with its dynamic dimensions grown to realistic sizes. */
import { readdirSync } from 'node:fs';
import { compare, seededRandom } from '../../src/evaluate/index.js';
import { ArgumentError, nx, spec, toOnnx, VerificationError, verify } from '../../src/index.js';
import { sizeOf } from '../../src/ir/index.js';
import { evaluate, readCases } from '../../test/numpy/cases.js';

const ONE_THREAD = { sessionOptions: { intraOpNumThreads: 1 } };
const FOLDER = new URL('../../test/numpy/', import.meta.url);

export const allCases = () =>
  readdirSync(FOLDER)
    .filter((name) => name.endsWith('.jsonl'))
    .flatMap((name) =>
      readCases(new URL(name, FOLDER)).map((each) => ({ ...each, id: `${name} ${each.id}` })),
    );

/** An axis of size 1 broadcasts, and stays. */
const canGrow = ({ dims, shape }, axis) => typeof dims[axis] === 'string' && shape[axis] !== 1;

/** Hundreds for vectors, tens for more axes. Results such as an outer product have the axes of all inputs. */
function realisticSize({ inputs, outputs }) {
  const rank = Math.max(...[...inputs, ...outputs].map(({ shape }) => shape.length));
  return [200, 200, 60, 20, 10][rank] ?? 10;
}

/** The case's own elements, then more like its finite ones. Integers may be indices, so no new ones are made up. */
function elementsLike({ dtype, data, shape }, count, random) {
  const isFloat = dtype.startsWith('float');
  const read = dtype === 'string' || dtype === 'bool' ? (x) => x : dtype.endsWith('int64') ? BigInt : Number;
  const own = data.map(read);
  const usable = isFloat ? own.filter(Number.isFinite) : own;
  const pool =
    usable.length > 0 ? usable : ({ string: ['a', 'b'], bool: [true, false] }[dtype] ?? [0, 1].map(read));
  const elements = Array.from({ length: count }, (_, i) => {
    if (i < own.length) return own[i];
    const picked = pool[Math.floor(random() * pool.length)];
    return isFloat ? picked * (1 - random() / 2) : picked;
  });
  // Bins and tables must stay sorted, with NaN last.
  const direction = [1, -1].find((sign) =>
    own.every((x, i) => i === 0 || sign * compare(own[i - 1], x) <= 0),
  );
  const keepsOrder = shape.length === 1 && direction && count > own.length;
  return keepsOrder ? elements.sort((a, b) => direction * compare(a, b)) : elements;
}

/** Choices of axes to grow, the widest first: all, those of some sizes, those of one input, and single ones. */
function growthPlans({ inputs }) {
  const axes = inputs.flatMap((input, i) =>
    input.shape.flatMap((size, axis) => (canGrow(input, axis) ? [{ input: i, axis, size }] : [])),
  );
  const sizes = [...new Set(axes.map(({ size }) => size))];
  const plans = [
    axes,
    ...sizes.map((kept) => axes.filter(({ size }) => size !== kept)),
    ...sizes.map((grown) => axes.filter(({ size }) => size === grown)),
    ...inputs.map((_, i) => axes.filter(({ input }) => input === i)),
    ...axes.map((axis) => [axis]),
  ];
  return plans.filter((plan) => plan.length > 0).sort((a, b) => b.length - a.length);
}

function inputsFor(testCase, plan) {
  const [random, base] = [seededRandom(1), realisticSize(testCase)];
  return testCase.inputs.map((input, i) => {
    const grows = (axis) => plan.some((each) => each.input === i && each.axis === axis);
    // Equal sizes stay equal, and so does a difference of 1.
    const shape = input.shape.map((size, axis) => (grows(axis) ? base + size : size));
    return nx.array(elementsLike(input, sizeOf(shape), random), { dtype: input.dtype, shape });
  });
}

/** The largest inputs that the function takes, and how far they have grown. */
function grownInputs(testCase, fn) {
  const plans = growthPlans(testCase);
  for (const plan of plans) {
    const inputs = inputsFor(testCase, plan);
    try {
      fn(...inputs);
      return {
        inputs,
        growth: plan.length === plans[0].length ? 'every dynamic axis grown' : 'some axes grown',
      };
    } catch {
      // Another argument, such as a shape or a list of repeats, fixes one of these sizes.
    }
  }
  const reason = plans.length > 0 ? 'other arguments fix the sizes' : 'no dynamic axis but of size 1';
  return { inputs: inputsFor(testCase, []), growth: `not grown: ${reason}` };
}

async function verdictOf(fn, model, options) {
  try {
    await verify(fn, model, { ...ONE_THREAD, ...options });
    return 'passed';
  } catch (error) {
    if (error instanceof VerificationError && error.report.fault?.startsWith('nothing could be compared'))
      return 'always empty or NaN';
    if (error instanceof ArgumentError && error.message.includes('refuses every random input'))
      return 'the function refuses random inputs';
    return `FAILED ${String(error).slice(0, 400)}`;
  }
}

/** How a case was grown, and the verdicts on its grown inputs and on random ones of that size. */
export async function checkCase(testCase) {
  const fn = (...inputs) => evaluate(testCase.expr, inputs);
  const signature = testCase.inputs.map(({ dtype, dims }) => spec(dtype, dims));
  const model = toOnnx(fn, signature);
  const { inputs, growth } = grownInputs(testCase, fn);
  // With indices that do not sort the table, searchsorted has no defined result.
  const { call, args, options } = testCase.expr;
  const sorter = call === 'searchsorted' ? (options?.sorter ?? args[3])?.input : undefined;
  if (sorter !== undefined) inputs[sorter] = nx.argsort(inputs[0]).astype(inputs[sorter].dtype);
  return {
    growth,
    given: await verdictOf(fn, model, { inputs }),
    random:
      sorter !== undefined
        ? 'not run, as a sorter cannot be random'
        : await verdictOf(fn, model, { sizes: [realisticSize(testCase)] }),
  };
}
