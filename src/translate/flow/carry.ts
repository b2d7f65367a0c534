/** The cells that pass from one turn of a loop to the next. */
import { adopt, alias, heldBy, twin, write } from '../values/cells.js';
import { present } from '../values/coerce.js';
import { contents, freeze, frozenFor, thaw } from '../values/heap.js';
import { machine } from '../values/machine.js';
import { Ref, Spoiled, type Cell, type Data, type Value } from '../values/values.js';
import { isMismatch } from '../values/zip.js';
import { NO_FORM, widen, type Form } from './forms.js';
import type { Survey } from './survey.js';

/** What is learnt of a loop's carried values, from one attempt to the next. */
export class Carry {
  readonly #forms = new Map<Cell | string, Form>();
  /** For a variable that holds an array or object: the one that it holds when a turn begins. */
  readonly #objects = new Map<Cell, Ref>();
  /** Whether the attempt in progress has learnt anything. */
  changed = false;

  constructor(readonly survey: Survey) {}

  formOf(cell: Cell | string): Form {
    return this.#forms.get(cell) ?? NO_FORM;
  }

  /** Widens a form. A variable whose type changes is an error only if a later turn, or later code, reads it. */
  fit(cell: Cell | string, value: Value): void {
    try {
      const form = widen(this.formOf(cell), value);
      this.changed ||= form !== this.formOf(cell);
      this.#forms.set(cell, form);
    } catch (error) {
      if (typeof cell === 'string' || !isMismatch(error)) throw error;
      this.survey.usageOf(cell).spoiled = new Spoiled(error);
      this.survey.again();
    }
  }

  #objectOf(cell: Cell): Ref {
    if (!this.#objects.has(cell)) this.#objects.set(cell, new Ref(machine().cells++));
    return this.#objects.get(cell)!;
  }

  /** The cells' values, holding no `Ref`. Notes which objects the variables may be when the next turn begins. */
  read(cells: readonly Cell[]): Value[] {
    const holding = new Map<Ref, Ref>();
    return cells.map((cell) => {
      const held = machine().state.get(cell);
      if (held instanceof Spoiled) {
        this.survey.usageOf(cell).spoiled = held;
        this.survey.again();
      }
      if (cell instanceof Ref) return frozenFor(cell, contents(cell));
      const sources: Ref[] = [];
      const value = freeze(heldBy(cell) as Value, sources);
      const object = present(held as Value);
      if (!(object instanceof Ref)) return value;
      const own = this.#objectOf(cell);
      adopt(own, sources.slice(1));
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
    if (alone) twin(own, other);
    else alias(own, other);
    // Objects made inside a turn are new in every attempt, and no other turn sees them.
    const lasts = (ref: Ref): boolean =>
      this.survey.entry.has(ref) || [...this.#objects.values()].includes(ref);
    this.changed ||= [...own.aliases].some((ref) => !known.has(ref) && lasts(ref));
  }

  /** Puts values in the cells: those with which a turn begins, or with `final` those that the loop leaves. */
  place(cells: readonly Cell[], values: readonly Value[], final: boolean): void {
    const { state } = machine();
    cells.forEach((cell, i) => {
      const identify = (data: Data): Ref => (state.set(this.#objectOf(cell), data), this.#objectOf(cell));
      const value = cell instanceof Ref ? values[i] : thaw(values[i], identify);
      if (final) write(cell, value);
      else state.set(cell, value);
    });
  }
}
