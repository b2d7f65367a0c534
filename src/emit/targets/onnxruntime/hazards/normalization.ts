/** Formulas that the optimiser takes for a layer normalisation, though they differ from one. */
import { fromFront, reductionOf } from '../../../../analysis/index.js';
import { isFloat, type Node, type Shape, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Rewrite } from '../../../../rewrite/index.js';
import { hazard, isTraced, needing, shield } from './hazard.js';
import { foldedNumbers, isCast, loneNumber, madeBy, readBy, readersOf, sourceOf } from './view.js';

/** Whether a scale or a bias has one element for each of those that are normalised together. */
function spans({ shape }: Value, sizes: Shape): boolean {
  return (
    shape?.length === sizes.length &&
    shape.every((dim, i) => dim === sizes[i] || (dim !== 1 && typeof sizes[i] !== 'number'))
  );
}

/** The sizes that a mean is taken over, if they are the last and it keeps their axes. */
function trailingSizes(mean: Node): Shape | undefined {
  const reduction = reductionOf(mean);
  if (!attributesOf(mean).flag('keepdims')) return undefined;
  if (!reduction) return String(foldedNumbers(mean.inputs[1])) === '-1' ? [null] : undefined;
  const { shape, axes } = reduction;
  return axes[0] === shape.length - axes.length ? shape.slice(axes[0]) : undefined;
}

const same = (x: Value | undefined, y: Value | undefined): boolean =>
  !!x && !!y && sourceOf(x, isCast) === sourceOf(y, isCast);

/** The result of the one operator of this kind that applies a parameter to `x`. Null if a parameter does not fit. */
function withParameter(op: 'Mul' | 'Add', x: Value, sizes: Shape): Value | null | undefined {
  const readers = readersOf(x, isCast).filter(({ node }) => node.is(op));
  const fit = readers.every(({ node, index }) => spans(node.inputs[1 - index]!, sizes));
  return fit ? readers[0]?.node.outputs[0] : null;
}

/** Whether `quotient`, which divides by the root of `mean` plus `epsilon`, is what the fused kernels compute. */
function isTrueNormalization(quotient: Node, mean: Node, epsilon: Value): boolean {
  const [sizes, square] = [trailingSizes(mean), sourceOf(mean.inputs[0]!, isCast).producer];
  const isSquare = square?.is('Pow')
    ? loneNumber(square.inputs[1]) === 2
    : square?.is('Mul') && same(square.inputs[0], square.inputs[1]);
  const added = loneNumber(epsilon);
  if (
    !sizes ||
    !isSquare ||
    added === undefined ||
    epsilon.shape!.length > (mean.outputs[0].shape?.length ?? 1)
  )
    return false;
  // A parameter is told by its rank, so where the data has that rank too it may be taken for one.
  if (mean.outputs[0].shape?.length === sizes.length) return false;

  const [deviation, numerator] = [square!.inputs[0]!, quotient.inputs[0]!];
  const [difference, twin] = [deviation, numerator].map((x) => madeBy('Sub', x, isCast));
  const centre = difference?.inputs.map((x) => madeBy('ReduceMean', x, isCast)).find(Boolean);
  const isTwin = centre && twin?.inputs.every((x, i) => same(x, difference!.inputs[i]));
  if (!same(deviation, numerator) && !isTwin) return false;
  if (
    centre &&
    !(same(centre.inputs[0], difference!.inputs[0]) && trailingSizes(centre)?.length === sizes.length)
  )
    return false;
  // Epsilon becomes a float32. Without centring, one of any other type is not read at all.
  if (epsilon.dtype === 'float64' || (!centre && epsilon.dtype !== 'float32')) return false;

  const scaled = withParameter('Mul', quotient.outputs[0], sizes);
  return scaled !== null && !(centre && scaled && withParameter('Add', scaled, sizes) === null);
}

/** A Sum does the work of the Add, and is in no pattern. */
const epsilonAsSum: Rewrite = (inputs, b, node) => {
  const at = inputs.findIndex((input) => madeBy('ReduceMean', input));
  const root = at >= 0 ? readBy('Sqrt', node.outputs[0]) : undefined;
  const quotient = root && readBy('Div', root.outputs[0]);
  if (!quotient || !readBy('Mul', quotient.outputs[0], isCast)) return undefined;
  // The fused kernels add in another order, which loses digits that traced code is promised.
  const isSafe =
    !isTraced(node) && isTrueNormalization(quotient, madeBy('ReduceMean', inputs[at])!, inputs[1 - at]);
  return isSafe ? undefined : b.op('Sum', inputs);
};

function hasOddParameters(x: Value, node: Node, index: number): boolean {
  if (index > 0 || x.shape?.length !== 3 || !madeBy('Add', x)) return false;
  const sizes = x.shape.slice(fromFront(attributesOf(node).int('axis'), 3));
  const parameters = node.inputs.slice(1).filter((parameter) => parameter !== undefined);
  return (
    parameters[0].shape?.length === 1 &&
    !(sizes.length === 1 && parameters.every((each) => spans(each, sizes)))
  );
}

export const NORMALIZATION_HAZARDS = [
  needing(
    'ReduceMean',
    hazard(
      'Dividing by the root of a mean becomes a normalisation, whatever its axes, epsilon and parameters.',
      isFloat,
      {
        Add: epsilonAsSum,
      },
    ),
  ),
  hazard(
    'A sum is fused with its LayerNormalization into a kernel that does not broadcast parameters.',
    isFloat,
    {
      LayerNormalization: shield(hasOddParameters),
    },
  ),
].flat();
