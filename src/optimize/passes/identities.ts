/** Removes nodes that give back an input. */
import { fitsInto, inverseOf, isAscending, permOf } from '../../analysis/index.js';
import { elementsOf, numbersOf, scalarOf } from '../../analysis/values.js';
import type { Node, Value } from '../../ir/index.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';

/** A graph's output must be made by a node of that graph, and be no other output. */
function namesAnOutput(x: Value, { graph, outputs: [y] }: Node): boolean {
  const isOutput = (value: Value): boolean => value.uses.some((use) => use.node === graph.returns);
  return y.useCount === 1 && isOutput(y) && (!x.producer || x.graph !== graph || isOutput(x));
}

const allAre = (value: Value | undefined, number: number): boolean =>
  elementsOf(value)?.every((element) => element === number) ?? false;

export const identities: Pass = {
  name: 'identities',
  rules: [
    nodeRule('Identity', ['Identity'], ([x], _, node) => (namesAnOutput(x, node) ? undefined : x)),

    // Not Sum, which a saved model of ours may hold to stop a faulty fusion in the runtime.
    nodeRule('one operand', ['Concat', 'Mean', 'Max', 'Min'], (inputs) =>
      inputs.length === 1 ? inputs[0] : undefined,
    ),

    nodeRule('Dropout outside training', ['Dropout'], ([x, , training], _, { outputs: [, mask] }) =>
      (!training || scalarOf(training) === 0) && !mask?.useCount ? x : undefined,
    ),

    nodeRule('Pad by nothing', ['Pad'], ([x, pads]) => (allAre(pads, 0) ? x : undefined)),

    nodeRule('Tile once', ['Tile'], ([x, repeats]) => (allAre(repeats, 1) ? x : undefined)),

    nodeRule('Transpose in order', ['Transpose'], ([x], _, node) => {
      const perm = permOf(node);
      return perm && isAscending(perm) ? x : undefined;
    }),

    rule(
      'Transpose twice',
      p.Transpose(p.Transpose('x').as('inner').shared()),
      ({ x, inner }, b, { nodes }) => {
        const [first, second] = [permOf(inner.producer!), permOf(nodes[0])];
        if (!first || first.length !== second?.length) return undefined;
        if (String(second) === String(inverseOf(first))) return x;
        return b.op('Transpose', [x], { perm: second.map((axis) => first[axis]) });
      },
    ),

    rule('Where on a constant', p.Where(p.constant.as('test'), 'yes', 'no'), ({ test, yes, no }) => {
      const truths = numbersOf(test)!;
      if (truths.length === 0 || truths.some((truth) => truth !== truths[0])) return undefined;
      const [chosen, other] = truths[0] ? [yes, no] : [no, yes];
      return fitsInto(test.shape, chosen.shape) && fitsInto(other.shape, chosen.shape) ? chosen : undefined;
    }),
  ],
};
