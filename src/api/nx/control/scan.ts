/** A loop over the first axis of arrays that also collects a result from each iteration. */
import { readOptions } from '../../../arguments/index.js';
import {
  ArgumentError,
  graphsUnder,
  range,
  requireAtMost,
  ShapeError,
  type Graph,
} from '../../../ir/index.js';
import { activeRecorder, discardSubgraph, finishSubgraph, recordControl } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  agreed,
  atLeast,
  dimOf,
  inputSize,
  minus,
  sizeArray,
  sizeAt,
  sizesOf,
  toSize,
  withKnownShape,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { zeros } from '../creation/arrays.js';
import { stack } from '../shape/join.js';
import { flip } from '../shape/rearrange.js';
import { addInputs, Carry, type Body, type Iteration } from './carry.js';
import { cond } from './cond.js';
import {
  arraysOf,
  FlatTree,
  handlesOf,
  requireFunctions,
  valueTypes,
  type Arrays,
  type LeafType,
  type Like,
} from './flat-tree.js';
import { beginIteration, recordLoop } from './loops.js';

/** The options of `scan`. */
export interface ScanOptions {
  /** The number of iterations. It is needed only where `xs` is `null`. */
  length?: SizeLike;
  /** Go from the last slice to the first. Each collected result still stands at its slice's position. */
  reverse?: boolean;
}

/** What one iteration collects. */
interface Collected {
  readonly tree: FlatTree;
  readonly ys: NDArray[];
}

/** The arguments of `scan`, checked and flattened. */
interface Scan {
  readonly carry: Carry;
  readonly xs: readonly NDArray[];
  readonly length: Size;
  readonly reverse: boolean;
  /** Calls the user's function. */
  step(state: unknown, slices: readonly NDArray[]): { next: unknown } & Collected;
}

/** The last carry, the stacked results, and the tree that they fill. */
type Outcome = { readonly last: NDArray[] } & Collected;

const slicesAt = ({ xs }: Scan, i: Size): NDArray[] => xs.map((x) => apply('Gather', [x, sizeArray(i)]));

/** An iteration as the body of a Scan node, which is handed its slices. */
const scanIteration =
  (scan: Scan): Iteration<Collected> =>
  (recorder, enter) =>
    scan.step(
      enter(),
      addInputs(
        recorder,
        scan.xs.map(({ dtype, shape }) => ({ dtype, shape: shape.slice(1) })),
      ),
    );

/** An iteration as the body of a Loop node, which fetches them. */
const loopIteration =
  (scan: Scan): Iteration<Collected> =>
  (recorder, enter) => {
    const i = beginIteration(recorder);
    return scan.step(enter(), slicesAt(scan, scan.reverse ? minus(minus(scan.length, 1), i) : i));
  };

const stackedTypes = ({ length }: Scan, ys: readonly NDArray[]): LeafType[] =>
  ys.map(({ dtype, shape }) => ({ dtype, shape: [dimOf(length), ...shape] }));

/** Records the iterations, of which there is at least one: as Scan where that can express them, and else as Loop. */
function recordIterations(scan: Scan): Outcome & { body: Body<Collected> } {
  const { carry, xs, length, reverse } = scan;
  const count = carry.types.length;
  // Scan needs a carry whose sizes are known to stay as they are.
  if (xs.length > 0 && !carry.types.some(({ shape }) => shape.includes(null))) {
    const body = carry.trace(scanIteration(scan));
    const types = [...carry.types, ...stackedTypes(scan, body.ys)];
    if (body.keepsShapes && types.length > 0) {
      const [scanned, collected] = [handlesOf(xs), handlesOf(body.ys)];
      const directions = ({ length: n }: readonly unknown[]): number[] | undefined =>
        reverse && n > 0 ? range(n).fill(1) : undefined;
      const attributes = {
        body: finishSubgraph(body.recorder, [...handlesOf(body.carried), ...collected]),
        num_scan_inputs: scanned.length,
        scan_input_directions: directions(scanned),
        scan_output_directions: directions(collected),
      };
      const results = arraysOf(
        types,
        recordControl('Scan', [...handlesOf(carry.initial), ...scanned], attributes, valueTypes(types)),
      );
      return { last: results.slice(0, count), ys: results.slice(count), tree: body.tree, body };
    }
    discardSubgraph(body.recorder.graph);
  }
  const body = carry.trace(loopIteration(scan));
  const results = recordLoop(carry, body, { count: length }, body.ys, stackedTypes(scan, body.ys));
  const ys = results.slice(count).map((y) => (reverse ? flip(y, 0) : y));
  return { last: results.slice(0, count), ys, tree: body.tree, body };
}

/** Whether a graph holds a loop that only its condition ends. On made-up data it might never end. */
function mayNotEnd(graph: Graph): boolean {
  return graphsUnder(graph).some(
    ({ owner }) => owner !== graph.owner && owner?.is('Loop') && !owner.inputs[0],
  );
}

