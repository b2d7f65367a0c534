/** Replaces an If whose condition is constant by the branch that runs. */
import { scalarOf } from '../../analysis/values.js';
import { branchOf, canSplice, splice } from '../../rewrite/index.js';
import { nodeRule, type Pass } from '../../rewrite/rule.js';

export const branches: Pass = {
  name: 'branches',
  rules: [
    nodeRule('constant condition', ['If'], ([condition], b, node) => {
      const known = scalarOf(condition);
      const taken = known === undefined ? undefined : branchOf(node, known !== 0);
      return taken && canSplice(taken) ? splice(b, node, taken) : undefined;
    }),
  ],
};
