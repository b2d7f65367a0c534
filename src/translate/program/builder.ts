/**
 * Translation yields a program: a list of `nx` calls. The calls are first made on stand-ins, for their types alone, so
 * the translator can try one translation of a loop and abandon it. The program is then replayed, or printed.
 */
import { NDArray } from '../../api/array/ndarray.js';
import type { StandIn } from '../../api/trace-function.js';
import { isRecord } from '../../arguments/index.js';
import { nx } from '../../nx/index.js';

/** What a step calls. A path that begins with a dot is a member of the first argument. */
export interface Callee {
  readonly path: string;
  readonly run: (...args: unknown[]) => unknown;
  /** Whether it is read, as `x.T` is, and not called. */
  readonly getter?: boolean;
}

/** One call. Its arguments and result are trees of lists and records around arrays, literals and lambdas. */
export interface Step {
  readonly callee: Callee;
  readonly args: readonly unknown[];
  readonly result: unknown;
}

/** The steps of the program, or of a function in it. */
class Block {
  steps: Step[] = [];
  /** The results of the translator's own calls, which are pure, so that none is made twice. */
  readonly known = new Map<string, unknown>();
  readonly level: number;

  /** Steps stay inside a `sealed` block even if they use nothing of it. */
  constructor(
    readonly parent?: Block,
    readonly sealed = false,
  ) {
    this.level = parent ? parent.level + 1 : 0;
  }
}

/** A function, such as a loop's body or the whole program. */
export class Lambda {
  constructor(
    public params: readonly unknown[] = [],
    public block = new Block(),
    public result: unknown = null,
  ) {}
}

/** Thrown at the first call where only constants were hoped for. */
export class NotConstant extends Error {}

/** Calls `visit` on each leaf of a tree, and gives a tree of the results. */
export function mapTree(tree: unknown, visit: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(tree)) return tree.map((item) => mapTree(item, visit));
  if (!isRecord(tree)) return visit(tree);
  return Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, mapTree(item, visit)]));
}

export function arraysIn(tree: unknown): NDArray[] {
  const arrays: NDArray[] = [];
  mapTree(tree, (leaf) => leaf instanceof NDArray && arrays.push(leaf));
  return arrays;
}

/** The function of `nx` at a path such as `strings.add`. */
export function nxCallee(name: string): Callee {
  const run = name.split('.').reduce<unknown>((owner, key) => (owner as Record<string, unknown>)[key], nx);
  return { path: `nx.${name}`, run: run as Callee['run'] };
}

export class ProgramBuilder {
  block = new Block();
  /** Whether any call is refused with `NotConstant`. */
  constantsOnly = false;
  /** Arrays from outside that the function uses, by their stand-ins. */
  readonly captured = new Map<NDArray, NDArray>();
  readonly #root = this.block;
  readonly #homes = new Map<NDArray, { id: number; block: Block }>();

  constructor(readonly standIn: StandIn) {}

  get count(): number {
    return this.#homes.size;
  }

  /** Arrays are numbered in the order of their making. */
  idOf(array: NDArray): number {
    return this.#homes.get(array)!.id;
  }

  blockOf(array: NDArray): Block {
    return this.#homes.get(array)!.block;
  }

