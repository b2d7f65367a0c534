/** The expected outputs, from the JS function itself: it is called once for each lane, on plain JS values. */
import type { NDArray } from '../../api/array/ndarray.js';
import { nx } from '../../nx/index.js';
import { messageOf, ShapeError } from '../../ir/errors.js';
import { mapTree } from '../program/builder.js';
import { leavesOf, type Input } from './inputs.js';
import { EACH, Output } from './outputs.js';

type Nested = unknown[];

const plain = (value: unknown): unknown => (typeof value === 'bigint' ? Number(value) : value);

/** A copy of nested lists, whose innermost are of the typed array class `typed` if one is given. */
function copy(value: unknown, rank: number, typed: string | undefined): unknown {
  if (rank === 0) return plain(value);
  const items = (value as Nested).map((item) => copy(item, rank - 1, typed));
  return rank === 1 && typed ? globalThis[typed as 'Float64Array'].from(items as number[]) : items;
}

/** The argument for one lane. `rows` are the positions in the arrays of records around it. */
function argumentAt(
  input: Input,
  data: ReadonlyMap<Input, unknown>,
  lane: readonly number[],
  rows: readonly number[],
  typed?: string,
): unknown {
  if (input.kind === 'constant') return input.value;
  if (input.kind === 'list') return input.items.map((item) => argumentAt(item, data, lane, rows, typed));
  if (input.kind === 'array') {
    const place = [...lane.slice(lane.length - input.lanes), ...rows];
    const value = place.reduce(
      (list, index) => (list as Nested)[(list as Nested).length === 1 ? 0 : index],
      data.get(input),
    );
    return copy(value, input.rank, input.typed ?? (/int|float/.test(input.array.dtype) ? typed : undefined));
  }
  const [{ array, lanes }] = leavesOf(input);
  const build = (at: readonly number[]): unknown =>
    at.length < rows.length + input.rank
      ? Array.from({ length: array.shape[lanes + at.length] as number }, (_, i) => build([...at, i]))
      : Object.fromEntries(
          Array.from(input.fields, ([key, field]) => [key, argumentAt(field, data, lane, at, typed)]),
        );
  return build(rows);
}

/** An output, from the results of all lanes. */
function expected({ array, path }: Output, results: readonly unknown[], lanes: readonly number[]): NDArray {
  const shape = [...lanes];
  let level = results;
  for (const key of path) {
    if (level.includes(undefined) || level.includes(null))
      throw new ShapeError('the JS function returns undefined for an array or object.');
    if (key !== EACH) level = level.map((value) => (value as Record<string, unknown>)[key]);
    else {
      const lists = level.map((list) => Array.from(list as Nested));
      const known = array.shape[shape.length];
      shape.push(lists[0]?.length ?? (typeof known === 'number' ? known : 0));
      if (lists.some(({ length }) => length !== shape.at(-1)))
        throw new ShapeError('the JS function returns arrays of different lengths.');
      level = lists.flat();
    }
  }
  const type = array.dtype === 'bool' ? 'boolean' : array.dtype === 'string' ? 'string' : 'number';
  const values = level.map((value) => value ?? (type === 'number' ? NaN : undefined));
  if (values.includes(undefined)) throw new ShapeError(`the JS function returns undefined for a ${type}.`);
  // A result of another type keeps it, so that the comparison reports it.
  return nx.array(values as number[], {
    dtype: values.every((value) => typeof value === type) ? array.dtype : undefined,
    shape,
  });
}

/**
 * What the function should give. `inputs` hold concrete arrays, and `tree` is that of their translation. JS gets an
 * array's twin in `unrounded` if it has one, since a model that rounds its input may answer another question.
 */
export function referenceOutputs(
  original: (...args: unknown[]) => unknown,
  inputs: readonly Input[],
  lanes: readonly number[],
  tree: unknown,
  unrounded: ReadonlyMap<NDArray, NDArray>,
): unknown {
  const data = new Map(
    inputs.flatMap(leavesOf).map((leaf) => [leaf, (unrounded.get(leaf.array) ?? leaf.array).toArray()]),
  );
  const strides = lanes.map((_, axis) => lanes.slice(axis + 1).reduce((a, b) => a * b, 1));
  const results = Array.from({ length: lanes.reduce((a, b) => a * b, 1) }, (_, flat) => {
    const lane = lanes.map((size, axis) => Math.floor(flat / strides[axis]) % size);
    const attempt = (typed?: string): unknown =>
      original(...inputs.map((input) => argumentAt(input, data, lane, [], typed)));
    try {
      try {
        return attempt();
      } catch (error) {
        // Nothing said that an input is a typed array, but the function uses a method that only those have.
        if (!/(subarray|set) is not a function/.test(messageOf(error))) throw error;
        return attempt('Float64Array');
      }
    } catch (cause) {
      // To verify, a ShapeError says that the function refuses these inputs.
      throw new ShapeError(`the JS function throws: ${messageOf(cause)}`, { cause });
    }
  });
  return mapTree(tree, (leaf) => (leaf instanceof Output ? expected(leaf, results, lanes) : leaf));
}
