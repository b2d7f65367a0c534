/** Computes now what would be the same in every run. */
import { byteLength, isStatic, sizeOf, type Node, type Value } from '../../ir/index.js';
import { newestSchema } from '../../ops/index.js';
import { knownContents, tryFold } from '../../trace/index.js';
import type { Editor } from '../editor.js';
import { isFixed, MAX_RECIPE, words } from '../facts.js';
import type { Pass } from '../pass.js';

/** Runtimes look for these around weights, to compute in integers. */
const KEPT = new Set(['DequantizeLinear', 'QuantizeLinear']);

/** These only repeat elements, or make a mask, which a few bytes say as well. */
const REPEATING = new Set(words('ConstantOfShape Expand EyeLike OneHot Pad Tile'));

/** A result of up to this many elements is too small to keep as a recipe. */
const SMALL = 1024;

type Result = Pick<Value, 'dtype' | 'shape'>;

const sizeIn = ({ shape }: Result): number => (isStatic(shape) ? sizeOf(shape) : 0);
const total = (results: readonly Result[], measure: (x: Result) => number): number =>
  results.reduce((sum, x) => sum + measure(x), 0);

/** The bytes that the file would gain: an input goes only if nothing else reads it. */
function growth({ inputs }: Node, results: readonly Result[]): number {
  const reads = new Map<Value, number>();
  for (const input of inputs) if (input) reads.set(input, (reads.get(input) ?? 0) + 1);
  const freed = [...reads.keys()].filter((input) => input.useCount === reads.get(input));
  const bytes = (x: Result): number => byteLength(x.dtype, sizeIn(x));
  return total(results, bytes) - total(freed, bytes);
}

/** Whether the node, with these results, is better kept than stored. */
function isRecipe(node: Node, results: readonly Result[], b: Editor): boolean {
  const size = total(results, sizeIn);
  if (size <= Math.min(SMALL, b.foldLimit)) return false;
  const repeats = REPEATING.has(node.opType) || results[0].dtype === 'bool';
  const isLarge = repeats || size > Math.min(b.foldLimit, b.foldBudget);
  return isLarge && (!node.inputs.every((input) => !input || input.constant) || growth(node, results) > 0);
}

/** Whether the node is a step towards a constant that stays a recipe, so that storing its result gains nothing. */
function feedsRecipe(first: Node, b: Editor): boolean {
  const steps = new Set([first]);
  for (const step of steps) {
    if (step !== first && isRecipe(step, step.outputs, b)) return true;
    for (const { node } of step.outputs.flatMap((value) => value.uses)) {
      if (steps.size < MAX_RECIPE && !node.isReturn && isFixed(node.outputs[0])) steps.add(node);
    }
  }
  return false;
}

function fold(node: Node, b: Editor): Value[] | undefined {
  const { inputs, outputs } = node;
  for (const input of inputs) if (input && !input.constant) return undefined;
  const schema = newestSchema(node.domain, node.opType);
  if (!schema || KEPT.has(node.opType) || outputs.some(({ type }) => type?.kind !== 'tensor'))
    return undefined;
  if (isRecipe(node, outputs, b)) return undefined;
  if (total(outputs, sizeIn) > SMALL && growth(node, outputs) > 0 && feedsRecipe(node, b)) return undefined;
  const results = tryFold(schema, inputs, node.attributes, outputs, b.foldLimit);
  // Some sizes are known only once the result is.
  if (!results || isRecipe(node, results, b)) return undefined;
  b.foldBudget -= growth(node, results) / Float32Array.BYTES_PER_ELEMENT;
  return results.map((tensor) => b.constant(tensor));
}

/** The pass. */
export const constantFolding: Pass = {
  name: 'constant-folding',
  rules: [
    {
      name: 'constant inputs',
      anyDomain: true,
      rewrite(node, b) {
        const known = node.outputs.length === 1 ? knownContents(node.outputs[0]) : undefined;
        return known ? b.constant(known) : fold(node, b);
      },
    },
  ],
};
