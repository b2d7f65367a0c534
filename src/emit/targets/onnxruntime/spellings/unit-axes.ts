/** Moves axes of size 1 across elementwise work, to where they cancel or cost nothing. */
import { fromFront } from '../../../../analysis/index.js';
import { isFixed, numbersOf, onlyReader } from '../../../../analysis/values.js';
import type { Value } from '../../../../ir/index.js';
import { Region } from '../../../../rewrite/region.js';
import { nodeRule, type Pass } from '../../../../rewrite/rule.js';

/** The leaves that only a run knows, scalars apart. */
const arraysOf = (region: Region): Value[] =>
  region.leaves.filter((leaf) => leaf.shape!.length > 0 && !isFixed(leaf));

export const unitAxes: Pass = {
  name: 'unit-axes',
  rules: [
    nodeRule('dropped where they were added', ['Squeeze'], ([x, given], b) => {
      const region = new Region(x);
      const rank = x.shape?.length ?? 0;
      const axes =
        region.nodes.length > 0 ? numbersOf(given)?.map((axis) => fromFront(axis, rank)) : undefined;
      if (!axes?.length || !axes.every((axis) => x.shape![axis] === 1)) return undefined;
      const addsThem = ({ producer, shape }: Value): boolean => {
        const added =
          producer?.is('Unsqueeze') && shape!.length === rank ? numbersOf(producer.inputs[1]) : undefined;
        return axes.every((axis) => added?.some((each) => fromFront(each, rank) === axis));
      };
      return arraysOf(region).every(addsThem)
        ? region.rebuild(b, (leaf) => b.squeeze(b.unsqueezeTo(leaf, rank), axes))
        : undefined;
    }),

    // The runtime gives an inner value a new shape in place, but copies it into an output.
    nodeRule('added before an output is computed', ['Unsqueeze'], ([x, given], b, { outputs: [y] }) => {
      const region = onlyReader(y)?.isReturn ? new Region(x) : undefined;
      const axes = numbersOf(given);
      if (!region?.nodes.length || !axes || arraysOf(region).length !== 1) return undefined;
      return region.rebuild(b, (leaf) => b.unsqueeze(b.unsqueezeTo(leaf, x.shape!.length), axes));
    }),
  ],
};
