/** Reads sizes where they are cheapest. An array that is read only for its shape blocks fusions, and stays in memory. */
import { sameDim, sameShape, Tensor, type Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import { elementsOf, isElementwise } from '../../analysis/values.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';
import { pattern as p } from '../../rewrite/pattern/build.js';

/** The operand that gives an elementwise result its whole shape. */
function shapeSource({ producer }: Value): Value | undefined {
  const arrays =
    producer && isElementwise(producer) && producer.inputs.filter((x) => x && x.shape?.length !== 0);
  return arrays && new Set(arrays).size === 1 ? arrays[0] : undefined;
}

/** Graphs with more inputs than this are not searched to the end, which keeps the time linear. */
const MAX_INPUTS = 64;

export const shapeFolding: Pass = {
  name: 'shape-folding',
  rules: [
    nodeRule('shape of an input', ['Shape'], ([x], b, node) => {
      if (!x.producer) return undefined;
      const input = b.graph.inputs.slice(0, MAX_INPUTS).find(({ shape }) => sameShape(shape, x.shape));
      const source = input ?? shapeSource(x);
      return source && b.again(node, [source]);
    }),

    rule('size of an input', p.Gather(p.Shape('x').shared(), p.constant), ({ x }, b, { value }) => {
      const { symbolic, shape } = value;
      if (!x.producer || !symbolic || !shape || symbolic.length === 0) return undefined;
      for (const input of b.graph.inputs.slice(0, MAX_INPUTS)) {
        const axes = symbolic.map((size) => input.shape?.findIndex((dim) => sameDim(dim, size)) ?? -1);
        if (axes.includes(-1)) continue;
        return b.op('Gather', [b.op('Shape', [input]), Tensor.of('int64', shape as number[], axes)]);
      }
      return undefined;
    }),

    // In a target shape, 0 means "as in the input".
    nodeRule('computed target', ['Reshape'], ([x, target], b, node) => {
      const sizes = target.constant ? undefined : elementsOf(target);
      if (!sizes || (sizes.includes(0) && attributesOf(node).flag('allowzero'))) return undefined;
      const fixed = sizes.map((size, i) =>
        typeof size === 'number' ? size : sameDim(size, x.shape?.[i] ?? null) ? 0 : NaN,
      );
      // Beside a copied size of 0, the runtime cannot work out a -1, though with "allowzero" it does.
      const free = attributesOf(node).flag('allowzero') && fixed.includes(0) ? fixed.indexOf(-1) : -1;
      if (free >= 0) {
        const size = node.outputs[0].shape?.[free];
        fixed[free] = typeof size === 'number' && size > 0 ? size : NaN;
      }
      return fixed.every(Number.isSafeInteger) ? b.op('Reshape', [x, Tensor.ints(fixed)]) : undefined;
    }),
  ],
};