/** The results of zero iterations. A size that only the body can compute comes from an iteration on zeros. */
function emptyOutcome(scan: Scan, { recorder, tree, ys }: Body<Collected>): Outcome {
  const { carry, xs } = scan;
  let sizes = ys.map(({ shape }) => shape.map((dim) => (typeof dim === 'number' ? dim : inputSize(dim))));
  if (activeRecorder() && sizes.flat().includes(undefined) && !mayNotEnd(recorder.graph)) {
    const sample = scan.step(
      carry.build(carry.initial),
      xs.map((x) => zeros(sizesOf(x).slice(1), x.dtype)),
    );
    sizes = tree.align(sample.tree).map((y) => sizesOf(toNDArray(y)));
  }
  const empty = ys.map(({ dtype }, i) => zeros([0, ...sizes[i].map((size) => size ?? 0)], dtype));
  return { last: carry.initial, tree, ys: empty };
}

function traceWithoutIterations(scan: Scan): Outcome {
  const body = scan.carry.trace(scanIteration(scan));
  const outcome = emptyOutcome(scan, body);
  discardSubgraph(body.recorder.graph);
  return outcome;
}

/** onnxruntime's Scan fails on zero iterations, and its Loop then forgets dynamic sizes, so an If keeps that case apart. */
function recordGuarded(scan: Scan): Outcome {
  let recorded!: ReturnType<typeof recordIterations>;
  const [last, ys] = cond(
    apply('Greater', [sizeArray(scan.length), 0]),
    () => ((recorded = recordIterations(scan)), [recorded.last, recorded.ys]),
    () => {
      const none = emptyOutcome(scan, recorded.body);
      return [none.last, none.ys];
    },
  );
  const shapes = recorded.ys.map(({ shape }) =>
    shape.map((dim, axis) => (axis === 0 ? dimOf(scan.length) : typeof dim === 'number' ? dim : null)),
  );
  return { last, tree: recorded.tree, ys: ys.map((y, i) => withKnownShape(y, shapes[i])) };
}

function runIterations(scan: Scan, length: number): Outcome {
  const { carry, reverse } = scan;
  carry.settle(scanIteration(scan));
  let [last, first]: [NDArray[], Collected?] = [carry.initial];
  const rows: NDArray[][] = [];
  for (let at = 0; at < length; at++) {
    const result = scan.step(carry.build(last), slicesAt(scan, reverse ? length - 1 - at : at));
    last = carry.read(result.next);
    const { tree, ys } = (first ??= result);
    if (ys.length > 0) requireAtMost('pieces', length, 'collecting eagerly');
    const row = tree.align(result.tree).map((y, i) => tree.fit(i, y, ys[i], 'that of a later iteration'));
    if (row.length > 0) rows.push(row);
  }
  if (reverse) rows.reverse();
  return { last, tree: first!.tree, ys: first!.ys.map((_, i) => stack(rows.map((row) => row[i]))) };
}

function readLength(xs: readonly NDArray[], given: SizeLike | undefined): Size {
  const scalar = xs.find((x) => x.ndim === 0);
  if (scalar)
    throw new ShapeError(
      `xs holds ${describe(scalar)}, which has no axis to step along. Make a list of numbers an array with nx.array.`,
    );
  const lengths = xs.map((x) => sizeAt(x, 0));
  if (given !== undefined)
    lengths.push(atLeast(toSize(given), 0, () => new ShapeError('the length must not be negative.')));
  if (lengths.length === 0)
    throw new ArgumentError('xs holds no array, so the length option must give the number of iterations.');
  const fault = (): Error =>
    new ShapeError(
      `the first axes of xs${given === undefined ? '' : ' and the length'} must be equal, but are ${lengths.map(dimOf).join(', ')}.`,
    );
  return lengths.reduce((a, b) => agreed(a, b, fault));
}

/**
 * Calls `fn(carry, x)` for each slice `x` along the first axis of `xs`. It returns `[next carry, y]`, and the result is
 * `[last carry, the stacked y]`. Each of `init`, `xs` and `y` is an array, a list or record of them, or `null`.
 *
 * @example
 * const [total, running] = nx.scan((sum, x) => [sum.add(x), sum.add(x)], 0, xs);
 */
export function scan<State, Xs, Y>(
  fn: (carry: Arrays<State>, x: Arrays<Xs>) => readonly [Like<State>, Y],
  init: State,
  xs?: Xs,
  options?: SizeLike | ScanOptions,
  more?: ScanOptions,
): [Arrays<State>, Arrays<Y>] {
  requireFunctions({ fn });
  const given = readOptions<ScanOptions>(['length', 'reverse'], options, more);
  const inputs = new FlatTree(xs, 'xs');
  const arrays = inputs.leaves.map((x) => toNDArray(x));
  const [carry, length] = [new Carry(init, fn), readLength(arrays, given.length)];
  const step: Scan['step'] = (state, slices) => {
    const pair = fn(state as Arrays<State>, inputs.build(slices) as Arrays<Xs>);
    if (!Array.isArray(pair) || pair.length !== 2)
      throw new ArgumentError('fn must return a pair, [carry, y]. Use null for a y that is not wanted.');
    const tree = new FlatTree(pair[1], "the first iteration's y");
    return { next: pair[0], tree, ys: tree.leaves.map((y) => toNDArray(y)) };
  };
  const call: Scan = { carry, xs: arrays, length, reverse: Boolean(given.reverse), step };
  let outcome: Outcome;
  if (length === 0) outcome = traceWithoutIterations(call);
  else if (!activeRecorder()) outcome = runIterations(call, Number(length));
  else outcome = typeof length === 'number' ? recordIterations(call) : recordGuarded(call);
  return [carry.build(outcome.last) as Arrays<State>, outcome.tree.build(outcome.ys) as Arrays<Y>];
}
