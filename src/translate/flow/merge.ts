/** Where two paths meet, each cell takes its value from the path that each lane took. */
import { alias, aliasPoison } from '../values/cells.js';
import { toNumber } from '../values/coerce.js';
import { NEUTRAL } from '../values/folds.js';
import { contents, frozenFor } from '../values/heap.js';
import { context, inState, Intercepted, VIEW, type Held, type State } from '../values/context.js';
import { pick } from '../values/scalars.js';
import {
  Accumulator,
  Fields,
  isData,
  isNullish,
  Maybe,
  Mixed,
  NEVER,
  Poison,
  Ref,
  Table,
  Tuple,
  type Num,
  type Scalar,
  type Value,
} from '../values/values.js';
import { asMaybe, mismatch, orMissing, select } from '../values/combine.js';
import { TranslationError } from '../error.js';

export interface Path {
  readonly state: State;
  readonly value: Value;
}

const sameKeys = <K>(a: ReadonlyMap<K, Value>, b: ReadonlyMap<K, Value>): boolean => {
  const others = b.keys();
  return a.size === b.size && [...a.keys()].every((key) => key === others.next().value);
};

class PathMerger {
  readonly state: State = new Map();

  constructor(
    readonly test: Scalar,
    readonly yes: State,
    readonly no: State,
  ) {
    for (const [cell, held] of no) if (!cell.dead) this.state.set(cell, held);
    for (const [cell, held] of yes) {
      if (cell.dead) continue;
      const other = no.has(cell) ? no.get(cell) : held;
      this.state.set(
        cell,
        Object.is(held, other) ? held : this.#held(held, other, cell instanceof Ref ? cell : undefined),
      );
    }
  }

  /** `owner` is the array or object in which the values stand. */
  value(a: Value, b: Value, owner?: Ref): Value {
    if (Object.is(a, b) || b === NEVER) return a;
    if (a === NEVER) return b;
    if (a instanceof Accumulator || b instanceof Accumulator) return this.#accumulators(a, b);
    const [p, q] = [asMaybe(a), asMaybe(b)];
    const objects = [p.value, q.value].some((value) => value instanceof Ref || isData(value));
    if (!objects) return select(this.test, a, b);
    if ([a, b].some((value) => value instanceof Maybe || isNullish(value))) {
      const isNull =
        q.missing === false ? p.isNull : p.missing === false ? q.isNull : pick(this.test, p.isNull, q.isNull);
      return orMissing(pick(this.test, p.missing, q.missing), this.value(p.value, q.value, owner), isNull);
    }
    if (a instanceof Ref && b instanceof Ref) return this.#refs(a, b);
    if (!owner) return new Mixed(this.test, a, b, mismatch(a, b));
    return this.#parts(a, b, owner) ?? this.#frozen(a, b, owner);
  }

  /** An error waits until the cell is read, which it may never be. */
  #held(a: Held, b: Held, owner: Ref | undefined): Held {
    const poison = [a, b].find((held) => held instanceof Poison);
    if (poison) return poison;
    if ([a, b].some((held) => held === VIEW || held instanceof Intercepted)) return aliasPoison();
    try {
      const value = this.value(a as Value, b as Value, owner);
      return owner && value instanceof Mixed ? new Poison(value.error) : value;
    } catch (error) {
      if (error instanceof TranslationError) return new Poison(error);
      throw error;
    }
  }

  #refs(a: Ref, b: Ref): Value {
    const ref = new Ref(context().cells++);
    const data = this.value(
      inState(this.yes, () => contents(a)),
      inState(this.no, () => contents(b)),
      ref,
    );
    if (data instanceof Mixed) return new Mixed(this.test, a, b, data.error);
    inState(this.yes, () => alias(ref, a));
    inState(this.no, () => alias(ref, b));
    this.state.set(ref, data);
    return ref;
  }

  /** Contents of one structure merge part by part, so that the objects in them keep their identity. */
  #parts(a: Value, b: Value, owner: Ref): Value {
    const entries = <K>(p: ReadonlyMap<K, Value>, q: ReadonlyMap<K, Value>): Map<K, Value> =>
      new Map(Array.from(p, ([key, item]) => [key, this.value(item, q.get(key), owner)]));
    if (a instanceof Tuple && b instanceof Tuple && a.items.length === b.items.length && a.typed === b.typed)
      return new Tuple(
        a.items.map((item, i) => this.value(item, b.items[i], owner)),
        a.typed,
        a.literal && b.literal,
      );
    if (a instanceof Fields && b instanceof Fields && sameKeys(a.entries, b.entries))
      return new Fields(entries(a.entries, b.entries), a.partial || b.partial);
    if (a instanceof Table && b instanceof Table && a.isSet === b.isSet && sameKeys(a.entries, b.entries))
      return new Table(entries(a.entries, b.entries), a.isSet);
    return undefined;
  }

  #frozen(a: Value, b: Value, owner: Ref): Value {
    const copy = (state: State, value: Value): Value => inState(state, () => frozenFor(owner, value));
    return select(this.test, copy(this.yes, a), copy(this.no, b));
  }

  #accumulators(a: Value, b: Value): Accumulator {
    const { demand, numeric } = (a instanceof Accumulator ? a : b) as Accumulator;
    const [p, q] = [a, b].map((value) =>
      value instanceof Accumulator ? value : new Accumulator(demand, numeric, 'last', value, true),
    );
    const fold = p.fold ?? q.fold;
    if (p.demand !== q.demand || (q.fold ?? fold) !== fold) return demand();
    if (!fold) return p;
    if (fold === 'last')
      return new Accumulator(
        demand,
        numeric,
        fold,
        this.value(p.term, q.term),
        pick(this.test, p.when, q.when),
      );
    const term = ({ fold: own, term: given }: Accumulator): Num => (own ? toNumber(given) : NEUTRAL[fold]);
    return new Accumulator(demand, numeric, fold, pick(this.test, term(p), term(q)));
  }
}

/** The path that is `yes` where a test holds, and `no` elsewhere. */
export function mergePaths(test: Scalar, yes: Path, no: Path): Path {
  const merger = new PathMerger(test, yes.state, no.state);
  const value = merger.value(yes.value, no.value);
  return { state: merger.state, value };
}
