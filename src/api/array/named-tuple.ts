import type { NDArray } from './ndarray.js';

/** Several results: a list to destructure, whose members can also be read by name. */
export type NamedTuple<Names extends readonly string[]> = {
  -readonly [K in keyof Names]: NDArray;
} & Readonly<Record<Names[number], NDArray>>;

export function namedTuple<const Names extends readonly string[]>(
  names: Names,
  arrays: readonly NDArray[],
): NamedTuple<Names> {
  const tuple = [...arrays];
  names.forEach((name, i) => Object.defineProperty(tuple, name, { value: arrays[i] }));
  return tuple as NamedTuple<Names>;
}
