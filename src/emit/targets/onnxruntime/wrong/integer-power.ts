/** Exact integer powers, by squaring. */
import { boundsOf } from '../../../../analysis/bounds.js';
import { Tensor, type Value } from '../../../../ir/index.js';
import { loop } from '../../../../rewrite/control.js';
import type { Builder } from '../../../../rewrite/index.js';

/** For an exponent above 0. */
function constantPower(b: Builder, x: Value, exponent: bigint): Value {
  if (exponent === 1n) return x;
  const root = constantPower(b, x, exponent / 2n);
  const square = b.op('Mul', [root, root]);
  return exponent % 2n ? b.op('Mul', [square, x]) : square;
}

/** Takes in the lowest bit of the exponent. */
function step(b: Builder, [result, base, exponent]: readonly Value[]): Value[] {
  const { Add, Div, Mod, Mul, Sub } = b.ops;
  const factor = Add(Mul(b.cast(Mod(exponent, 2), base.dtype), Sub(base, 1)), 1);
  return [Mul(result, factor), Mul(base, base), Div(exponent, 2)];
}

function anyNonZero(b: Builder, x: Value): Value {
  const count = b.op('ReduceSum', [b.cast(b.cast(x, 'bool'), 'float32')], { keepdims: 0 });
  return b.op('Greater', [count, 0]);
}

/** `x ** y`, wrapping around. A negative power is truncated, so it is 0 unless the base is 1 or -1. */
export function integerPower(b: Builder, x: Value, y: Value): Value {
  const { Abs, Equal, Expand, Mul, Less, Not, Or, Shape } = b.ops;
  const lone = y.constant?.size === 1 && y.constant.shape.length <= (x.shape?.length ?? 0);
  const fixed = lone ? BigInt(y.constant!.values()[0]) : 0n;
  if (fixed > 0n) return constantPower(b, x, fixed);
  const base = boundsOf(y)[0] < 0 ? Mul(x, b.cast(Or(Not(Less(y, 0)), Equal(Abs(x), 1)), x.dtype)) : x;
  const ones = Expand(Expand(Tensor.scalar(x.dtype, 1), Shape(x)), Shape(y));
  // As uint64, a negative exponent becomes a positive one of the same parity.
  const state = [ones, base, b.cast(y, 'uint64')];
  const shapes = state.map(({ shape }) => shape?.map(() => null));
  return loop(b, { state, shapes, test: (body, [, , rest]) => anyNonZero(body, rest) }, step)[0];
}
