/** A graph as onnxruntime's optimiser sees it, once it has folded constants and removed the nodes that do nothing. */
import { analysis, isPlainNumber, isSingle } from '../../../../analysis/index.js';
import {
  ELEMENTS,
  isFloat,
  isStatic,
  type Graph,
  type Node,
  type OnnxOpName,
  type Tensor,
  type Value,
} from '../../../../ir/index.js';
import { newestSchema } from '../../../../ops/index.js';
import { branchOf } from '../../../../rewrite/index.js';
import { knownContents, tryFold } from '../../../../trace/index.js';

/** Patterns ask for factors, axes and pads. Larger constants are not worth computing here. */
const MAX_FOLDED = 64;

/** No walk passes more idle nodes than this, which keeps the time linear. */
const REACH = 256;

/** How many nodes deep a constant is followed. */
const MAX_DEPTH = 16;

/** Only what did fold is kept: a value that does not may yet do so, once a function is inlined. */
const foldedValues = new WeakMap<Value, Tensor>();

function folded(value: Value, depth = 0): Tensor | undefined {
  const [known, node] = [knownContents(value) ?? foldedValues.get(value), value.producer];
  if (known || !node || depth === MAX_DEPTH) return known;
  const inputs: (Tensor | undefined)[] = [];
  for (const input of node.inputs) {
    const tensor = input && folded(input, depth + 1);
    if (input && (!tensor || tensor.size > MAX_FOLDED)) return undefined;
    inputs.push(tensor);
  }
  const schema = newestSchema(node.domain, node.opType);
  const results = schema && tryFold(schema, inputs, node.attributes, node.outputs, MAX_FOLDED, undefined);
  results?.forEach((tensor, i) => foldedValues.set(node.outputs[i], tensor));
  return foldedValues.get(value);
}

/** The elements of a value that is a constant once the runtime has folded what it can. */
export function foldedNumbers(value: Value | undefined): number[] | undefined {
  const tensor = value && folded(value);
  return tensor && isPlainNumber(tensor.dtype) ? tensor.numbers() : undefined;
}

/** The element of such a constant, if it has only one. */
export function loneNumber(value: Value | undefined): number | undefined {
  const tensor = value && (value.constant ?? (isSingle(value) ? folded(value) : undefined));
  return tensor?.size === 1 && isPlainNumber(tensor.dtype) ? Number(tensor.values()[0]) : undefined;
}

/** The branch of an If that the runtime puts in its place. */
export function settledBranch(node: Node): Graph | undefined {
  const test = node.is('If') ? loneNumber(node.inputs[0]) : undefined;
  return test === undefined ? undefined : branchOf(node, test !== 0);
}

const allAre = (value: Value | undefined, test: (element: number) => boolean): boolean =>
  foldedNumbers(value)?.every(test) ?? false;

const widensFloat = (node: Node | undefined): node is Node =>
  node?.is('Cast') === true &&
  isFloat(node.inputs[0]!.dtype) &&
  ELEMENTS[node.outputs[0].dtype].bits > ELEMENTS[node.inputs[0]!.dtype].bits;

const isNeutral = (c: Value, neutral: number, beside: Value): boolean =>
  loneNumber(c) === neutral && c.shape!.length <= (beside.shape?.length ?? 0);

function besideNeutral({ inputs }: Node, neutral: number, commutes: boolean): Value | undefined {
  const [x, y] = [inputs[0]!, inputs[1]!];
  return isNeutral(y, neutral, x) ? x : commutes && isNeutral(x, neutral, y) ? y : undefined;
}

