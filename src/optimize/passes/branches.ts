/** Replaces an If whose condition is constant by the branch that runs. */
import { cloneNodes, Tensor, type ValueMap } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import { scalarOf } from '../facts.js';
import { nodeRule, type Pass } from '../pass.js';

/** The pass. */
export const branches: Pass = {
  name: 'branches',
  rules: [
    nodeRule('constant condition', ['If'], ([condition], b, node) => {
      const known = scalarOf(condition);
      if (known === undefined) return undefined;
      const branch = attributesOf(node).graph(known ? 'then_branch' : 'else_branch');
      const map: ValueMap = new Map();
      for (const value of branch.initializers) {
        if (!(value.initializer instanceof Tensor)) return undefined;
        map.set(value, b.constant(value.initializer));
      }
      cloneNodes(branch.nodes, node.graph, map, node);
      return branch.outputs.map((value) => map.get(value) ?? value);
    }),
  ],
};
