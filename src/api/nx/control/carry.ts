/** What a loop carries from iteration to iteration, and the search for types that hold in every iteration. */
import { isFloat, sameShape, TraceError, type Scalar } from '../../../ir/index.js';
import {
  discardSubgraph,
  recallLoop,
  traceSubgraph,
  withRecorder,
  type LoopMemory,
  type Recorder,
} from '../../../trace/index.js';
import { resultType, toNDArray } from '../../array/coerce.js';
import { DTYPES, partType, promoteTypes, type DType } from '../../array/dtypes.js';
import { NDArray } from '../../array/ndarray.js';
import { arraysOf, either, FlatTree, valueTypes, type Leaf, type LeafType } from './flat-tree.js';

/** Adds inputs of these types to a subgraph. */
export function addInputs(recorder: Recorder, types: readonly LeafType[]): NDArray[] {
  return arraysOf(
    types,
    valueTypes(types).map((type) => recorder.input(type)),
  );
}

/** A traced iteration. It calls `enter` once, for the carried inputs, and returns the next carry among its results. */
export type Iteration<Extra> = (recorder: Recorder, enter: () => unknown) => { next: unknown } & Extra;

/** A traced body whose carried types no longer change. */
export type Body<Extra> = Extra & {
  readonly recorder: Recorder;
  readonly carried: NDArray[];
  /** Whether each carried array is known to keep its shape. */
  readonly keepsShapes: boolean;
};

/** Whole numbers start as int64, so that a counter is exact and can index. */
const startingType = (scalar: Scalar): DType =>
  Number.isSafeInteger(scalar) ? 'int64' : resultType([scalar]);

const NEXT = "the body's result";

/** What a loop's search found, for when a loop around it is traced again. */
class Learnt {
  dtypes: (DType | undefined)[];
  /** For each leaf and axis, whether the size is unknown. */
  readonly varying: boolean[][];

  constructor(types: readonly LeafType[]) {
    this.dtypes = types.map(({ dtype }) => dtype);
    this.varying = types.map(({ shape }) => shape.map((dim) => dim === null));
  }

  /** An outer value turned out to be `dtype`. A wider dtype may stem from the wrong guess, and would never narrow. */
  keepWithin(dtype: DType): void {
    const isWithin = (own: DType): boolean =>
      own === dtype || (own !== 'string' && isFloat(partType(dtype)) && promoteTypes(own, dtype) === dtype);
    this.dtypes = this.dtypes.map((own) => (own && isWithin(own) ? own : undefined));
  }
}

export class Carry {
  readonly #tree: FlatTree;
  /** Types that fit every iteration traced so far. */
  types: LeafType[];
  /** The dtypes that each leaf has had, so that the search ends. */
  readonly #tried: Set<DType>[];

  readonly #memory: LoopMemory<Learnt>;

  /** `body` is the user's function, by which the loop is known again. */
  constructor(init: unknown, body: unknown) {
    this.#tree = new FlatTree(init, 'the initial value');
    const { leaves } = this.#tree;
    const form = leaves.map((leaf) => (leaf instanceof NDArray ? leaf.ndim : startingType(leaf)));
    this.#memory = recallLoop(body, `carry ${form.join()}`);
    const { dtypes, varying } = this.#memory.learnt ?? {};
    this.types = leaves.map((leaf, i) =>
      leaf instanceof NDArray
        ? { dtype: leaf.dtype, shape: leaf.shape.map((dim, axis) => (varying?.[i][axis] ? null : dim)) }
        : { dtype: dtypes?.[i] ?? startingType(leaf), shape: [] },
    );
    this.#tried = this.types.map(({ dtype }) => new Set([dtype]));
  }

  /** The arrays with which the first iteration starts. */
  get initial(): NDArray[] {
    return this.#tree.leaves.map((leaf, i) => toNDArray(leaf, this.types[i].dtype));
  }

  /** The carry as the user's functions take it. */
  build(arrays: readonly NDArray[]): unknown {
    return this.#tree.build(arrays);
  }

  /** Checks what an iteration returned. */
  read(next: unknown): NDArray[] {
    return this.#fit(this.#tree.align(new FlatTree(next, NEXT)));
  }

