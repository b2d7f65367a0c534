/** Where a builder's calls go: straight to a graph, or for `g()` to a list that is replayed when a node takes it. */
import { ArgumentError, Value, type ValueType } from '../ir/index.js';
import { NOT_A_MODEL, type GraphDraft } from './graph-draft.js';

/** Gives the value that a stand-in stands for in this replay. Any other value is itself. */
export type Resolve = (value: Value) => Value;

/** One call of the builder. It returns the values that it makes or finds. */
export type Action = (target: GraphDraft, resolve: Resolve) => readonly Value[];

export interface Sink {
  /** How many outputs the graph has so far. */
  outputCount: number;
  /** The graph, for making a model of it. */
  readonly target: GraphDraft;
  /** Runs an action, now or later. `predict` gives the types of its results as far as they can be told before. */
  run(action: Action, predict: () => readonly (ValueType | undefined)[]): readonly Value[];
  /** Whether this graph may lie within the other, so that a node that reads from both belongs here. */
  isWithin(other: Sink): boolean;
}

const itself: Resolve = (value) => value;

/** A graph whose opset and surroundings are known. Each action runs, and is checked, immediately. */
export class ImmediateSink implements Sink {
  outputCount = 0;

  constructor(readonly target: GraphDraft) {}

  run(action: Action): readonly Value[] {
    return action(this.target, itself);
  }

  isWithin(other: Sink): boolean {
    if (!(other instanceof ImmediateSink)) return false;
    for (let outer = this.target.outer; outer; outer = outer.outer) if (outer === other.target) return true;
    return false;
  }
}

/** A subgraph that no node has taken yet, so that its opset and its outer values are unknown. */
export class DeferredSink implements Sink {
  outputCount = 0;
  readonly #actions: (readonly [action: Action, standIns: readonly Value[]])[] = [];

  get target(): never {
    throw new ArgumentError(NOT_A_MODEL);
  }

  run(action: Action, predict: () => readonly (ValueType | undefined)[]): readonly Value[] {
    const standIns = predict().map((type) => new Value(type));
    this.#actions.push([action, standIns]);
    return standIns;
  }

  isWithin(other: Sink): boolean {
    return other instanceof ImmediateSink;
  }

  /** A function that replays the actions so far on a graph, any number of times. Later actions do not change it. */
  snapshot(): (target: GraphDraft, outer: Resolve) => void {
    const actions = this.#actions.slice();
    return (target, outer) => {
      const resolved = new Map<Value, Value>();
      const resolve: Resolve = (value) => resolved.get(value) ?? outer(value);
      for (const [action, standIns] of actions) {
        const values = action(target, resolve);
        standIns.forEach((standIn, i) => resolved.set(standIn, values[i]));
      }
    };
  }
}
