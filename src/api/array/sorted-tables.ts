/** A search in an unsorted table has no defined result, so `verify` must know when its random inputs lead to one. */
import { constantOf, type NDArray } from './ndarray.js';

let watch: { metUnsorted: boolean } | undefined;

/** Says that a function relies on this vector being in ascending order. It costs nothing unless someone watches. */
export function assumeSorted(table: NDArray): void {
  const values = watch && (constantOf(table)?.values() as ArrayLike<number | bigint> | undefined);
  for (let i = 1; values && i < values.length; i++) if (values[i - 1] > values[i]) watch!.metUnsorted = true;
}

/** The result of `body`, and whether it relied on the order of a table that had none. */
export function watchingTables<T>(body: () => T): [result: T, metUnsorted: boolean] {
  const [outer, own] = [watch, { metUnsorted: false }];
  watch = own;
  try {
    return [body(), own.metUnsorted];
  } finally {
    watch = outer;
  }
}