  /** Notes that the new arrays of a tree belong to a block. Says whether there were any. */
  define(tree: unknown, block = this.block): boolean {
    const before = this.count;
    for (const array of arraysIn(tree)) {
      if (!this.#homes.has(array)) this.#homes.set(array, { id: this.count, block });
    }
    return this.count > before;
  }

  /** An array from outside, which may be one of the trace in progress. */
  capture(array: NDArray): NDArray {
    const standIn = array.isTraced ? this.standIn(array) : array;
    if (this.define(standIn, this.#root)) this.captured.set(standIn, array);
    return standIn;
  }

  /** Calls a pure function that cannot fail. The step goes outside every loop that it does not depend on. */
  call(name: string, args: readonly unknown[]): NDArray {
    if (this.constantsOnly) throw new NotConstant();
    let level = 0;
    const named = mapTree(args, (leaf) => {
      if (!(leaf instanceof NDArray))
        return typeof leaf === 'string' ? `"${leaf}` : Object.is(leaf, -0) ? '-0' : String(leaf);
      level = Math.max(level, this.blockOf(leaf).level);
      return this.idOf(leaf);
    });
    let { block } = this;
    while (block.level > level && !block.sealed) block = block.parent!;
    const key = name + JSON.stringify(named);
    if (!block.known.has(key)) {
      const callee = nxCallee(name);
      block.known.set(key, this.add(callee, args, callee.run(...args), block));
    }
    return block.known.get(key) as NDArray;
  }

  /** Adds a step whose result has been computed already. One that gives nothing new is left out. */
  add<T>(callee: Callee, args: readonly unknown[], result: T, block = this.block): T {
    if (this.constantsOnly) throw new NotConstant();
    if (this.define(result, block)) block.steps.push({ callee, args, result });
    return result;
  }

  /** Records a function. `body` runs once, in a block of its own, and gives the parameters and the result. */
  lambda(body: () => { params: readonly unknown[]; result: unknown }, sealed = false): Lambda {
    const outer = this.block;
    const block = (this.block = new Block(outer, sealed));
    try {
      const { params, result } = body();
      return new Lambda(params, block, result);
    } finally {
      this.block = outer;
    }
  }

  /** Runs `body` if it needs no call of `nx`, and gives undefined as soon as it does. */
  tryOnConstants<T>(body: () => T): T | undefined {
    const outer = this.constantsOnly;
    try {
      this.constantsOnly = true;
      return body();
    } catch (error) {
      // An enclosing attempt has failed too.
      if (outer || !(error instanceof NotConstant)) throw error;
      return undefined;
    } finally {
      this.constantsOnly = outer;
    }
  }

  /** Records outside every function, whatever is in progress. */
  atTop<T>(body: () => T): T {
    const { block, constantsOnly } = this;
    Object.assign(this, { block: this.#root, constantsOnly: false });
    try {
      return body();
    } finally {
      Object.assign(this, { block, constantsOnly });
    }
  }

  /** A new stand-in that belongs to the current block. */
  parameter(type: Parameters<StandIn>[0]): NDArray {
    const array = this.standIn(type);
    this.define(array);
    return array;
  }
}

/** Drops the steps that the result does not need. `needed` gains every array that is read. */
export function prune(lambda: Lambda, needed = new Set<NDArray>()): Set<NDArray> {
  const need = (leaf: unknown): unknown =>
    leaf instanceof Lambda ? prune(leaf, needed) : leaf instanceof NDArray && needed.add(leaf);
  mapTree(lambda.result, need);
  lambda.block.steps = lambda.block.steps
    .toReversed()
    .filter((step) => arraysIn(step.result).some((array) => needed.has(array)) && mapTree(step.args, need))
    .reverse();
  return needed;
}

function bind(pattern: unknown, value: unknown, values: Map<NDArray, unknown>): void {
  if (pattern instanceof NDArray) values.set(pattern, value);
  else if (typeof pattern === 'object' && pattern !== null) {
    for (const [key, part] of Object.entries(pattern))
      bind(part, (value as Record<string, unknown>)[key], values);
  }
}

/** Calls a program. `values` holds the real array for each stand-in that it does not make itself. */
export function replay(lambda: Lambda, args: readonly unknown[], values: Map<NDArray, unknown>): unknown {
  const real = (leaf: unknown): unknown => {
    // What a function binds must not outlive its call: a parameter may shadow an outer array.
    if (leaf instanceof Lambda) return (...given: unknown[]) => replay(leaf, given, new Map(values));
    return leaf instanceof NDArray ? values.get(leaf) : leaf;
  };
  bind(lambda.params, args, values);
  for (const { callee, args: operands, result } of lambda.block.steps) {
    bind(result, callee.run(...(mapTree(operands, real) as unknown[])), values);
  }
  return mapTree(lambda.result, real);
}
