/**
 * The cycles that a depth-first search meets, each in the order of its edges and cut to `longest` members. Every
 * cyclic graph gives at least one, and no member starts two. It takes linear time and does not recurse.
 */
export function findCycles<T>(members: Iterable<T>, edges: (member: T) => Iterable<T>, longest = 8): T[][] {
  const cycles = new Map<T, T[]>();
  const done = new Set<T>();
  const depths = new Map<T, number>();
  const trail: T[] = [];
  const pending: Iterator<T>[] = [members[Symbol.iterator]()];
  while (pending.length > 0) {
    const step = pending[pending.length - 1].next();
    if (step.done) {
      pending.pop();
      if (trail.length > 0) done.add(trail.pop()!);
    } else if (!done.has(step.value)) {
      const depth = depths.get(step.value);
      if (depth !== undefined) {
        cycles.set(step.value, trail.slice(depth, depth + longest));
      } else {
        depths.set(step.value, trail.length);
        trail.push(step.value);
        pending.push(edges(step.value)[Symbol.iterator]());
      }
    }
  }
  return [...cycles.values()];
}
