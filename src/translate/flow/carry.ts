/** Loop-carried values: the cells that pass from one iteration of a loop to the next. */
import { alias, markAliases, noteCopies, readCell, writeCell } from '../values/cells.js';
import { present } from '../values/coerce.js';
import { contents, freeze, frozenFor, thaw } from '../values/heap.js';
import { context } from '../values/context.js';
import { factsOf } from '../values/scalars.js';
import { isPrimitive, Poison, Ref, typeOf, type Cell, type Data, type Value } from '../values/values.js';
import { isMismatch } from '../values/combine.js';
import { NO_LAYOUT, widenLayout, type Layout } from './layout.js';
import type { LoopAnalysis } from './dependence.js';

/** What is learnt of a loop's carried values, from one attempt to the next. */
export class Carry {
  readonly #layouts = new Map<Cell | string, Layout>();
  /** For a variable that holds an array or object: the one that it holds when an iteration begins. */
  readonly #objects = new Map<Cell, Ref>();
  changed = false;

  constructor(readonly analysis: LoopAnalysis) {}

  layoutOf(cell: Cell | string): Layout {
    return this.#layouts.get(cell) ?? NO_LAYOUT;
  }

  /** Starts a number's layout as the one that it is expected to widen to. */
  expect(cell: Cell, layout: Layout, initial: Value): void {
    const isNumber = (value: Value): boolean =>
      isPrimitive(value) && typeOf(value) === 'number' && !factsOf(value).native;
    if (layout.kind === 'leaf' && !layout.facts.native && isNumber(layout.sample) && isNumber(initial))
      this.#layouts.set(cell, layout);
  }

  /** Widens a layout. A variable whose type changes is an error only if a later iteration, or later code, reads it. */
  fit(cell: Cell | string, value: Value): void {
    try {
      const layout = widenLayout(this.layoutOf(cell), value);
      this.changed ||= layout !== this.layoutOf(cell);
      this.#layouts.set(cell, layout);
    } catch (error) {
      if (typeof cell === 'string' || !isMismatch(error)) throw error;
      this.analysis.usageOf(cell).poison = new Poison(error);
      this.analysis.retry();
    }
  }

  #objectOf(cell: Cell): Ref {
    if (!this.#objects.has(cell)) this.#objects.set(cell, new Ref(context().cells++));
    return this.#objects.get(cell)!;
  }

  /** The cells' values, holding no `Ref`. Notes which objects the variables may be when the next iteration begins. */
  read(cells: readonly Cell[]): Value[] {
    const holding = new Map<Ref, Ref>();
    return cells.map((cell) => {
      const held = context().state.get(cell);
      if (held instanceof Poison) {
        this.analysis.usageOf(cell).poison = held;
        this.analysis.retry();
      }
      if (cell instanceof Ref) return frozenFor(cell, contents(cell));
      const sources: Ref[] = [];
      const value = freeze(readCell(cell) as Value, sources);
      const object = present(held as Value);
      if (!(object instanceof Ref)) return value;
      const own = this.#objectOf(cell);
      noteCopies(own, sources.slice(1));
      // Variables that merely swap their objects are never aliases of each other.
      const swapped = [...this.#objects.values()].includes(object);
      for (const each of [object, ...object.aliases]) {
        const other = holding.get(each);
        if (other && other !== own) this.#alias(own, other);
        if (each === object ? !swapped : swapped) this.#alias(own, each, swapped);
      }
      holding.set(object, own);
      return value;
    });
  }

  #alias(own: Ref, other: Ref, alone = false): void {
    const known = new Set(own.aliases);
    if (alone) markAliases(own, other);
    else alias(own, other);
    // Objects made inside an iteration are new in every attempt, and no other iteration sees them.
    const lasts = (ref: Ref): boolean =>
      this.analysis.entry.has(ref) || [...this.#objects.values()].includes(ref);
    this.changed ||= [...own.aliases].some((ref) => !known.has(ref) && lasts(ref));
  }

  /** Puts values in the cells: those with which an iteration begins, or with `final` those that the loop leaves. */
  place(cells: readonly Cell[], values: readonly Value[], final: boolean): void {
    const { state } = context();
    cells.forEach((cell, i) => {
      const identify = (data: Data): Ref => (state.set(this.#objectOf(cell), data), this.#objectOf(cell));
      const value = cell instanceof Ref ? values[i] : thaw(values[i], identify);
      if (final) writeCell(cell, value);
      else state.set(cell, value);
    });
  }
}
