/** Merges chains that multiply by constants and add constants. */
import { fitsInto } from '../../analysis/index.js';
import { isPlainNumber, isWideFloat, numbersOf, onlyReader } from '../../analysis/values.js';
import {
  broadcastShapes,
  isInteger,
  sizeOf,
  Tensor,
  type Node,
  type OpName,
  type Shape,
  type Value,
} from '../../ir/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { nodeRule, type Pass } from '../../rewrite/rule.js';

const OPERATORS: readonly OpName[] = ['Add', 'Sub', 'Mul', 'Div', 'Neg'];

/** Merged constants have at most this many elements. */
const MAX_SIZE = 4096;

/** Constants beyond this factor of 1 are there to round, or to keep clear of overflow, and must stay apart. */
const MODERATE = 2 ** 20;

/** One node of a chain, which applies a constant to `x`. */
interface Step {
  readonly node: Node;
  readonly x: Value;
  readonly constant?: Value;
}

const isModerate = (n: number): boolean =>
  n === 0 || (Math.abs(n) <= MODERATE && Math.abs(n) >= 1 / MODERATE);

function stepOf(node: Node | undefined): Step | undefined {
  if (!node?.isOneOf(OPERATORS)) return undefined;
  const [first, second] = node.inputs as Value[];
  const [x, constant] = second && first.constant && !node.is('Div') ? [second, first] : [first, second];
  if (constant && (constant.constant?.size ?? Infinity) > MAX_SIZE) return undefined;
  if (isInteger(x.dtype))
    return isPlainNumber(x.dtype) && !node.is('Div') ? { node, x, constant } : undefined;
  if (!isWideFloat(x)) return undefined;
  const usable = (n: number): boolean => isModerate(n) && !(n === 0 && node.is('Div'));
  return !constant || numbersOf(constant)!.every(usable) ? { node, x, constant } : undefined;
}

/** The step before, if nothing else reads its result. */
function stepBefore({ node, x }: Step): Step | undefined {
  return x.useCount === 1 && x.graph === node.graph ? stepOf(x.producer) : undefined;
}

function fitTogether(steps: readonly Step[]): boolean {
  let shape: Shape | undefined = [];
  for (const { constant } of steps) shape &&= broadcastShapes(shape, constant?.shape ?? []);
  return shape !== undefined && sizeOf(shape as number[]) <= MAX_SIZE;
}

/** A whole chain as `x * scale + shift`, if that takes fewer nodes. */
function mergeChain(b: Builder, last: Step): Value | undefined {
  if (stepOf(onlyReader(last.node.outputs[0]))?.node.graph === last.node.graph) return undefined;
  const steps = [last];
  for (let step = stepBefore(last); step; step = stepBefore(step)) steps.push(step);
  if (steps.length < 2 || !fitTogether(steps)) return undefined;
  const { x } = steps[steps.length - 1];
  const dtype = isInteger(x.dtype) ? x.dtype : 'float64';
  const apply = (opType: OpName, p: Tensor, q: Tensor): Tensor => b.compute(opType, [p, q]);
  const zero = Tensor.scalar(dtype, 0);
  let [scale, shift] = [Tensor.scalar(dtype, 1), zero];
  for (const { node, constant } of steps.reverse()) {
    const operand = constant ? b.compute('Cast', [constant.constant!], { to: dtype }) : zero;
    if (node.is('Mul') || node.is('Div')) scale = apply(node.op!, scale, operand);
    const isReversed = node.is('Neg') || (node.is('Sub') && node.inputs[0] === constant);
    if (isReversed) scale = apply('Sub', zero, scale);
    shift = isReversed ? apply('Sub', operand, shift) : apply(node.op!, shift, operand);
  }
  if (
    dtype === 'float64' &&
    ![scale, shift].every((tensor) => tensor.numbers().every((n) => isModerate(Math.sqrt(Math.abs(n)))))
  )
    return undefined;
  const matters = (tensor: Tensor, neutral: number, shape: Shape | undefined): boolean =>
    tensor.numbers().some((n) => n !== neutral) || !fitsInto(tensor.shape, shape);
  const scales = matters(scale, 1, x.shape);
  const shifts = matters(shift, 0, scales ? broadcastShapes(x.shape ?? [], scale.shape) : x.shape);
  if (Number(scales) + Number(shifts) >= steps.length) return undefined;
  b.standingFor(steps.map(({ node }) => node));
  const scaled = scales ? b.op('Mul', [x, b.compute('Cast', [scale], { to: x.dtype })]) : x;
  return shifts ? b.op('Add', [scaled, b.compute('Cast', [shift], { to: x.dtype })]) : scaled;
}

/** A step as one of three kinds with its constant, or undefined for `c - x` and `-x`. */
function kindOf(b: Builder, { node, constant }: Step): [opType: OpName, operand: Tensor] | undefined {
  if (!constant || (node.is('Sub') && node.inputs[0] === constant)) return undefined;
  return node.is('Sub') ? ['Add', b.compute('Neg', [constant.constant!])] : [node.op!, constant.constant!];
}

/** Whether two float32 constants combine with no rounding, and pull the same way, so that neither undoes the other. */
function combineExactly(opType: OpName, p: number, q: number): boolean {
  if (Math.fround(p) !== p || Math.fround(q) !== q) return false;
  if (opType === 'Add') return p * q > 0 && Math.fround(p + q) - p === q && Math.fround(p + q) - q === p;
  return Math.fround(p * q) === p * q && p * q !== 0 && (Math.abs(p) - 1) * (Math.abs(q) - 1) >= 0;
}

/** Two steps of one kind as one, which rounds once where they rounded twice. */
function mergePair(b: Builder, second: Step): Value | undefined {
  const first = stepBefore(second);
  const [p, q] = first && fitTogether([first, second]) ? [kindOf(b, first), kindOf(b, second)] : [];
  if (!first || !p || !q || p[0] !== q[0]) return undefined;
  const [opType] = p;
  const merged = b.compute(opType === 'Add' ? 'Add' : 'Mul', [p[1], q[1]]);
  const [ps, qs] = [p[1], q[1]].map((tensor) =>
    b.compute('Expand', [tensor, Tensor.ints(merged.shape)]).numbers(),
  );
  if (!ps.every((each, i) => combineExactly(opType, each, qs[i]))) return undefined;
  return b.standingFor([second.node, first.node]).op(opType, [first.x, merged]);
}

export const scaleShift: Pass = {
  name: 'scale-shift',
  rules: [
    nodeRule('merged constants', OPERATORS, (_, b, node) => {
      const step = stepOf(node);
      if (!step) return undefined;
      // Integers wrap around, so for them any order gives the same.
      return b.context.fast || isInteger(step.x.dtype) ? mergeChain(b, step) : mergePair(b, step);
    }),
  ],
};
