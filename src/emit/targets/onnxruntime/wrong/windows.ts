/** Sliding windows whose padding `auto_pad` chooses. */
import { hasReferences } from '../../../../analysis/index.js';
import {
  integerRange,
  isFloat,
  isStatic,
  type Shape,
  Tensor,
  warnOnce,
  type Node,
  type OpName,
  type Value,
} from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { FAR, type Rewrite } from '../../../../rewrite/index.js';
import { paddingOf } from '../missing/float64-linear.js';
import { anyType, guard } from '../row.js';

export const POOLS = ['AveragePool', 'LpPool', 'MaxPool'] as const satisfies OpName[];

/** How a window moves along one axis. */
interface Sweep {
  readonly taps: number;
  /** From its first tap to its last, dilation included. */
  readonly span: number;
  readonly stride: number;
  /** The stated padding, which is 0 under `auto_pad`. */
  readonly before: number;
  readonly after: number;
}

/** The window of a pool or a convolution, if its size is known. `same` says that `auto_pad` keeps the size. */
export function windowOf(node: Node): { same: boolean; axes: Sweep[] } | undefined {
  const a = attributesOf(node);
  const kernel: Shape | undefined = a.has('kernel_shape')
    ? a.ints('kernel_shape')
    : node.inputs[1]?.shape?.slice(2);
  if (!isStatic(kernel)) return undefined;
  const mode = a.string('auto_pad') || 'NOTSET';
  const pads = mode === 'NOTSET' ? a.ints('pads', []) : [];
  const axes = kernel.map((taps, i) => ({
    taps,
    span: (taps - 1) * (a.ints('dilations', [])[i] ?? 1) + 1,
    stride: a.ints('strides', [])[i] ?? 1,
    before: pads[i] ?? 0,
    after: pads[i + kernel.length] ?? 0,
  }));
  return { same: mode.startsWith('SAME'), axes };
}

/** States the padding that SAME stands for: as an attribute where it is known and allowed, else by a Pad. */
const statePadding: Rewrite = ([x, ...rest], b, node) => {
  const window = hasReferences(node) ? undefined : windowOf(node);
  if (!window?.same) return undefined;
  const [a, { axes }, isPool] = [attributesOf(node), window, node.isOneOf(POOLS)];
  const dilated = a.ints('dilations', []).some((step) => step > 1);
  if (!dilated && axes.every(({ span, stride }) => span >= stride)) return undefined;
  const spans = b.constant(Tensor.ints(axes.map(({ span }) => span)));
  // With a stride or a span of 1, every size gets the same padding.
  const sizes = axes.map(({ span, stride }, i) =>
    span === 1 || stride === 1 ? 1 : b.sizeAsVector(x, i + 2),
  );
  const strides = axes.map(({ stride }) => stride);
  const pads = paddingOf(b, a, b.join(...sizes), spans, strides);
  const explicit = { auto_pad: undefined, ceil_mode: undefined };
  const known = pads.constant?.numbers();
  if (known?.every((pad, i) => !isPool || pad < axes[i % axes.length].taps))
    return b.repeat(node, [x, ...rest], { ...explicit, pads: known });

  const { Div, Expand, Gather, Pad, Shape, Slice } = b.ops;
  const all = b.join([0, 0], Slice(pads, [0], [axes.length]), [0, 0], Slice(pads, [axes.length], [FAR]));
  const onPadded = (planes: Value, fill: number | bigint): readonly Value[] =>
    b.repeat(node, [Pad(planes, all, fill), ...rest], explicit);
  if (node.is('MaxPool')) {
    if (node.outputs.length > 1 && a.flag('storage_order')) {
      warnOnce(
        'onnxruntime misplaces the windows of this MaxPool with auto_pad and storage_order. Give it pads.',
      );
      return undefined;
    }
    const [greatest, at] = onPadded(x, isFloat(x.dtype) ? -Infinity : integerRange(x.dtype)[0]);
    const places = (): Value => Pad(b.reshape(b.iota(b.op('Size', [x])), Shape(x)), all, -1);
    return at ? [greatest, Gather(b.flatten(places()), at)] : greatest;
  }
  const [result] = onPadded(x, 0);
  if (!node.is('AveragePool') || a.flag('count_include_pad')) return result;
  const ones = Expand(Tensor.scalar(x.dtype, 1), b.join([1, 1], b.sizesOf(x, 2)));
  return Div(result, onPadded(ones, 0)[0]);
};

const croppedAway: Rewrite = ([x], b, { outputs: [{ shape }] }) => {
  if (!shape?.slice(2).includes(0) || !isStatic(shape.slice(1))) return undefined;
  return b.op('Expand', [
    Tensor.scalar(x.dtype, 0),
    b.join(b.sizeAsVector(x, 0), shape.slice(1) as number[]),
  ]);
};

export const WINDOW_ROWS = [
  guard('It fails where the padding takes the whole result.', anyType, { ConvTranspose: croppedAway }),
  guard(
    'SAME padding ignores or refuses dilations, and goes negative where a stride passes the window.',
    anyType,
    each([...POOLS, 'Conv'], statePadding),
  ),
].flat();
