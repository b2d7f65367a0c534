/** Fusions of nodes that pad, move or pick elements. */
import { boundsOf, isFixed, mayBeNegative } from '../../../../analysis/index.js';
import { isFloat, sameDim, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import type { Rewrite } from '../../../../rewrite/index.js';
import { boundsForAllAxes } from '../../../opsets/down/layout.js';
import { anyType } from '../row.js';
import { hazard, isTraced, shield } from './hazard.js';
import { foldedNumbers, isCast, loneNumber, madeBy, mayBeTransposed } from './view.js';

const hasNoNegatives = (x: Value): boolean =>
  isFloat(x.dtype) ? !mayBeNegative(x) || madeBy('Relu', x) !== undefined : boundsOf(x)[0] >= 0;

/** Whether a Pad of zeros before a pool means something else than the pool's own padding. */
function padsOtherwise(x: Value, pool: Node): boolean {
  const [pad, a] = [madeBy('Pad', x, isCast), attributesOf(pool)];
  if (!pad || attributesOf(pad).string('mode') !== 'constant' || a.string('auto_pad') !== 'NOTSET')
    return false;
  const [padded, given, fill] = pad.inputs;
  const pads = foldedNumbers(given);
  if (!pads || (fill && loneNumber(fill) !== 0)) return false;
  const own = Math.max(0, ...a.ints('pads', []));
  // A pool refuses pads as wide as its kernel, and drops a last window that starts in them.
  if (a.flag('ceil_mode') || Math.max(...pads) + own >= Math.min(...a.ints('kernel_shape'))) return true;
  return pool.is('MaxPool') ? !hasNoNegatives(padded!) : own > 0 && !a.flag('count_include_pad');
}

/** Whether a Range picks other elements than a Slice with its bounds, which counts from the end and is clamped. */
function isNoSlice(indices: Value, gather: Node, index: number): boolean {
  const steps = index === 1 ? madeBy('Range', indices) : undefined;
  if (!steps || isFixed(indices)) return false;
  const bounds = steps.inputs.slice(0, 2) as Value[];
  if (bounds.some((bound) => boundsOf(bound)[0] < 0)) return true;
  // An index out of range must fail the run, and not give a shorter result.
  const size = gather.inputs[0]!.shape?.at(attributesOf(gather).int('axis')) ?? null;
  const last = bounds[boundsOf(steps.inputs[2]!)[0] > 0 ? 1 : 0];
  const fits =
    typeof size === 'number'
      ? boundsOf(indices)[1] < size
      : last === bounds[1] && sameDim(last.symbolic?.[0] ?? null, size);
  return isTraced(gather) && !fits;
}

const padAllAxes: Rewrite = ([x, pads, fill, axes], b, node) =>
  axes && x.shape && mayBeTransposed(x)
    ? b.repeat(node, [x, boundsForAllAxes(b, x, pads, axes, [0, 0]), fill])
    : undefined;

/** A Transpose is moved through the usual barrier, but not through Flatten. */
const keepChannelsFirst: Rewrite = ([x], b, node) => {
  const a = attributesOf(node);
  const isCubic = a.string('mode') === 'cubic' && !a.flag('antialias');
  if (isCubic && x.shape?.length === 4 && mayBeTransposed(x))
    node.setInput(0, b.reshape(b.op('Flatten', [x]), b.op('Shape', [x])));
  return undefined;
};

export const LAYOUT_HAZARDS = [
  hazard(
    "A Pad of zeros becomes a pool's padding, which follows other rules.",
    anyType,
    each(['MaxPool', 'AveragePool'], shield(padsOtherwise)),
  ),
  hazard('Gathering a Range becomes a Slice with its bounds.', anyType, { Gather: shield(isNoSlice) }),
  hazard('A Transpose is moved past a Pad as if that listed no axes.', anyType, { Pad: padAllAxes }),
  hazard('A Transpose is moved past a cubic Resize, which cannot shrink with the channels last.', anyType, {
    Resize: keepChannelsFirst,
  }),
].flat();
