/** Removes and merges the nodes that only give elements another shape. One that can fail a run is a check, and stays. */
import { fromFront } from '../../analysis/index.js';
import { elementsOf, numbersOf } from '../../analysis/values.js';
import {
  isStatic,
  range,
  sameShape,
  sizeOf,
  Tensor,
  type Dim,
  type Node,
  type Shape,
  type Value,
} from '../../ir/index.js';
import { attributesOf, operatorsWith } from '../../ops/index.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';

const isNumber = (dim: Dim): dim is number => typeof dim === 'number';
const namesIn = (shape: Shape): string => JSON.stringify(shape.filter((dim) => !isNumber(dim)).sort());

/** Whether a Reshape's target has as many elements as its input, whatever the dynamic sizes are. */
function alwaysFits(node: Node): boolean {
  const [input, given] = [node.inputs[0]!.shape, elementsOf(node.inputs[1])];
  if (!input || !given || given.includes(null)) return false;
  const copies = (i: number): boolean => given[i] === 0 && !attributesOf(node).flag('allowzero');
  const [from, to] = [input.filter((_, i) => !copies(i)), given.filter((_, i) => !copies(i))];
  const [have, want] = [from, to].map((shape) => sizeOf(shape.filter(isNumber)));
  if (!to.includes(-1)) return have === want && namesIn(from) === namesIn(to);
  return to.every((dim) => isNumber(dim) || from.includes(dim)) && want !== 0 && have % want === 0;
}

/** Whether the node gives its first input another shape, and cannot fail. */
function isView(node: Node | undefined): node is Node {
  if (node?.is('Reshape')) return alwaysFits(node);
  if (node?.is('Squeeze'))
    return numbersOf(node.inputs[1])?.every((axis) => node.inputs[0]!.shape?.at(axis) === 1) ?? false;
  return node !== undefined && (node.is('Unsqueeze') || node.is('Flatten'));
}

/** The axes of an Unsqueeze or a Squeeze, counted in the array that has them. */
function axesIn({ shape }: Value, axes: Value): number[] | undefined {
  return shape && numbersOf(axes)!.map((axis) => fromFront(axis, shape.length));
}

export const reshapes: Pass = {
  name: 'reshapes',
  rules: [
    nodeRule('same shape', operatorsWith('view'), ([x], _, node) =>
      sameShape(x.shape, node.outputs[0].shape) && isView(node) ? x : undefined,
    ),

    rule(
      'to its own shape',
      p.Reshape('x', p.Shape('x').with({ start: 0, end: undefined }).shared()),
      ({ x }) => x,
    ),

    rule(
      'Squeeze of new axes',
      p.Squeeze(p.Unsqueeze('x', p.constant.as('added')).as('wide').shared(), p.constant.as('dropped')),
      ({ x, wide, ...given }, b) => {
        const [added, dropped] = [axesIn(wide, given.added), axesIn(wide, given.dropped)];
        if (!added || !dropped?.length || !dropped.every((axis) => added.includes(axis))) return undefined;
        const left = range(wide.shape!.length).filter((axis) => !dropped.includes(axis));
        return b.unsqueeze(
          x,
          range(left.length).filter((i) => added.includes(left[i])),
        );
      },
    ),

    rule(
      'Unsqueeze twice',
      p.Unsqueeze(p.Unsqueeze('x', p.constant.as('first')).as('inner'), p.constant.as('second')),
      ({ x, inner, ...given }, b, { value }) => {
        const [first, second] = [axesIn(inner, given.first), axesIn(value, given.second)];
        if (!first || !second) return undefined;
        const all = range(value.shape!.length);
        const places = all.filter((axis) => !second.includes(axis));
        return b.unsqueeze(
          x,
          all.filter((axis) => second.includes(axis) || first.includes(places.indexOf(axis))),
        );
      },
    ),

    nodeRule('two in a row', operatorsWith('view'), ([inner, target], b, node) => {
      if (!isView(inner.producer)) return undefined;
      const [x, { shape }] = [inner.producer.inputs[0]!, node.outputs[0]];
      if (isView(node) && sameShape(x.shape, shape)) return x;
      if (node.is('Reshape')) {
        const copies = elementsOf(target)?.some((size) => !isNumber(size) || size === 0) ?? true;
        if (!copies || attributesOf(node).flag('allowzero')) return b.again(node, [x, target]);
      }
      const isFixed = isView(node) && isStatic(shape) && !shape.includes(0);
      return isFixed ? b.op('Reshape', [x, Tensor.ints(shape)]) : undefined;
    }),
  ],
};
