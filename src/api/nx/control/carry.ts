/** What a loop carries from turn to turn, and the search for types that hold in every turn. */
import { isFloat, sameShape, TraceError, type Scalar } from '../../../ir/index.js';
import { discardSubgraph, traceSubgraph, withRecorder, type Recorder } from '../../../trace/index.js';
import { resultType, toNDArray } from '../../array/coerce.js';
import { partType, type DType } from '../../array/dtypes.js';
import { NDArray } from '../../array/ndarray.js';
import { arraysOf, Bundle, either, valueTypes, type Leaf, type LeafType } from './bundle.js';
import { guessing, reconcile } from './guess.js';

/** Adds inputs of these types to a subgraph. */
export function addInputs(recorder: Recorder, types: readonly LeafType[]): NDArray[] {
  return arraysOf(
    types,
    valueTypes(types).map((type) => recorder.input(type)),
  );
}

/** A traced turn. It calls `enter` once, for the carried inputs, and returns the next carry among its results. */
export type Turn<Extra> = (recorder: Recorder, enter: () => unknown) => { next: unknown } & Extra;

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

export class Carry {
  readonly #bundle: Bundle;
  /** Types that fit every turn traced so far. */
  types: LeafType[];
  /** The dtypes that each leaf has had, so that the search ends. */
  readonly #tried: Set<DType>[];

  constructor(init: unknown) {
    this.#bundle = new Bundle(init, 'the initial value');
    this.types = this.#bundle.leaves.map((leaf) =>
      leaf instanceof NDArray ? leaf : { dtype: startingType(leaf), shape: [] },
    );
    this.#tried = this.types.map(({ dtype }) => new Set([dtype]));
  }

  /** The arrays with which the first turn starts. */
  get initial(): NDArray[] {
    return this.#bundle.leaves.map((leaf, i) => toNDArray(leaf, this.types[i].dtype));
  }

  /** The carry as the user's functions take it. */
  build(arrays: readonly NDArray[]): unknown {
    return this.#bundle.build(arrays);
  }

  /** Checks what a turn returned. */
  read(next: unknown): NDArray[] {
    return this.#fit(this.#bundle.align(new Bundle(next, NEXT)));
  }

  /** Traces a turn until its carried types hold: sizes that change become unknown, and JS scalars find their dtype. */
  trace<Extra>(turn: Turn<Extra>): Body<Extra> {
    let unsettled = this.#bundle.leaves.some((leaf) => !(leaf instanceof NDArray));
    const attempt = (): { recorder: Recorder; result: { next: unknown } & Extra } =>
      traceSubgraph((inner) => turn(inner, () => this.build(addInputs(inner, this.types))));
    for (;;) {
      const { result: traced, reconciled } = unsettled
        ? guessing(attempt)
        : { result: attempt(), reconciled: false };
      const { recorder, result } = traced;
      const leaves = this.#bundle.align(new Bundle(result.next, NEXT));
      if (this.#adoptDTypes(leaves)) {
        discardSubgraph(recorder.graph);
        continue;
      }
      // A disagreement that no new dtype cures is the user's: the next attempt reports it.
      unsettled = false;
      const carried = reconciled ? undefined : withRecorder(recorder, () => this.#fit(leaves));
      if (carried && !this.#widen(carried)) {
        const keepsShapes = carried.every(({ shape }, i) => sameShape(shape, this.types[i].shape));
        return { ...result, carried, recorder, keepsShapes };
      }
      discardSubgraph(recorder.graph);
    }
  }

  /** Before an eager loop: gives JS scalars the dtypes that tracing would. */
  settle(turn: Turn<unknown>): void {
    if (this.#bundle.leaves.every((leaf) => leaf instanceof NDArray)) return;
    try {
      this.trace(turn);
    } catch (error) {
      // A body that reads values works only eagerly. Its scalars keep their starting dtypes.
      if (!(error instanceof TraceError)) throw error;
    }
  }

  #fit(leaves: readonly Leaf[]): NDArray[] {
    return leaves.map((leaf, i) => this.#bundle.fit(i, leaf, this.types[i], NEXT));
  }

  #adoptDTypes(next: readonly Leaf[]): boolean {
    let changed = false;
    this.#bundle.leaves.forEach((leaf, i) => {
      const [now, given] = [this.types[i].dtype, next[i]];
      const wanted = given instanceof NDArray ? given.dtype : resultType([toNDArray(leaf, now), given]);
      const dtype = leaf instanceof NDArray ? reconcile(now, wanted) : wanted;
      const fraction = typeof leaf === 'number' && !Number.isInteger(leaf);
      if (this.#tried[i].has(dtype) || (fraction && !isFloat(partType(dtype)))) return;
      this.#tried[i].add(dtype);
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
