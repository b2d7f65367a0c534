import { graphsUnder, type Graph } from './graph.js';
import type { Scope } from './node.js';
import type { Value } from './value.js';

/** Hands out names that no one else has. */
export class NameTable {
  readonly #taken = new Set<string>();
  readonly #counts = new Map<string, number>();

  has(name: string): boolean {
    return this.#taken.has(name);
  }

  /** Takes exactly this name. False if it was taken already. */
  reserve(name: string): boolean {
    const { size } = this.#taken;
    return this.#taken.add(name).size > size;
  }

  /** Takes `stem`, or failing that `stem_1`, `stem_2` and so on. */
  fresh(stem: string): string {
    return this.#next(stem, (name) => this.reserve(name));
  }

  /**
   * As `fresh`, but quicker, since the name is not stored. It is for the last names to be given, whose stems do not
   * end in a number: the count alone keeps those apart.
   */
  last(stem: string): string {
    return this.#next(stem, (name) => !this.has(name));
  }

  #next(stem: string, take: (name: string) => boolean): string {
    for (let count = this.#counts.get(stem) ?? 0; ; count++) {
      const name = count === 0 ? stem : `${stem}_${count}`;
      if (!take(name)) continue;
      this.#counts.set(stem, count + 1);
      return name;
    }
  }
}

/** The name for a node that fails the run on bad input. Runtimes quote a failing node's name, and so give the reason. */
export function checkName(reason: string): string {
  return `check: ${reason}`;
}

/**
 * Names each node after its scopes and its operator, as in `backbone/softmax/Exp`. A scope that is entered again gets
 * a number, so that a path stands for one call. A node of an inlined model has its own name in the operator's place.
 */
export function nameAfterScopes(root: Graph): void {
  const paths = new Map<Scope, string>();
  const counts = new Map<string, number>();
  function pathOf(scope: Scope): string {
    let path = paths.get(scope);
    if (path !== undefined) return path;
    const stem = scope.parent ? `${pathOf(scope.parent)}/${scope.name}` : scope.name;
    const count = counts.get(stem) ?? 0;
    counts.set(stem, count + 1);
    paths.set(scope, (path = count === 0 ? stem : `${stem}_${count}`));
    return path;
  }
  for (const graph of graphsUnder(root)) {
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      const scope = node.origin?.scope;
      if (!scope) continue;
      const own = node.name ? node.name.replace(/^\//, '') : node.opType;
      node.name = own === scope.name ? pathOf(scope) : `${pathOf(scope)}/${own}`;
    }
  }
}

/** The scopes in a node's name, outermost first. Exporters write such paths too, with a slash in front. */
export function scopesIn(name: string): string[] {
  return name.split(checkName(''))[0].split('/').slice(0, -1).filter(Boolean);
}

/** The name of an If whose else branch is a plain operator, and whose then branch gives the same with more digits. */
export const BLOCKED_IF = 'in_blocks_if_long';

/** The reason, if a runtime's message quotes a name that `checkName` made. */
export function failedCheck(message: string): string | undefined {
  return /.*Name:'(?:.*?\/)?check: (.*?)(?:_\d+)?' Status Message/.exec(message)?.[1];
}

const stems = new Map<string, string>();

/** `ReduceSum` makes values called `reduce_sum`. */
function stemOf(value: Value): string {
  if (!value.producer) return value.initializer ? 'const' : 'input';
  const { opType } = value.producer;
  let stem = stems.get(opType);
  if (stem === undefined) {
    stem = opType
      .replace('NaN', 'Nan')
      .replace(/(?<=[a-z])(?=[A-Z])/g, '_')
      .toLowerCase();
    stems.set(opType, stem);
  }
  return stem;
}

/**
 * Gives every value under `root` a name of its own, and makes the nodes' names unique too. Names that exist
 * are kept where they can be, the root's inputs and outputs first.
 */
export function assignNames(root: Graph): void {
  const names = new NameTable();
  const nodeNames = new NameTable();
  const ports = new Set(root.inputs.concat(root.outputs));
  const unnamed: Value[] = [];
  const claim = (value: Value): void => {
    if (value.name === '' && value.useCount === 0) return;
    if (!value.name || !names.reserve(value.name)) unnamed.push(value);
  };
  ports.forEach(claim);
  for (const graph of graphsUnder(root)) {
    for (const value of new Set([...graph.inputs, ...graph.initializers]))
      if (!ports.has(value)) claim(value);
    for (let node = graph.next(graph.returns); node; node = graph.next(node)) {
      if (node.name && !nodeNames.reserve(node.name)) node.name = nodeNames.fresh(node.name);
      for (const value of node.outputs) if (!ports.has(value)) claim(value);
    }
    graph.name ||= graph === root ? 'main' : 'body';
  }
  const isPlain = unnamed.every((value) => !value.name && !value.producer?.opType.includes('_'));
  for (const value of unnamed)
    value.name = isPlain ? names.last(stemOf(value)) : names.fresh(value.name || stemOf(value));
}
