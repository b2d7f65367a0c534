/**
 * Drops an axis as late as can be. OpenCV 4 holds a computed vector as a column but broadcasts it as a row, so that
 * arithmetic on one gives wrong numbers with no error. On a matrix with an axis of size 1 it is right.
 */
import { fromFront, isElementwise, numbersOf, reductionOf } from '../../../analysis/index.js';
import type { Node, Value } from '../../../ir/index.js';
import { attributesOf, operatorsWith } from '../../../ops/index.js';
import { MAX_READERS } from '../../../optimize/passes/reductions.js';
import { inputsOf, nodeRule, type Builder, type Pass } from '../../../rewrite/index.js';

/** A value as the Squeeze of another. Nothing is recorded until `wide` is called. */
interface Narrowed {
  readonly axes: readonly number[];
  readonly wide: () => Value;
}

/** What follows a node is searched this many steps deep, and this many readers wide. */
const LOOKAHEAD = 4;

const REDUCTIONS = operatorsWith('reduction');

function narrowed(b: Builder, value: Value, reader: Node): Narrowed | undefined {
  const node = value.producer;
  const rank = node?.inputs[0]?.shape?.length;
  // Sizes are no data, and are folded or read as they are.
  if (!node || !rank || value.symbolic || node.graph !== reader.graph) return undefined;
  const [x, second] = inputsOf(node);
  const axis = (): number[] => [fromFront(attributesOf(node).int('axis'), rank)];
  const keeping = (): Value => b.standingFor([node]).repeat(node, node.inputs, { keepdims: 1 })[0];
  if (node.is('Squeeze')) {
    const axes = numbersOf(second)?.map((each) => fromFront(each, rank));
    return axes?.length ? { axes: axes.sort((p, q) => p - q), wide: () => x } : undefined;
  }
  if (node.is('Gather') && second.constant?.shape.length === 0)
    return { axes: axis(), wide: () => b.again(node, [x, b.unsqueeze(second, [0])]) };
  const picks = node.isOneOf(['ArgMax', 'ArgMin']);
  if (!(picks || node.isOneOf(REDUCTIONS)) || attributesOf(node).flag('keepdims')) return undefined;
  const axes = picks ? axis() : reductionOf(node)?.axes;
  return axes && { axes, wide: keeping };
}

/** Whether every reader of a value will take its wide form too, so that its work is not done twice. */
const isOnlyArithmetic = ({ producer, uses }: Value): boolean =>
  producer!.is('Squeeze') || (uses.length <= MAX_READERS && uses.every(({ node }) => isElementwise(node)));

/** Whether all that is made of a value, within a few elementwise steps, gets these axes back. */
function regains(value: Value, axes: readonly number[], steps = LOOKAHEAD): boolean {
  const restores = (node: Node): boolean => {
    const [result] = node.outputs;
    if (isElementwise(node)) return steps > 0 && regains(result, axes, steps - 1);
    const added = node.is('Unsqueeze') && result.shape ? numbersOf(node.inputs[1]) : undefined;
    return String(added?.map((axis) => fromFront(axis, result.shape!.length))) === String(axes);
  };
  return value.useCount > 0 && value.useCount <= LOOKAHEAD && value.uses.every(({ node }) => restores(node));
}

/** Whether all that is made of a scalar, within a few elementwise steps, is broadcast to at least this rank. */
function isBroadcast(value: Value, rank: number, steps = LOOKAHEAD): boolean {
  const spreads = (node: Node): boolean => {
    const [result] = node.outputs;
    if (!isElementwise(node) || node.is('Clip') || !result.shape) return false;
    return result.shape.length > 0
      ? result.shape.length >= rank
      : steps > 0 && isBroadcast(result, rank, steps - 1);
  };
  return value.useCount <= LOOKAHEAD && value.uses.every(({ node }) => spreads(node));
}

export const keptAxes: Pass = {
  name: 'kept-axes',
  rules: [
    nodeRule('axes that broadcasting restores', operatorsWith('elementwise'), (inputs, b, node) => {
      const rank = node.outputs[0].shape?.length ?? 0;
      // The bounds of a Clip must stay scalars.
      if (!isElementwise(node) || node.is('Clip')) return undefined;
      for (const [i, x] of inputs.entries()) {
        const found = (x.shape?.length ?? rank) < Math.min(rank, 2) ? narrowed(b, x, node) : undefined;
        const leads = found?.axes.every((axis, at) => axis === at);
        if (found && leads && found.axes.length + x.shape!.length <= rank && isOnlyArithmetic(x))
          return b.again(node, inputs.with(i, found.wide()));
      }
      return undefined;
    }),

    nodeRule('arithmetic before the Squeeze', operatorsWith('elementwise'), (inputs, b, node) => {
      const [result] = node.outputs;
      const rank = result.shape?.length;
      if (rank === undefined || !isElementwise(node) || result.symbolic) return undefined;
      const isArray = (x: Value): boolean => x.shape?.length !== 0 || (rank === 0 && !x.constant);
      const arrays = (node.is('Clip') ? inputs.slice(0, 1) : inputs).filter(isArray);
      const computed = arrays.filter((x) => !x.constant);
      const forms = new Map(computed.map((x) => [x, narrowed(b, x, node)]));
      const axes = forms.get(computed[0])?.axes;
      const agrees = (x: Value): boolean =>
        String(forms.get(x)?.axes) === String(axes) && isOnlyArithmetic(x);
      if (!axes || !arrays.every((x) => x.shape?.length === rank) || !computed.every(agrees))
        return undefined;
      // Only for a vector is it worth a node. Otherwise the Squeeze must be going to cancel.
      const pays = rank === 1 || regains(result, axes) || (rank === 0 && isBroadcast(result, axes.length));
      if (!pays) return undefined;
      const widen = (x: Value): Value => forms.get(x)?.wide() ?? b.unsqueeze(x, axes);
      const operands = inputs.map((x, i) =>
        arrays.includes(x) && !(node.is('Clip') && i > 0) ? widen(x) : x,
      );
      return b.squeeze(b.again(node, operands), axes);
    }),

    nodeRule('axes never dropped', ['Unsqueeze'], ([x, added], b, node) => {
      const { shape } = node.outputs[0];
      const found = x.useCount === 1 || x.producer?.is('Squeeze') ? narrowed(b, x, node) : undefined;
      const axes = shape && numbersOf(added)?.map((axis) => fromFront(axis, shape.length));
      return found && String(found.axes) === String(axes) ? found.wide() : undefined;
    }),

    nodeRule('reduction that drops its axes', ['Squeeze'], ([reduced], b, node) => {
      const source = reduced.useCount === 1 ? reduced.producer : undefined;
      const reduction = source?.isOneOf(REDUCTIONS) ? reductionOf(source) : undefined;
      // Beside a twin that keeps its axes, the pass `reductions` has just made this Squeeze.
      const isAlone = reduction?.x.useCount === 1;
      if (!isAlone || !reduction.keepdims) return undefined;
      if (String(narrowed(b, node.outputs[0], node)?.axes) !== String(reduction.axes)) return undefined;
      return b.standingFor([source!]).repeat(source!, source!.inputs, { keepdims: 0 })[0];
    }),
  ],
};