/** The value that the runtime may put in this one's place. It moves Transposes until they cancel, so those count. */
function passedOn(value: Value): Value | undefined {
  const node = value.producer;
  if (!node) return undefined;
  const x = node.inputs[0];
  switch (node.op) {
    case 'Identity':
    case 'Transpose':
      return x;
    case 'Dropout':
      return value === node.outputs[0] ? x : undefined;
    case 'Cast':
      if (x!.dtype === value.dtype) return x;
      return widensFloat(x!.producer) && x!.producer.inputs[0]!.dtype === value.dtype
        ? x!.producer.inputs[0]
        : undefined;
    case 'Add':
    case 'Sub':
      return besideNeutral(node, 0, node.is('Add'));
    case 'Mul':
    case 'Div':
      return besideNeutral(node, 1, node.is('Mul'));
    case 'Reshape':
      return isStatic(value.shape) && String(value.shape) === String(x!.shape) ? x : undefined;
    case 'Expand':
      return value.shape && String(value.shape) === String(x!.shape) ? x : undefined;
    case 'Slice': {
      const [, starts, ends, , steps] = node.inputs;
      const isWhole = allAre(starts, (start) => start === 0) && allAre(ends, (end) => end >= 2 ** 31 - 1);
      return isWhole && (!steps || allAre(steps, (step) => step === 1)) ? x : undefined;
    }
    case 'If':
      return settledBranch(node)?.outputs[node.outputs.indexOf(value)];
    default:
      return undefined;
  }
}

/** Picks nodes that a pattern may hold between its parts, or that it is made of. */
export type NodeTest = (node: Node) => boolean;

export const isCast: NodeTest = (node) => node.is('Cast');

/** Where a value comes from, behind idle nodes and those that `passes` takes. The walk ends at one that `stops` takes. */
export function sourceOf(value: Value, passes?: NodeTest, stops?: NodeTest): Value {
  for (let steps = 0; steps < REACH && value.producer && !stops?.(value.producer); steps++) {
    const earlier = passedOn(value) ?? (passes?.(value.producer) ? value.producer.inputs[0] : undefined);
    if (!earlier) break;
    value = earlier;
  }
  return value;
}

/** The node of this operator that makes a value, behind idle nodes and those that `passes` takes. */
export function madeBy(op: OnnxOpName, value: Value | undefined, passes?: NodeTest): Node | undefined {
  const node = value && sourceOf(value, passes).producer;
  return node?.is(op) ? node : undefined;
}

/** A node that reads a value, and the input by which it does. */
export interface Reader {
  readonly node: Node;
  readonly index: number;
}

/** Who reads a value, beyond idle nodes and those that `passes` takes. A graph's list of outputs is a reader too. */
export function readersOf(value: Value, passes?: NodeTest): Reader[] {
  const [readers, values]: [Reader[], Set<Value>] = [[], new Set([value])];
  for (const each of values) {
    for (const use of each.uses) {
      const { node, index } = use;
      const owner = node.isReturn ? node.graph.owner : undefined;
      const next = owner && settledBranch(owner) ? owner.outputs[index] : node.outputs[0];
      const goesOn = next && (owner || values.has(passedOn(next)!) || widensFloat(node) || passes?.(node));
      if (goesOn && values.size < REACH) values.add(next);
      else readers.push(use);
    }
  }
  return readers;
}

/** The first node of this operator that reads a value. */
export function readBy(op: OnnxOpName, value: Value, passes?: NodeTest): Node | undefined {
  return readersOf(value, passes).find(({ node }) => node.is(op))?.node;
}

/** The optimiser pushes a Transpose through nearly anything but these. */
const FIXED_LAYOUT: readonly OnnxOpName[] = ['MatMul', 'Gemm', 'Conv', 'Einsum', 'Shape', 'ConstantOfShape'];

/** Whether the optimiser may push a Transpose up to a value. */
export const mayBeTransposed = analysis<boolean>(
  ({ producer, constant }) => producer !== undefined && !constant,
  (node, of, value) => {
    if (node.is('Transpose')) return true;
    if (node.isOneOf(FIXED_LAYOUT) || (value.shape?.length ?? 2) < 2) return false;
    if (node.is('Reshape') && node.inputs[0]!.shape?.length !== value.shape?.length) return false;
    return (node.is('If') ? [passedOn(value)] : node.inputs).some((input) => input && of(input));
  },
);