  /** Traces the body until the carried types hold: sizes that change become unknown, and JS scalars get a dtype. */
  trace<Extra>(iteration: Iteration<Extra>): Body<Extra> {
    let unsettled = this.#tree.leaves.some((leaf) => !(leaf instanceof NDArray));
    const attempt = (): { recorder: Recorder; result: { next: unknown } & Extra } =>
      traceSubgraph((inner) => {
        inner.recallLoop = this.#memory.beginBody();
        return iteration(inner, () => this.build(addInputs(inner, this.types)));
      });
    for (;;) {
      const { result: traced, reconciled } = unsettled
        ? guessing(attempt)
        : { result: attempt(), reconciled: false };
      const { recorder, result } = traced;
      const leaves = this.#tree.align(new FlatTree(result.next, NEXT));
      if (this.#adoptDTypes(leaves)) {
        discardSubgraph(recorder.graph);
        continue;
      }
      // A disagreement that no new dtype cures is the user's: the next attempt reports it.
      unsettled = false;
      const carried = reconciled ? undefined : withRecorder(recorder, () => this.#fit(leaves));
      if (carried && !this.#widen(carried)) {
        const keepsShapes = carried.every(({ shape }, i) => sameShape(shape, this.types[i].shape));
        this.#memory.learnt = new Learnt(this.types);
        return { ...result, carried, recorder, keepsShapes };
      }
      discardSubgraph(recorder.graph);
    }
  }

  /** Before an eager loop: gives JS scalars the dtypes that tracing would. */
  settle(iteration: Iteration<unknown>): void {
    if (this.#tree.leaves.every((leaf) => leaf instanceof NDArray)) return;
    try {
      this.trace(iteration);
    } catch (error) {
      // A body that reads values works only eagerly. Its scalars keep their starting dtypes.
      if (!(error instanceof TraceError)) throw error;
    }
  }

  #fit(leaves: readonly Leaf[]): NDArray[] {
    return leaves.map((leaf, i) => this.#tree.fit(i, leaf, this.types[i], NEXT));
  }

  #adoptDTypes(next: readonly Leaf[]): boolean {
    let changed = false;
    this.#tree.leaves.forEach((leaf, i) => {
      const [now, given] = [this.types[i].dtype, next[i]];
      const wanted = given instanceof NDArray ? given.dtype : resultType([toNDArray(leaf, now), given]);
      const dtype = leaf instanceof NDArray ? reconcile(now, wanted) : wanted;
      const fraction = typeof leaf === 'number' && !Number.isInteger(leaf);
      if (this.#tried[i].has(dtype) || (fraction && !isFloat(partType(dtype)))) return;
      this.#tried[i].add(dtype);
      for (const { learnt } of this.#memory.descendants())
        if (learnt instanceof Learnt) learnt.keepWithin(dtype);
      this.types[i] = { dtype, shape: this.types[i].shape };
      changed = true;
    });
    return changed;
  }

  #widen(next: readonly NDArray[]): boolean {
    const before = this.types;
    this.types = before.map((type, i) => either(type, next[i]));
    return before.some(({ shape }, i) => shape.some((dim, axis) => dim !== this.types[i].shape[axis]));
  }
}

/**
 * A loop that starts from a JS scalar first traces its body with a guessed dtype. Branches and loops inside it may then
 * disagree through no fault of the user's, so while a guess stands they settle on a dtype instead of throwing.
 */
let guess: { reconciled: boolean } | undefined;

/** Runs `body` under a guess. If dtypes were `reconciled`, what it recorded must not be kept. */
export function guessing<T>(body: () => T): { result: T; reconciled: boolean } {
  const [outer, own] = [guess, { reconciled: false }];
  guess = own;
  try {
    const result = body();
    return { result, reconciled: own.reconciled };
  } finally {
    guess = outer;
  }
}

/** Under a guess, the one of two dtypes that a JS scalar would not have started as. Otherwise `a`. */
export function reconcile(a: DType, b: DType): DType {
  if (a === b || !guess) return a;
  guess.reconciled = true;
  const rank = (dtype: DType): number =>
    dtype === 'int64' ? -2 : dtype === 'float32' ? -1 : DTYPES.indexOf(dtype);
  return rank(a) > rank(b) ? a : b;
}
