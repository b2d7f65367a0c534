/** Lists and records of arrays, as functions take and return them, to and from flat lists. */
import { isRecord } from '../../arguments/index.js';
import { LimitError, requireAtMost } from '../../ir/index.js';

/** The lists and records of a tree, with `null` for each leaf. */
export type Structure = null | readonly Structure[] | ReadonlyMap<string, Structure>;

export interface Flattened {
  readonly leaves: unknown[];
  readonly structure: Structure;
}

const MAX_DEPTH = 32;

/** The leaves in order. Anything but a list or a record is a leaf, and so is whatever `isLeaf` says. */
export function flattenTree(tree: unknown, isLeaf?: (node: unknown) => boolean): Flattened {
  const leaves: unknown[] = [];
  function visit(node: unknown, depth: number): Structure {
    if (depth > MAX_DEPTH) throw new LimitError(`lists and records may nest at most ${MAX_DEPTH} deep.`);
    if (!isLeaf?.(node)) {
      if (Array.isArray(node)) {
        requireAtMost('pieces', leaves.length + node.length, 'the lists');
        return Array.from(node, (item) => visit(item, depth + 1));
      }
      if (isRecord(node))
        return new Map(Object.entries(node).map(([key, item]) => [key, visit(item, depth + 1)]));
    }
    leaves.push(node);
    return null;
  }
  return { structure: visit(tree, 0), leaves };
}

/** The tree of this structure with these leaves. */
export function buildTree(structure: Structure, leaves: readonly unknown[]): unknown {
  let next = 0;
  function build(node: Structure): unknown {
    if (node === null) return leaves[next++];
    if (Array.isArray(node)) return node.map(build);
    return Object.fromEntries(
      Array.from(node as ReadonlyMap<string, Structure>, ([key, item]) => [key, build(item)]),
    );
  }
  return build(structure);
}

/** For each leaf, the keys and positions that lead to it. */
export function leafPaths(structure: Structure): (string | number)[][] {
  if (structure === null) return [[]];
  const children = Array.from(structure.entries() as Iterable<[string | number, Structure]>);
  return children.flatMap(([key, child]) => leafPaths(child).map((path) => [key, ...path]));
}

/** For each leaf, the name that its keys give it; undefined for one that only positions lead to. */
export function leafKeys(structure: Structure): (string | undefined)[] {
  return leafPaths(structure).map((path) =>
    path.some((key) => typeof key === 'string') ? path.join('_') : undefined,
  );
}

/** Text that is equal for equal structures, such as `[*,{"a":*}]`. */
export function formatStructure(structure: Structure): string {
  if (structure === null) return '*';
  if (Array.isArray(structure)) return `[${structure.map(formatStructure).join(',')}]`;
  const fields = Array.from(
    structure as ReadonlyMap<string, Structure>,
    ([key, item]) => `${JSON.stringify(key)}:${formatStructure(item)}`,
  );
  return `{${fields.join(',')}}`;
}
