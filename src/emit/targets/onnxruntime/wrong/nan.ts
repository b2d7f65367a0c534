/** NaN in operators that compare. Finding out that there is none costs one pass. */
import { mayBeNaN, mayBeNegative } from '../../../../analysis/floats.js';
import { isFloat, isStatic, sizeOf, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { branch } from '../../../../rewrite/control.js';
import { proven, type Builder, type Rewrite } from '../../../../rewrite/index.js';
import { clipByExtremes } from '../missing/identities.js';
import { edgeGuard, only } from '../row.js';

/** Up to this many elements, always taking care is cheaper than an If. */
const SMALL = 1024;

/** Computes a node's outputs rightly, given where its input is NaN. */
type Careful = (b: Builder, node: Node, x: Value, isNaN: Value) => readonly Value[];

/** Takes the careful way only in runs whose input holds a NaN. */
const ifNaN =
  (careful: Careful): Rewrite =>
  (inputs, b, node) => {
    const [x] = inputs;
    if (!mayBeNaN(x)) return undefined;
    const withCare = (on: Builder): readonly Value[] => careful(on, node, x, on.op('IsNaN', [x]));
    if (isStatic(x.shape) && sizeOf(x.shape) <= SMALL) return withCare(b);
    const found = b.op('IsNaN', [proven(b.op('ReduceL1', [x], { keepdims: 0 }))]);
    return branch(b, found, withCare, (on) => on.repeat(node, inputs));
  };

const withoutNaN = (b: Builder, x: Value, isNaN: Value): Value => proven(b.op('Where', [isNaN, 0, x]));

const firstNaN: Careful = (b, node, x, isNaN) => {
  const a = attributesOf(node);
  const flags = b.cast(isNaN, 'int32');
  const found = b.op('ReduceMax', [flags, [a.int('axis')]], { keepdims: a.int('keepdims') });
  const position = b.op('ArgMax', [flags], Object.fromEntries(node.attributes));
  return [b.op('Where', [b.cast(found, 'bool'), position, b.repeat(node, [x])[0]])];
};

/** Sorts by value, and then, stably, by whether it is NaN. */
const sortWithNaN: Careful = (b, node, x, isNaN) => {
  const axis = attributesOf(node).int('axis');
  const pick = (from: Value, at: Value): Value => b.op('GatherElements', [from, at], { axis });
  const sorted = { sorted: undefined };
  const [, byValue] = b.repeat(node, [withoutNaN(b, x, isNaN), b.join(b.sizeAt(x, axis))], sorted);
  const [, byFlag] = b.repeat(node, [pick(b.cast(isNaN, 'int32'), byValue), node.inputs[1]], sorted);
  const order = pick(byValue, byFlag);
  return [pick(x, order), order];
};

/** Finds the distinct ranks instead, with the last one for NaN. */
const uniqueWithNaN: Careful = (b, node, x, isNaN) => {
  const a = attributesOf(node);
  const [, , ranks] = b.opMulti('Unique', [withoutNaN(b, x, isNaN)], undefined, 3);
  const codes = b.op('Where', [isNaN, b.op('Size', [x]), b.reshape(ranks, b.op('Shape', [x]))]);
  const outputs = Math.max(node.outputs.length, 2);
  const [, ...rest] = b.opMulti('Unique', [codes], Object.fromEntries(node.attributes), outputs);
  const values = b.op('Gather', [a.has('axis') ? x : b.flatten(x), rest[0]], { axis: a.int('axis', 0) });
  return [values, ...rest].slice(0, node.outputs.length);
};

/** A sum of absolute values is NaN only where a term is. */
const reduceWithNaN: Rewrite = ([x, axes], b, node) => {
  if (!mayBeNaN(x)) return undefined;
  const terms = mayBeNegative(x) ? b.op('Abs', [x]) : x;
  // Its digits do not matter, so it needs no blocks.
  const sum = proven(b.op('ReduceSum', [terms, axes], Object.fromEntries(node.attributes)));
  return proven(b.op('Where', [b.op('IsNaN', [sum]), sum, b.repeat(node, node.inputs)[0]]));
};

/** Pools flags as well, in runs whose input is not all finite. */
const poolWithNaN: Rewrite = ([x], b, node) => {
  const withCare = (on: Builder): Value[] => {
    const { Greater, IsNaN, Where } = on.ops;
    const pooled = (test: Value): readonly Value[] => on.repeat(node, [on.cast(test, 'float32')]);
    const [[nan, firstNaNAt], [above]] = [pooled(IsNaN(x)), pooled(Greater(x, -Infinity))];
    const [hasNaN, hasNumber] = [Greater(nan, 0), Greater(above, 0)];
    const [greatest, at] = on.repeat(node, [x]);
    const values = proven(Where(hasNaN, NaN, proven(Where(hasNumber, greatest, -Infinity))));
    // Where no flag is set, the pool of flags points at the first element, as it should for a window of -inf.
    return at ? [values, Where(hasNaN, firstNaNAt, Where(hasNumber, at, firstNaNAt))] : [values];
  };
  const finite = b.op('Less', [proven(b.op('ReduceL1', [x], { keepdims: 0 })), Infinity]);
  return branch(b, finite, (on) => on.repeat(node, [x]), withCare);
};

export const NAN_ROWS = [
  edgeGuard(
    'A reduction passes over NaN.',
    isFloat,
    each(['ReduceMax', 'ReduceMin', 'ReduceLogSumExp'], reduceWithNaN),
  ),
  edgeGuard('NaN has no place in the order, and upsets that of its neighbours.', isFloat, {
    ...each(['ArgMax', 'ArgMin'], ifNaN(firstNaN)),
    TopK: ifNaN(sortWithNaN),
    Unique: ifNaN(uniqueWithNaN),
  }),
  edgeGuard('It passes over NaN, and makes -inf finite.', isFloat, { MaxPool: poolWithNaN }),
  edgeGuard('A bound of NaN is ignored, and a missing one is taken to be finite.', isFloat, {
    Clip: ([x, low, high], b) =>
      low && high && !mayBeNaN(low) && !mayBeNaN(high) ? undefined : clipByExtremes([x, low, high], b),
  }),
  edgeGuard('In float64, a NaN or an infinity does not spread along the axis.', only('float64'), {
    LogSoftmax([x], b, node) {
      const { Exp, Log, Sub } = b.ops;
      const axes = [attributesOf(node).int('axis')];
      const shifted = Sub(x, b.op('ReduceMax', [x, axes]));
      return Sub(shifted, Log(b.op('ReduceSum', [Exp(shifted), axes])));
    },
  }),
].flat();
