/** `Math`. On constants, each function is JS's own. */
import { accumulate } from '../flow/effects.js';
import {
  abs,
  add,
  compare,
  divide,
  extreme,
  fractionType,
  isFinite,
  multiply,
  power,
  subtract,
  toWhole,
} from '../values/arithmetic.js';
import { leadingZeros, multiply32 } from '../values/bits.js';
import { toNumber } from '../values/coerce.js';
import { foldAlong } from '../values/folds.js';
import { context, refuse } from '../values/context.js';
import { and, convert, derivedFacts, isScalar, lanewise, pick, withFacts } from '../values/scalars.js';
import { roundToFloat32 } from '../values/typed.js';
import {
  Accumulator,
  Callable,
  Namespace,
  NEVER,
  type List,
  type Num,
  type Value,
} from '../values/values.js';
import { toDense } from '../values/combine.js';
import { operand } from './operators.js';

/** Functions that `nx` has under the same name, with the same meaning. */
const SHARED = /^(a?(sin|cos|tan)h?|atan2|exp|expm1|log|log2|log10|log1p|cbrt)$/;

/** These have the inputs' precision, unless the operand is made of wide integers. */
function shared(name: string, operands: Num[]): Num {
  const { native, exact } = derivedFacts(operands);
  return lanewise(name, operands, native || exact ? fractionType(operands) : context().float);
}

/** Halves go up. Unlike `floor(x + 0.5)`, this never rounds on the way. */
function round(x: Num): Num {
  const up = toWhole('ceil', x);
  if (!isScalar(up) || up === x) return up;
  const tooFar = compare('>', lanewise('subtract', [up, 0.5], fractionType([up])), x);
  const result = lanewise('subtract', [up, toNumber(tooFar)], up.array.dtype);
  return withFacts(result, up.facts);
}

const sqrt = (x: Num): Num => (isScalar(x) ? lanewise('sqrt', [x], fractionType([x])) : Math.sqrt(x));

const FUNCTIONS: Readonly<Record<string, (...operands: Num[]) => Num>> = {
  abs,
  round,
  sqrt,
  pow: power,
  fround: roundToFloat32,
  imul: multiply32,
  clz32: leadingZeros,
  floor: (x) => toWhole('floor', x),
  ceil: (x) => toWhole('ceil', x),
  trunc: (x) => toWhole('trunc', x),
  sign: (x) =>
    lanewise(
      'sign',
      [x],
      undefined,
      isScalar(x) && x.facts.range ? derivedFacts([x], [-1, 1], true) : undefined,
    ),
};

const termsOf = (list: List): Num => (toDense(list).element === NEVER ? 0 : toNumber(toDense(list).element));

function extremeOf(which: 'max' | 'min'): Callable {
  const call = (args: readonly Value[]): Value => {
    const acc = args.find((value) => value instanceof Accumulator);
    const others = (acc ? args.toSpliced(args.indexOf(acc), 1) : args).map(operand);
    const term = others.reduce((a, b) => extreme(which, a, b), Math[which]());
    return acc ? accumulate(which, acc, term) : term;
  };
  return new Callable(call, { spread: (list) => foldAlong(toDense(list), which, termsOf(list)) });
}

const hypot = new Callable(
  (args) => {
    const operands = args.map(operand);
    if (!operands.some(isScalar)) return Math.hypot(...(operands as number[]));
    const dynamicFirst = operands.toSorted((a, b) => Number(isScalar(b)) - Number(isScalar(a)));
    return operands.length === 1 ? abs(operands[0]) : dynamicFirst.reduce((a, b) => shared('hypot', [a, b]));
  },
  {
    spread(list) {
      const [dense, terms] = [toDense(list), termsOf(list)];
      // Scaling by the greatest keeps the squares from overflowing. An infinity wins even over NaN.
      const greatest = foldAlong(dense, 'fmax', pick<Num>(compare('>', abs(terms), 0), abs(terms), 0));
      const scale = pick<Num>(and(compare('>', greatest, 0), isFinite(greatest)), greatest, 1);
      const part = divide(terms, scale);
      return pick(
        compare('===', greatest, Infinity),
        Infinity,
        multiply(sqrt(foldAlong(dense, '+', multiply(part, part))), scale),
      );
    },
  },
);

/** The number that `x.toFixed(digits)` writes: the exact value, rounded with halves away from zero. */
export function toFixed(x: Num, digits: number): Num {
  if (!isScalar(x)) return Number(x.toFixed(digits));
  if (x.facts.whole) return x;
  const unit = 10 ** digits;
  const size = convert(abs(x) as typeof x, 'float64', { exact: true });
  const scaled = multiply(size, unit);
  // Splitting the number in two halves gives the product's rounding error exactly, which decides a tie.
  const spread = multiply(size, 2 ** 27 + 1);
  const high = subtract(spread, subtract(spread, size));
  const error = add(subtract(multiply(high, unit), scaled), multiply(subtract(size, high), unit));
  const floor = toWhole('floor', scaled);
  const up = compare('>=', add(subtract(subtract(scaled, floor), 0.5), error), 0);
  const rounded = pick(compare('<', scaled, 2 ** 52), divide(add(floor, toNumber(up)), unit), size);
  return multiply(
    convert(rounded as typeof x, x.array.dtype, { ...x.facts, range: undefined }),
    lanewise('sign', [x]),
  );
}

const VARIADIC: Readonly<Record<string, Callable>> = { max: extremeOf('max'), min: extremeOf('min'), hypot };

function member(name: string): Value {
  const own: unknown = Object.hasOwn(Math, name) ? Math[name as keyof Math] : undefined;
  if (typeof own === 'number') return own;
  if (name === 'random')
    refuse(
      'Math.random cannot be translated: no model could match it.',
      'Pass random numbers in, or use nx.random.',
    );
  if (Object.hasOwn(VARIADIC, name)) return VARIADIC[name];
  if (typeof own !== 'function' || !(name in FUNCTIONS || SHARED.test(name)))
    return refuse(`Math.${name} cannot be translated.`, 'Check the spelling.');
  return new Callable((args) => {
    const operands = Array.from({ length: own.length }, (_, i) => operand(args[i]));
    if (!operands.some(isScalar)) return own(...operands) as number;
    return name in FUNCTIONS ? FUNCTIONS[name](...operands) : shared(name, operands);
  });
}

export const MATH = new Namespace('Math', member);
