/** Running a program on real arrays, concrete or traced. */
import { NDArray } from '../../api/array/ndarray.js';
import { arraysIn, Lambda, mapTree } from './builder.js';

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
