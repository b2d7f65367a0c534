/** Where a builder's calls go: straight to a graph, or for `g()` into a script that is played once a node takes it. */
import { ArgumentError, Value, type ValueType } from '../ir/index.js';
import { NOT_A_MODEL, type GraphDraft } from './graph-draft.js';

/** Gives the value that a stand-in has come to mean. Any other value is itself. */
export type Resolve = (value: Value) => Value;

/** One call of the builder. It returns the values that it makes or finds. */
export type Step = (target: GraphDraft, resolve: Resolve) => readonly Value[];

/** Where steps go. */
export interface Site {
  /** How many outputs the graph has so far. */
  outputCount: number;
  /** The graph, for making a model of it. */
  readonly target: GraphDraft;
  /** Takes a step. `foresee` gives the types of its results as far as they can be told without taking it. */
  take(step: Step, foresee: () => readonly (ValueType | undefined)[]): readonly Value[];
  /** Whether this graph may lie within the other, so that a node that reads from both belongs here. */
  isWithin(other: Site): boolean;
}

const itself: Resolve = (value) => value;

/** A graph whose opset and surroundings are known. Each step is taken, and checked, at once. */
export class LiveSite implements Site {
  outputCount = 0;

  constructor(readonly target: GraphDraft) {}

  take(step: Step): readonly Value[] {
    return step(this.target, itself);
  }

  isWithin(other: Site): boolean {
    if (!(other instanceof LiveSite)) return false;
    for (let outer = this.target.outer; outer; outer = outer.outer) if (outer === other.target) return true;
    return false;
  }
}

/** A subgraph that no node has taken yet, so that its opset and its outer values are unknown. */
export class Script implements Site {
  outputCount = 0;
  readonly #steps: (readonly [step: Step, standIns: readonly Value[]])[] = [];

  get target(): never {
    throw new ArgumentError(NOT_A_MODEL);
  }

  take(step: Step, foresee: () => readonly (ValueType | undefined)[]): readonly Value[] {
    const standIns = foresee().map((type) => new Value(type));
    this.#steps.push([step, standIns]);
    return standIns;
  }

  isWithin(other: Site): boolean {
    return other instanceof LiveSite;
  }

  /** What plays the steps so far on a graph. It can be played many times, and later steps do not change it. */
  snapshot(): (target: GraphDraft, outer: Resolve) => void {
    const steps = this.#steps.slice();
    return (target, outer) => {
      const meanings = new Map<Value, Value>();
      const resolve: Resolve = (value) => meanings.get(value) ?? outer(value);
      for (const [step, standIns] of steps) {
        const values = step(target, resolve);
        standIns.forEach((standIn, i) => meanings.set(standIn, values[i]));
      }
    };
  }
}
