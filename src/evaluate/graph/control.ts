/** The operators that run a subgraph. */
import { range, RunError, ShapeError, Tensor, type Graph, type Value } from '../../ir/index.js';
import type { AttributeReader, ByOperator } from '../../ops/index.js';
import { axisIn } from '../axes.js';
import { numberOf } from '../storage.js';
import { sliceAt, stack } from './containers.js';
import { asSequence, asTensor, type GraphInputs, type GraphValue } from './values.js';

/** Runs a subgraph, which sees the values of the graphs around it. */
export type RunGraph = (graph: Graph, inputs: GraphInputs) => GraphValue[];

type Control = (inputs: GraphInputs, c: AttributeReader, run: RunGraph) => GraphValue[];

const scalar = (value: GraphValue | undefined): number => numberOf(asTensor(value));

/** Stacks what each iteration gave. With no iterations only the body's declared type is left, and an unknown size is 0. */
function stackIterations(iterations: readonly Tensor[], declared: Value, axis: number): Tensor {
  if (iterations.length > 0) return stack(iterations, axis);
  if (declared.dtype === 'undefined') {
    throw new RunError('a loop made no iteration, and its body does not declare the type of an output.');
  }
  const dims = (declared.shape ?? []).map((dim) => (typeof dim === 'number' ? dim : 0));
  return Tensor.of(declared.dtype, dims.toSpliced(axisIn(axis, dims.length + 1), 0, 0), []);
}

function commonLength(lengths: readonly number[]): number {
  const other = lengths.find((length) => length !== lengths[0]);
  if (other === undefined) return lengths[0];
  throw new ShapeError(
    `the inputs to step through have ${lengths[0]} and ${other} items. They must be equally many.`,
  );
}

const loop: Control = ([count, condition, ...initial], c, run) => {
  const body = c.graph('body');
  const declared = body.outputs.slice(1 + initial.length);
  const gathered = declared.map((): Tensor[] => []);
  const limit = count ? scalar(count) : Infinity;
  let state = [condition ?? Tensor.scalar('bool', true), ...initial] as GraphValue[];
  // A loop that is given no condition ignores that of its body.
  for (let iteration = 0; iteration < limit && (!condition || scalar(state[0])); iteration++) {
    state = run(body, [Tensor.scalar('int64', iteration), ...state]);
    state.splice(1 + initial.length).forEach((value, i) => gathered[i].push(asTensor(value)));
  }
  return [...state.slice(1), ...gathered.map((iterations, i) => stackIterations(iterations, declared[i], 0))];
};

const scan: Control = (inputs, c, run) => {
  const [body, carried] = [c.graph('body'), inputs.length - c.int('num_scan_inputs')];
  const [inAxes, inBackwards, outAxes, outBackwards] = [
    'input_axes',
    'input_directions',
    'output_axes',
    'output_directions',
  ].map((name) => c.ints(`scan_${name}`, []));
  const scanned = inputs.slice(carried).map(asTensor);
  const axes = scanned.map((x, i) => axisIn(inAxes[i] ?? 0, x.shape.length));
  const length = commonLength(scanned.map((x, i) => x.shape[axes[i]]));
  const declared = body.outputs.slice(carried);
  const gathered = declared.map((): Tensor[] => []);
  let state = inputs.slice(0, carried) as GraphValue[];
  for (let iteration = 0; iteration < length; iteration++) {
    const slices = scanned.map((x, i) =>
      sliceAt(x, axes[i], inBackwards[i] ? length - 1 - iteration : iteration),
    );
    state = run(body, [...state, ...slices]);
    state.splice(carried).forEach((value, i) => gathered[i].push(asTensor(value)));
  }
  const stacked = gathered.map((iterations, i) =>
    stackIterations(outBackwards[i] ? iterations.reverse() : iterations, declared[i], outAxes[i] ?? 0),
  );
  return [...state, ...stacked];
};

const sequenceMap: Control = (inputs, c, run) => {
  const body = c.graph('body');
  const length = commonLength(inputs.filter((x) => !(x instanceof Tensor)).map((x) => asSequence(x).length));
  const itemsAt = (i: number): Tensor[] => inputs.map((x) => (x instanceof Tensor ? x : asSequence(x)[i]));
  const results = range(length).map((i) => run(body, itemsAt(i)));
  return body.outputs.map((_, i) => results.map((outputs) => asTensor(outputs[i])));
};

/** The control-flow operators. */
export const CONTROL_KERNELS: ByOperator<Control> = {
  If: ([condition], c, run) => run(c.graph(scalar(condition) ? 'then_branch' : 'else_branch'), []),
  Loop: loop,
  Scan: scan,
  SequenceMap: sequenceMap,
};
