/** Computes now what would be the same in every run. */
import { byteLength, isStatic, sizeOf, type Node, type Tensor, type Value } from '../../ir/index.js';
import { newestSchema } from '../../ops/index.js';
import { knownContents, tryFold } from '../../trace/index.js';
import type { Editor } from '../editor.js';
import type { Pass } from '../pass.js';

/** Runtimes look for these around weights, to compute in integers. */
const KEPT = new Set(['DequantizeLinear', 'QuantizeLinear']);

/** Up to here a constant is a size or an axis, and does not count against the budget. */
const TRIVIAL = 64;

const sizeIn = ({ shape }: Value): number => (isStatic(shape) ? sizeOf(shape) : 0);

/** The bytes that the file would gain: an input goes only if nothing else reads it. */
function growth({ inputs }: Node, results: readonly (Value | Tensor)[]): number {
  const bytes = (x: Value | Tensor): number => byteLength(x.dtype, sizeIn(x as Value));
  const freed = [...new Set(inputs)].filter(
    (input) => input && input.useCount === inputs.filter((other) => other === input).length,
  );
  return results.reduce((sum, x) => sum + bytes(x), 0) - freed.reduce((sum, x) => sum + bytes(x!), 0);
}

function fold(node: Node, b: Editor): Value[] | undefined {
  const { inputs, outputs } = node;
  for (const input of inputs) if (input && !input.constant) return undefined;
  const schema = newestSchema(node.domain, node.opType);
  if (!schema || KEPT.has(node.opType) || outputs.some(({ type }) => type?.kind !== 'tensor'))
    return undefined;
  const tooLarge = (results: readonly (Value | Tensor)[]): boolean => {
    const size = results.reduce((sum, x) => sum + sizeIn(x as Value), 0);
    return size > Math.min(b.foldLimit, Math.max(b.foldBudget, TRIVIAL)) && growth(node, results) > 0;
  };
  if (tooLarge(outputs)) return undefined;
  const results = tryFold(schema, inputs, node.attributes, outputs, b.foldLimit);
  // Some sizes are known only once the result is.
  if (!results || tooLarge(results)) return undefined;
  b.foldBudget -= growth(node, results) / 4;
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
